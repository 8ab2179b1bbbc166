// Draws the x and y axes around a picture of the plane. A frame has the `bounds` that are shown of the plane, and the
// `box` of the picture that they fill. Lengths are in pixels, and y runs downward.

import { pixelOf, scalesOf, type Frame } from './frame.js';
import { label, pathThrough, tag, type Markup } from './markup.js';
import { textWidth } from './text-width.js';
import { linearTicks, withoutOverlaps } from './ticks.js';

const TICK_LENGTH = 4;
const TICK_FONT_SIZE = 11;
const TITLE_FONT_SIZE = 12;
const TICK_STYLE = { 'font-size': TICK_FONT_SIZE, fill: '#333' };
const TITLE_STYLE = { 'font-size': TITLE_FONT_SIZE, fill: '#333', 'text-anchor': 'middle' };
/** The approximate distance between the ticks of each axis. */
const TICK_SPACING = { x: 75, y: 50 };
/** The free space on each side of a label of the x axis. */
const LABEL_PADDING = 3;
/** Scales of x and y that differ by less than this fraction look the same. */
const SAME_SCALE_TOLERANCE = 0.01;

/** What is drawn of one axis. */
interface Axis {
  /** The path data of the tick marks. */
  readonly marks: string;
  readonly labels: Markup[];
  readonly title: Markup;
}

/** The outline of a frame's box, with ticks, labels and titles below it and on its left. */
export function axesOf(frame: Frame): Markup[] {
  const x = xAxis(frame);
  const y = yAxis(frame);
  return [
    tag('rect', { ...frame.box, fill: 'none', stroke: '#888', 'stroke-width': 0.6 }),
    tag('path', { d: x.marks + y.marks, stroke: '#444' }),
    ...x.labels,
    ...y.labels,
    x.title,
    y.title,
  ];
}

function xAxis(frame: Frame): Axis {
  const { bounds, box } = frame;
  const bottom = box.y + box.height;
  const { title, ticks } = linearTicks('x', bounds.left, bounds.right, Math.max(2, box.width / TICK_SPACING.x));
  const shown = withoutOverlaps(
    ticks.map(({ value, text }) => {
      const [x] = pixelOf(frame, [value, bounds.bottom]);
      const halfWidth = textWidth(text, TICK_FONT_SIZE) / 2 + LABEL_PADDING;
      return { x, text, from: x - halfWidth, to: x + halfWidth };
    }),
  );

  const [scaleX, scaleY] = scalesOf(frame);
  const fullTitle = Math.abs(scaleX / scaleY - 1) > SAME_SCALE_TOLERANCE ? `${title} (not to scale)` : title;
  // The title is centred on the box, unless it would then stick out of the picture.
  const titleX = Math.max(box.x + box.width / 2, 4 + textWidth(fullTitle, TITLE_FONT_SIZE) / 2);
  return {
    marks: shown.map(({ x }) => straightLine(x, bottom, x, bottom + TICK_LENGTH)).join(''),
    labels: shown.map(({ x, text }) => label(x, bottom + 16, text, { ...TICK_STYLE, 'text-anchor': 'middle' })),
    title: label(titleX, bottom + 31, fullTitle, TITLE_STYLE),
  };
}

function yAxis(frame: Frame): Axis {
  const { bounds, box } = frame;
  const { title, ticks } = linearTicks('y', bounds.bottom, bounds.top, Math.max(2, box.height / TICK_SPACING.y));
  const shown = withoutOverlaps(
    ticks.map(({ value, text }) => {
      const [, y] = pixelOf(frame, [bounds.left, value]);
      return { y, text, from: y - TICK_FONT_SIZE / 2, to: y + TICK_FONT_SIZE / 2 };
    }),
  );

  const tickStart = box.x - TICK_LENGTH;
  const titleY = Math.max(box.y + box.height / 2, textWidth(title, TITLE_FONT_SIZE) / 2);
  return {
    marks: shown.map(({ y }) => straightLine(tickStart, y, box.x, y)).join(''),
    labels: shown.map(({ y, text }) => label(tickStart - 2, y + 4, text, { ...TICK_STYLE, 'text-anchor': 'end' })),
    // The rotation takes the position (−y, x) to (x, y).
    title: label(-titleY, TITLE_FONT_SIZE, title, { ...TITLE_STYLE, transform: 'rotate(-90)' }),
  };
}

function straightLine(x1: number, y1: number, x2: number, y2: number): string {
  return pathThrough([
    [x1, y1],
    [x2, y2],
  ]);
}

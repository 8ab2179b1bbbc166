import { pixelOf, scalesOf, type Frame } from './frame.js';
import { label, pathThrough, tag, type Markup } from './markup.js';
import { textWidth } from './text-width.js';
import { apart, linearTicks } from './ticks.js';

const TICK = 4;
const FONT = 11;
/** About how many pixels lie between the ticks of each axis. */
const SPACING = [75, 50];
/** Scales that differ by less than this share are the same to the eye. */
const SAME_SCALE = 0.01;

/** The box of a frame, with ticks. */
export function axesOf(frame: Frame): Markup[] {
  const { bounds, box } = frame;
  const bottom = box.y + box.height;
  const style = { 'font-size': FONT, fill: '#333' };
  const xs = linearTicks('x', bounds.left, bounds.right, Math.max(2, box.width / SPACING[0]));
  const ys = linearTicks('y', bounds.bottom, bounds.top, Math.max(2, box.height / SPACING[1]));
  const [across, up] = [xs, ys].map(({ ticks }, axis) =>
    apart(
      ticks.map(({ value, text }) => ({
        at: pixelOf(frame, [value, value])[axis],
        text,
        reach: axis ? FONT / 2 : textWidth(text, FONT) / 2 + 3,
      })),
      ({ at, reach }) => [at - reach, at + reach],
    ),
  );
  const [scaleX, scaleY] = scalesOf(frame);
  const remark = Math.abs(scaleX / scaleY - 1) > SAME_SCALE ? ' (not to scale)' : '';
  const marks = [
    ...across.map(({ at }) => pathThrough([[at, bottom], [at, bottom + TICK]])),
    ...up.map(({ at }) => pathThrough([[box.x - TICK, at], [box.x, at]])),
  ]; // prettier-ignore
  const middle = { ...style, 'font-size': 12, 'text-anchor': 'middle' };
  return [
    tag('rect', { ...box, fill: 'none', stroke: '#888', 'stroke-width': 0.6 }),
    tag('path', { d: marks.join(''), stroke: '#444' }),
    ...across.map(({ at, text }) => label(at, bottom + 16, text, { ...style, 'text-anchor': 'middle' })),
    ...up.map(({ at, text }) => label(box.x - TICK - 2, at + 4, text, { ...style, 'text-anchor': 'end' })),
    label(
      Math.max(box.x + box.width / 2, 4 + textWidth(xs.title + remark, 12) / 2),
      bottom + 31,
      xs.title + remark,
      middle,
    ),
    label(-Math.max(box.y + box.height / 2, textWidth(ys.title, 12) / 2), 12, ys.title, {
      ...middle,
      transform: 'rotate(-90)',
    }),
  ];
}

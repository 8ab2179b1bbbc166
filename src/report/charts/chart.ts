// Draws a line chart as SVG: a box with a grid and ticks, a line with markers for each series, and a legend underneath.
// All lengths are in pixels, and y runs downward.

import type { Point } from '../../core/mesh/point.js';
import { label, pathThrough, tag, type Attributes, type Content, type Markup } from '../svg/markup.js';
import { titledPicture } from '../svg/picture.js';
import { truncateText } from '../svg/text-width.js';
import { scaleFor, type Axis, type Scale } from './axis.js';

export interface Series {
  /** Its name in the legend. A series with an empty name is not listed. */
  readonly name: string;
  readonly points: readonly Point[];
  /** An index that chooses the colour, the marker and the dashes, so that a basis looks the same in every chart. */
  readonly style: number;
  /** Whether to draw a thin, pale line with no markers, as suits one of many. */
  readonly faint?: boolean;
  /** Whether to leave out the markers, as suits a curve whose points are only samples. */
  readonly unmarked?: boolean;
}

/** A line that shows what a power law y ∝ x^slope looks like on log–log axes. */
interface ReferenceSlope {
  readonly slope: number;
  readonly text: string;
}

interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Only for log–log axes. The slopes must all have the same sign. */
  readonly slopes?: readonly ReferenceSlope[];
}

/** Okabe and Ito's colours for colour-blind readers, without the yellow. */
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#000000', '#e69f00', '#56b4e9'];
/** Solid, dashed and dotted. */
const DASHES = [undefined, '7 3', '2 3'];
/** The outline of each marker, as an SVG path that starts from its centre. */
const MARKERS = Object.values({
  circle: 'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0',
  square: 'm-3.5-3.5h7v7h-7z',
  triangleUp: 'm0-4.7 4.5 8h-9z',
  diamond: 'm0-5 5 5-5 5-5-5z',
  triangleDown: 'm0 4.7 4.5-8h-9z',
  cross: 'm-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z',
});
/** A series of up to this many points has a marker on each. A longer one has about `SPARSE_MARKER_COUNT` in all. */
const MAX_FULLY_MARKED = 24;
const SPARSE_MARKER_COUNT = 8;

const WIDTH = 480;
/** The edges of the box in which the series are drawn. */
const BOX = { left: 76, right: 462, top: 8, bottom: 308 };
/** The height under the box that the ticks and the title of the x axis take. */
const X_AXIS_HEIGHT = 52;
/** The reference slopes keep this far from the box, and take at most this much room. */
const SLOPES = { inset: 10, maxWidth: 90, maxHeight: 70, lineHeight: 10 };
const LEGEND = {
  left: 12,
  top: BOX.bottom + 60,
  lineHeight: 18,
  /** The length of the piece of line before each name. */
  sampleLength: 30,
  /** The width of an entry apart from its name. */
  entryPadding: 46,
  characterWidth: 6.8,
  maxNameLength: 62,
  maxEntries: 40,
};

/** A point that its axes cannot show, such as 0 on a logarithmic one, is left out. */
export function chartPicture(chart: Chart): Markup {
  const isDrawable = ([x, y]: Point): boolean =>
    Number.isFinite(x + y) && (!chart.x.log || x > 0) && (!chart.y.log || y > 0);
  const drawableSeries = chart.series
    .map((series) => ({ ...series, points: series.points.filter(isDrawable) }))
    .filter(({ points }) => points.length > 0);
  const xValues = drawableSeries.flatMap(({ points }) => points.map(([x]) => x));
  const yValues = drawableSeries.flatMap(({ points }) => points.map(([, y]) => y));
  const xScale = scaleFor(xValues, chart.x, [BOX.left, BOX.right]);
  const yScale = scaleFor(yValues, chart.y, [BOX.bottom, BOX.top]);

  const toPixel = ([x, y]: Point): Point => [xScale.pixelOf(x), yScale.pixelOf(y)];
  const lines = drawableSeries.map((series) => drawSeries(series, series.points.map(toPixel)));
  const legend = drawLegend(drawableSeries.filter(({ name }) => name !== ''));
  return titledPicture(
    WIDTH,
    BOX.bottom + X_AXIS_HEIGHT + legend.height,
    chart.title,
    drawAxes(xScale, yScale),
    drawReferenceSlopes(chart.slopes ?? [], xScale, yScale),
    lines,
    legend.content,
  );
}

function drawAxes(xScale: Scale, yScale: Scale): Content {
  const { left, right, top, bottom } = BOX;
  const gridLines = [
    ...xScale.ticks.map(({ pixel }) => `M${pixel} ${top}V${bottom}`),
    ...yScale.ticks.map(({ pixel }) => `M${left} ${pixel}H${right}`),
  ];
  const centred = { 'text-anchor': 'middle' };
  return [
    tag('path', { d: gridLines.join(''), stroke: '#e2e2e2' }),
    tag('rect', { x: left, y: top, width: right - left, height: bottom - top, fill: 'none', stroke: '#444' }),
    xScale.ticks.map(({ pixel, text }) => tag('text', { x: pixel, y: bottom + 19, ...centred }, text)),
    yScale.ticks.map(({ pixel, text }) => tag('text', { x: left - 6, y: pixel + 4, 'text-anchor': 'end' }, text)),
    label((left + right) / 2, bottom + 39, xScale.title, centred),
    // The rotation turns the coordinates too, so the first of them is minus the height.
    label(-(top + bottom) / 2, 14, yScale.title, { ...centred, transform: 'rotate(-90)' }),
  ];
}

/**
 * Draws the slopes as lines that fall from one common point. They lie in the lower corner that curves of their sign
 * leave empty: the left one for negative slopes, and the right one for positive slopes.
 */
function drawReferenceSlopes(slopes: readonly ReferenceSlope[], xScale: Scale, yScale: Scale): Markup[] {
  if (slopes.length === 0) return [];
  // A line of slope s on log–log axes rises by |s·decadeAspect| pixels for each pixel across.
  const decadeAspect = (yScale.pixelOf(10) - yScale.pixelOf(1)) / (xScale.pixelOf(10) - xScale.pixelOf(1));
  const steepnessOf = (slope: number): number => Math.abs(slope * decadeAspect);
  const steepestFirst = slopes.toSorted((a, b) => Math.abs(b.slope) - Math.abs(a.slope));
  const steepest = steepestFirst[0].slope;
  const width = Math.min(SLOPES.maxWidth, SLOPES.maxHeight / steepnessOf(steepest));

  const isOnLeft = steepest < 0;
  const direction = isOnLeft ? 1 : -1;
  const startX = isOnLeft ? BOX.left + SLOPES.inset : BOX.right - SLOPES.inset;
  const startY = BOX.bottom - SLOPES.inset - width * steepnessOf(steepest);
  const start: Point = [startX, startY];
  const endX = startX + direction * width;
  const textStyle = { fill: '#444', 'font-size': 11, 'text-anchor': isOnLeft ? 'start' : 'end' };

  const content: Markup[] = [];
  let labelY = Infinity;
  for (const { slope, text } of steepestFirst) {
    const endY = startY + width * steepnessOf(slope);
    // Each label stands at the end of its line, but at least one line of text above the label before it.
    labelY = Math.min(endY + 4, labelY - SLOPES.lineHeight);
    content.push(tag('path', { d: pathThrough([start, [endX, endY]]), stroke: '#777' }));
    content.push(label(endX + 3 * direction, labelY, text, textStyle));
  }
  return content;
}

/** Draws a line through some pixels in the style of a series, with markers at `markerPixels`. */
function drawSeries(series: Series, pixels: readonly Point[], markerPixels = pixels): Markup {
  const { name, style, faint, unmarked = faint } = series;
  const colour = COLOURS[style % COLOURS.length];
  const marker = MARKERS[style % MARKERS.length];
  // Each time that the markers have all been used, the dashes change, and the markers switch between solid and hollow.
  const cycle = Math.floor(style / MARKERS.length);
  const markerFills = [colour, '#fff'];
  const lineStyle: Attributes = faint
    ? { 'stroke-width': 0.8, opacity: 0.55 }
    : { 'stroke-width': 1.6, 'stroke-dasharray': DASHES[cycle % DASHES.length] };

  const content: Markup[] = [];
  if (name) content.push(tag('title', {}, name));
  content.push(tag('path', { d: pathThrough(pixels), fill: 'none', ...lineStyle }));
  if (!unmarked) {
    const stride = markerPixels.length > MAX_FULLY_MARKED ? Math.ceil(markerPixels.length / SPARSE_MARKER_COUNT) : 1;
    // The style staggers sparse markers, so that those of coinciding series do not hide each other.
    const marked = markerPixels.filter((_, k) => (k + style) % stride === 0);
    const outlines = marked.map((pixel) => pathThrough([pixel]) + marker).join('');
    content.push(tag('path', { d: outlines, fill: markerFills[cycle % markerFills.length], 'stroke-width': 1.2 }));
  }
  return tag('g', { stroke: colour }, content);
}

/** Lists the series in as many columns as their names allow, each filled from top to bottom. */
function drawLegend(namedSeries: readonly Series[]): { height: number; content: Markup[] } {
  const { left, top, lineHeight, sampleLength } = LEGEND;
  const listed = namedSeries.slice(0, LEGEND.maxEntries);
  const names = listed.map(({ name }) => truncateText(name, LEGEND.maxNameLength));
  const entryWidth = LEGEND.entryPadding + LEGEND.characterWidth * Math.max(0, ...names.map(({ length }) => length));
  const columnCount = Math.max(1, Math.floor((WIDTH - left) / entryWidth));
  const columnWidth = (WIDTH - left) / columnCount;
  const rowCount = Math.ceil(listed.length / columnCount);

  const content: Markup[] = [];
  for (const [k, series] of listed.entries()) {
    const x = left + Math.floor(k / rowCount) * columnWidth;
    const y = top + lineHeight * (k % rowCount);
    const start: Point = [x, y];
    const middle: Point = [x + sampleLength / 2, y];
    const end: Point = [x + sampleLength, y];
    content.push(drawSeries(series, [start, end], [middle]));
    content.push(label(x + sampleLength + 6, y + 4, names[k], { 'font-size': 12 }));
  }
  const height = lineHeight * rowCount + 4;
  const unlistedCount = namedSeries.length - listed.length;
  if (unlistedCount === 0) return { height, content };
  content.push(label(left, top + lineHeight * rowCount + 6, `and ${unlistedCount} more`));
  return { height: height + 20, content };
}

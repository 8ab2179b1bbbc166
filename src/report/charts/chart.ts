import { scaleLinear, scaleLog } from 'd3-scale';
import { times } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { label, pathThrough, tag, type Attributes, type Markup } from '../svg/markup.js';
import { titledPicture } from '../svg/picture.js';
import { shortened } from '../svg/text-width.js';
import { isFlat, linearTicks } from '../svg/ticks.js';

export interface Axis {
  readonly title: string;
  readonly log?: boolean;
}

export interface Series {
  readonly name: string;
  readonly points: readonly Point[];
  /** Chooses colour, marker and dashes, so that a basis looks the same in every chart. */
  readonly style: number;
  /** A thin line with no markers, one of many. */
  readonly faint?: boolean;
  /** A curve whose points are only samples. */
  readonly unmarked?: boolean;
}

export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** On log-log axes: reference slopes of one sign, drawn as a fan in the corner that such curves leave empty. */
  readonly slopes?: readonly { readonly slope: number; readonly text: string }[];
}

// Okabe and Ito's colours without the yellow. Markers and dashes tell series apart where colour cannot.
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#000000', '#e69f00', '#56b4e9'];
const DASHES = [undefined, '7 3', '2 3'];
const MARKERS = [
  'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0',
  'm-3.5-3.5h7v7h-7z',
  'm0-4.7 4.5 8h-9z',
  'm0-5 5 5-5 5-5-5z',
  'm0 4.7 4.5-8h-9z',
  'm-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z',
];
const WIDTH = 480;
const LEFT = 76;
const RIGHT = 462;
const TOP = 8;
const BOTTOM = 308;
const MAX_IN_LEGEND = 40;

export function chartPicture(chart: Chart): Markup {
  const drawable = ([x, y]: Point): boolean =>
    Number.isFinite(x + y) && (!chart.x.log || x > 0) && (!chart.y.log || y > 0);
  const series = chart.series.map((each) => ({ ...each, points: each.points.filter(drawable) }));
  const all = series.flatMap(({ points }) => points);
  const x = axisScale(
    all.map((point) => point[0]),
    chart.x,
    [LEFT, RIGHT],
  );
  const y = axisScale(
    all.map((point) => point[1]),
    chart.y,
    [BOTTOM, TOP],
  );
  const pixels = (points: readonly Point[]): Point[] => points.map((point) => [x.place(point[0]), y.place(point[1])]);
  const legend = legendOf(series.filter(({ name, points }) => name !== '' && points.length > 0));
  const grid = [
    ...x.ticks.map(({ at }) => `M${at} ${TOP}V${BOTTOM}`),
    ...y.ticks.map(({ at }) => `M${LEFT} ${at}H${RIGHT}`),
  ];
  const middle = { 'text-anchor': 'middle' };
  return titledPicture(
    WIDTH,
    BOTTOM + 52 + legend.height,
    chart.title,

    tag('path', { d: grid.join(''), stroke: '#e2e2e2' }),
    tag('rect', { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP, fill: 'none', stroke: '#444' }),
    x.ticks.map(({ at, text }) => tag('text', { x: at, y: BOTTOM + 19, ...middle }, text)),
    y.ticks.map(({ at, text }) => tag('text', { x: LEFT - 6, y: at + 4, 'text-anchor': 'end' }, text)),
    label((LEFT + RIGHT) / 2, BOTTOM + 39, x.title, middle),
    label(-(TOP + BOTTOM) / 2, 14, y.title, { ...middle, transform: 'rotate(-90)' }),
    fan(chart.slopes ?? [], (y.place(10) - y.place(1)) / (x.place(10) - x.place(1))),
    series.map((each) => (each.points.length > 0 ? drawn(each, pixels(each.points)) : [])),
    legend.content,
  );
}

/** `stretch` turns a slope in decades into one in pixels. */
function fan(slopes: NonNullable<Chart['slopes']>, stretch: number): Markup[] {
  if (slopes.length === 0) return [];
  const sorted = slopes.toSorted((a, b) => Math.abs(b.slope) - Math.abs(a.slope));
  const rise = (slope: number): number => Math.abs(slope * stretch);
  const run = Math.min(90, 70 / rise(sorted[0].slope));
  const side = sorted[0].slope < 0 ? 1 : -1;
  const x = side > 0 ? LEFT + 10 : RIGHT - 10;
  const y = BOTTOM - 10 - run * rise(sorted[0].slope);
  const text = { fill: '#444', 'font-size': 11, 'text-anchor': side > 0 ? 'start' : 'end' };
  let lastLabel = Infinity;
  return sorted.flatMap(({ slope, text: name }) => {
    const end: Point = [x + side * run, y + run * rise(slope)];
    lastLabel = Math.min(end[1] + 4, lastLabel - 10);
    return [
      tag('path', { d: pathThrough([[x, y], end]), stroke: '#777' }),
      label(end[0] + 3 * side, lastLabel, name, text),
    ];
  });
}

function drawn({ style, faint, unmarked = faint, name }: Series, points: readonly Point[], marked = points): Markup {
  const stroke = COLOURS[style % COLOURS.length];
  const round = Math.floor(style / MARKERS.length);
  const line: Attributes = faint
    ? { 'stroke-width': 0.8, opacity: 0.55 }
    : { 'stroke-width': 1.6, 'stroke-dasharray': DASHES[round % DASHES.length] };
  const stride = marked.length > 24 ? Math.ceil(marked.length / 8) : 1;
  const marks = marked
    .filter((_, k) => !unmarked && (k + style) % stride === 0)
    .map((point) => pathThrough([point]) + MARKERS[style % MARKERS.length]);
  return tag(
    'g',
    { stroke },
    name && tag('title', {}, name),
    tag('path', { d: pathThrough(points), fill: 'none', ...line }),
    marks.length > 0 && tag('path', { d: marks.join(''), fill: round % 2 ? '#fff' : stroke, 'stroke-width': 1.2 }),
  );
}

/** Under the plot, in as many columns as the names allow. */
function legendOf(all: readonly Series[]): { height: number; content: Markup[] } {
  const series = all.slice(0, MAX_IN_LEGEND);
  const names = series.map(({ name }) => shortened(name, 62));
  const columns = Math.max(
    1,
    Math.floor((WIDTH - 12) / (46 + 6.8 * Math.max(0, ...names.map(({ length }) => length)))),
  );
  const rows = Math.ceil(series.length / columns);
  const content = series.flatMap((each, k) => {
    const x = 12 + Math.floor(k / rows) * ((WIDTH - 12) / columns);
    const y = BOTTOM + 60 + 18 * (k % rows);
    return [drawn(each, [[x, y], [x + 30, y]], [[x + 15, y]]), label(x + 36, y + 4, names[k], { 'font-size': 12 })]; // prettier-ignore
  });
  if (all.length === series.length) return { height: 18 * rows + 4, content };
  return {
    height: 18 * rows + 24,
    content: [...content, label(12, BOTTOM + 66 + 18 * rows, `and ${all.length - series.length} more`)],
  };
}

interface Scale {
  readonly title: string;
  place(value: number): number;
  readonly ticks: { at: number; text: Markup | string | (Markup | string)[] }[];
}

function axisScale(values: number[], { log, title }: Axis, range: [number, number]): Scale {
  const extent = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 1));
  const [low, high] = log ? extent.map(Math.log10) : extent;
  const margin = isFlat(low, high) ? 0.3 * (log ? 1 : Math.abs(low) || 1) : 0.05 * (high - low);
  if (!log) {
    const place = scaleLinear([low - margin, high + margin], range);
    const own = linearTicks(title, low - margin, high + margin, 6);
    return {
      place,
      title: own.title,
      ticks: own.ticks.map(({ value, text }) => ({ at: Math.round(place(value)), text })),
    };
  }
  const place = scaleLog([10 ** (low - margin), 10 ** (high + margin)], range);
  const first = Math.floor(low - margin);
  const decades = times(Math.ceil(high + margin) - first + 1, (k) => first + k);
  const multiples = high - low > 2.2 ? [1] : high - low > 0.7 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  const ticks = decades
    .filter((power) => power % Math.ceil((high - low) / 9 || 1) === 0)
    .flatMap((power) => multiples.map((multiple) => ({ power, multiple, value: multiple * 10 ** power })))
    .filter(({ value }) => value >= place.domain()[0] && value <= place.domain()[1])
    .map(({ power, multiple, value }) => {
      const raised = tag('tspan', { dy: -5, 'font-size': 10 }, String(power).replace('-', '−'));
      const plain = multiples.length > 1 && power >= -3 && power <= 4;
      return {
        at: Math.round(place(value)),
        text: plain ? brief(value) : [multiple > 1 ? `${multiple}·10` : '10', raised],
      };
    });
  return { place, title, ticks };
}

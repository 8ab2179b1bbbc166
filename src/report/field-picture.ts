import { contours } from 'd3-contour';
import { scaleLinear, scalePow } from 'd3-scale';
import { interpolateMagma, interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import { times } from '../base/arrays.js';
import { base64, brief, checksum } from '../base/text.js';
import type { Expression } from '../expression/tree.js';
import type { Solution } from '../post/solution.js';
import { shortened } from './chart.js';
import { label, pathThrough, picture, tag, type Markup } from './markup.js';
import { Plane } from './plane.js';
import { rasterOf, type Raster } from './raster.js';

const SHADES = 128;
/** A field that varies by less than this share of its size is constant, and its contours would show round-off. */
const FLAT = 1e-11;
/** The digits that a double always holds. */
const MOST_DIGITS = 15;
/** Of the colour bar's range: a smaller value is round-off, and is written 0. */
const ZERO_LABEL = 1e-9;
/** Bands that take more characters than this are drawn as pixels. */
const LONGEST_DRAWING = 400_000;

/** u in bands between round values, as vectors. */
export function solutionPicture(title: string, solution: Solution): Markup {
  const plane = new Plane(solution.mesh);
  const raster = rasterOn(plane, solution, 1);
  const { low, high } = raster;
  const isFlat = high - low <= FLAT * Math.max(Math.abs(low), Math.abs(high));
  const levels = [
    low,
    ...(isFlat
      ? []
      : scaleLinear([low, high], [0, 1])
          .ticks(14)
          .filter((level) => level > low && level < high)),
  ];
  const colours = levels.map((_, k) => interpolateViridis(isFlat ? 0.5 : k / (levels.length - 1)));
  const { x, y, width, height } = plane.box;
  const tracer = contours().size([raster.width, raster.height]);
  const values = Array.from(raster.values, (value) => (Number.isNaN(value) ? low : value));
  const paths = levels.slice(1).map((level) =>
    tracer
      .contour(values, level)
      .coordinates.flat()
      .map((ring) =>
        pathThrough(
          ring
            .filter((_, k) => k % 2 === 0 || isOnFrame(ring[k], raster))
            .map(([i, j]) => [x + (i * width) / raster.width, y + (j * height) / raster.height]),
          true,
        ),
      )
      .join(''),
  );
  const content =
    paths.join('').length > LONGEST_DRAWING
      ? image(plane, raster, colours, (value) =>
          Math.max(
            0,
            levels.findLastIndex((level) => level <= value),
          ),
        )
      : [
          tag('rect', { ...plane.box, fill: colours[0] }),
          ...paths.map((d, k) => tag('path', { d, fill: colours[k + 1], 'fill-rule': 'evenodd' })),
        ];
  return framed(title, plane, content, { low, high: isFlat ? low : high, levels, colours });
}

/** |u − u_h| in pixels, on a square-root scale so that a peak does not hide the rest. */
export function errorPicture(title: string, solution: Solution, exact: Expression): Markup {
  const plane = new Plane(solution.mesh);
  const raster = rasterOn(plane, solution, 1.5, exact);
  const colours = times(SHADES, (k) => interpolateMagma(1 - k / (SHADES - 1)));
  const shade = (value: number): number =>
    Math.min(SHADES - 1, Math.floor(SHADES * Math.sqrt(value / raster.high)) || 0);
  const levels = times(SHADES, (k) => (k / SHADES) ** 2 * raster.high);
  return framed(title, plane, image(plane, raster, colours, shade), {
    low: 0,
    high: raster.high,
    levels,
    colours,
    exponent: 1 / 2,
  });
}

function rasterOn({ box, bounds }: Plane, solution: Solution, density: number, exact?: Expression): Raster {
  return rasterOf(solution, bounds, Math.round(density * box.width), Math.round(density * box.height), exact);
}

function isOnFrame([i, j]: number[], { width, height }: Raster): boolean {
  return Math.min(i, j, width - i, height - j) < 1;
}

function image(
  { box }: Plane,
  { width, height, values }: Raster,
  colours: string[],
  shade: (value: number) => number,
): Markup {
  const palette = colours.map((colour) => [1, 3, 5].map((k) => parseInt(colour.slice(k, k + 2), 16)));
  const png = encode({ width, height, channels: 1, palette, data: Uint8Array.from(values, shade) });
  return tag('image', { ...box, preserveAspectRatio: 'none', href: `data:image/png;base64,${base64(png)}` });
}

interface Bar {
  readonly low: number;
  readonly high: number;
  /** Each colour holds from its level up to the next. */
  readonly levels: number[];
  readonly colours: string[];
  readonly exponent?: number;
}

function framed(
  title: string,
  plane: Plane,
  content: Markup | Markup[],
  { low, high, levels, colours, exponent = 1 }: Bar,
): Markup {
  const { x, y, width } = plane.box;
  const height = Math.max(plane.box.height, 170);
  const place = scalePow([low, high], [y + height, y]).exponent(exponent);
  const left = x + width + 22;
  const outline = plane.outline();
  // Pictures in one page share their ids, so the id follows from the outline.
  const id = `domain-${checksum(outline)}`;
  const digits = Math.min(
    MOST_DIGITS,
    3 + Math.max(0, Math.ceil(Math.log10(Math.max(-low, high) / (high - low) / 1.01)) || 0),
  );
  const inner = place.ticks(5).filter((tick) => Math.abs(place(tick) - y - height / 2) < height / 2 - 16);
  const ticks = (high > low ? [low, ...inner, high] : [low]).map((value) => ({
    at: place(value),
    text: brief(Math.abs(value) < ZERO_LABEL * (high - low) ? 0 : value, high > low ? digits : 9),
  }));
  return picture(
    Math.max(420, left + 30 + 7 * Math.max(...ticks.map(({ text }) => text.length))),
    y + Math.max(height + 12, plane.box.height + 36),
    title,
    label(10, 20, shortened(title, 58), { 'font-size': 14, 'font-weight': 'bold' }),
    tag('clipPath', { id }, tag('path', { d: outline })),
    tag('g', { 'clip-path': `url(#${id})` }, content),
    tag('path', { d: outline, fill: 'none', stroke: '#222' }),
    plane.coordinates(),
    levels.map((level, k) =>
      tag('rect', { x: left, y, width: 16, height: high > low ? place(level) - y : height, fill: colours[k] }),
    ),
    tag('rect', { x: left, y, width: 16, height, fill: 'none', stroke: '#222' }),
    ticks.map(({ at, text }) => [
      tag('path', {
        d: pathThrough([
          [left + 16, at],
          [left + 20, at],
        ]),
        stroke: '#222',
      }),
      label(left + 23, at + 4, text, { 'font-size': 12 }),
    ]),
  );
}

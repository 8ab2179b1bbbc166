import { contours } from 'd3-contour';
import { scaleLinear, scalePow } from 'd3-scale';
import { interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import { times } from '../../base/arrays.js';
import { base64 } from '../../base/encoding.js';
import { MAX_DIGITS } from '../../base/limits.js';
import { brief } from '../../base/text.js';
import type { Frame } from '../svg/frame.js';
import { label, pathThrough, tag, type Content, type Markup } from '../svg/markup.js';
import { textWidth } from '../svg/text-width.js';
import { apart, isFlat } from '../svg/ticks.js';
import type { Raster } from './raster.js';

/** The colours of a raster. */
export interface Shading {
  readonly low: number;
  readonly high: number;
  /** Each colour holds from its level up to the next. */
  readonly levels: readonly number[];
  readonly colours: readonly string[];
  /** Of the scale along the colour bar. */
  readonly exponent: number;
  readonly content: Content;
}

const BANDS = 14;
const SHADES = 128;
/** Of the colour bar's range: a smaller value is round-off, and is written 0. */
const ZERO_LABEL = 1e-9;
/** Bands that take more characters than this are drawn as pixels. */
const LONGEST_DRAWING = 400_000;
export const BAR_HEIGHT = 34;

/** A peak with no limit would take up all the colours, so their range leaves out this share of the area at its end. */
const PEAK_AREA = 0.005;

/** The same raster with a range that leaves out the peak at its `low` end, at its `high` end, or both. */
export function withoutPeaks(raster: Raster, ends: readonly ('low' | 'high')[]): Raster {
  if (ends.length === 0) return raster;
  const values = raster.channels[0].filter((value, k) => raster.isInside[k] && !Number.isNaN(value)).sort();
  const omitted = Math.floor(PEAK_AREA * values.length);
  const low = ends.includes('low') ? values[omitted] : raster.low;
  const high = ends.includes('high') ? values[values.length - 1 - omitted] : raster.high;
  return low < high && !isFlat(low, high) ? { ...raster, low, high } : raster;
}

/** Bands between round values, as vectors. */
export function inBands(raster: Raster, { box }: Frame): Shading {
  const { low, width, height } = raster;
  const high = isFlat(low, raster.high) ? low : raster.high;
  const levels = [
    low,
    ...scaleLinear([low, high], [0, 1])
      .ticks(BANDS)
      .filter((level) => level > low && level < high),
  ];
  const colours = levels.map((_, k) => interpolateViridis(high > low ? k / (levels.length - 1) : 0.5));
  const tracer = contours().size([width, height]);
  const values = raster.channels[0].map((value) => (Number.isNaN(value) ? low : value));
  const isOnFrame = ([i, j]: number[]): boolean => Math.min(i, j, width - i, height - j) < 1;
  const paths = levels.slice(1).map((level) =>
    tracer
      .contour(values as unknown as number[], level)
      .coordinates.flat()
      .map((ring) =>
        pathThrough(
          ring
            .filter((point, k) => k % 2 === 0 || isOnFrame(point))
            .map(([i, j]) => [box.x + (i * box.width) / width, box.y + (j * box.height) / height]),
          true,
        ),
      )
      .join(''),
  );
  const content =
    paths.join('').length > LONGEST_DRAWING
      ? image(box, raster, colours, (value) =>
          Math.max(
            0,
            levels.findLastIndex((level) => level <= value),
          ),
        )
      : [
          tag('rect', { ...box, fill: colours[0] }),
          ...paths.map((d, k) => tag('path', { d, fill: colours[k + 1], 'fill-rule': 'evenodd' })),
        ];
  return { low, high, levels, colours, exponent: 1, content };
}

/** A size in pixels, on a square-root scale so that a peak does not hide the rest. */
export function inShades(raster: Raster, { box }: Frame, colourOf: (share: number) => string): Shading {
  const { high } = raster;
  const colours = times(SHADES, (k) => colourOf(k / (SHADES - 1)));
  const shade = (value: number): number => Math.min(SHADES - 1, Math.floor(SHADES * Math.sqrt(value / high)) || 0);
  const levels = times(high > 0 ? SHADES : 1, (k) => (k / SHADES) ** 2 * high);
  return { low: 0, high, levels, colours, exponent: 1 / 2, content: image(box, raster, colours, shade) };
}

/** The colours are written #rrggbb. */
function image(
  box: Frame['box'],
  { width, height, channels }: Raster,
  colours: readonly string[],
  shade: (value: number) => number,
): Markup {
  const palette = colours.map((colour) => [1, 3, 5].map((k) => parseInt(colour.slice(k, k + 2), 16)));
  const png = encode({ width, height, channels: 1, palette, data: new Uint8Array(channels[0].map(shade)) });
  return tag('image', { ...box, preserveAspectRatio: 'none', href: `data:image/png;base64,${base64(png)}` });
}

export function colourBar(
  { low, high, levels, colours, exponent }: Shading,
  x: number,
  y: number,
  width: number,
): Content {
  const place = scalePow([low, high], [x, x + width]).exponent(exponent);
  const digits =
    high > low
      ? Math.min(MAX_DIGITS, 3 + Math.max(0, Math.ceil(Math.log10(Math.max(-low, high) / (high - low) / 1.01))))
      : 9;
  const labels = (high > low ? [low, high, ...place.ticks(6)] : [low]).map((value, k) => {
    const text = brief(Math.abs(value) < ZERO_LABEL * (high - low) ? 0 : value, digits);
    const at = place(value);
    const length = textWidth(text, 11);
    // The ends keep within the bar.
    return { at, text, length, start: high > low && k < 2 ? at - k * length : at - length / 2 };
  });
  const shown = apart(labels, ({ start, length }) => [start - 4, start + length + 4]);
  const bar = { y, height: 12 };
  return [
    levels.map((level, k) => {
      const start = high > low ? place(level) : x;
      return tag('rect', { x: start, width: x + width - start, ...bar, fill: colours[k] });
    }),
    tag('rect', { x, width, ...bar, fill: 'none', stroke: '#444', 'stroke-width': 0.6 }),
    tag('path', { d: shown.map(({ at }) => `${pathThrough([[at, y + 12]])}v4`).join(''), stroke: '#444' }),
    shown.map(({ start, length, text }) =>
      label(start + length / 2, y + 27, text, { 'font-size': 11, 'text-anchor': 'middle' }),
    ),
  ];
}

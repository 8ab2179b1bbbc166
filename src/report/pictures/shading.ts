// Turns a raster, a grid of samples whose channel 0 holds the quantity to be shown, into colours: filled contours for a
// solution, or an image for a magnitude.

import { contours } from 'd3-contour';
import { scaleLinear } from 'd3-scale';
import { interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import { times } from '../../base/arrays.js';
import { base64 } from '../../base/encoding.js';
import type { Frame, PixelBox } from '../svg/frame.js';
import { closedPathThrough, tag, type Content, type Markup } from '../svg/markup.js';
import { isConstantRange } from '../svg/ticks.js';
import { nodalLines } from './nodal-lines.js';
import type { Raster } from './raster.js';

/** A raster in colours, with what its colour bar needs to know. */
export interface Shading {
  /** The SVG that fills the box of the frame. */
  readonly content: Content;
  /** The range of the scale. The two are equal for a constant. */
  readonly low: number;
  readonly high: number;
  /** Colour k stands for the values from `levels[k]` up to the next level. */
  readonly levels: readonly number[];
  readonly colours: readonly string[];
  /** The position of a value on the colour bar goes as this power of it. */
  readonly exponent: number;
}

const APPROXIMATE_BAND_COUNT = 14;
/** The darkest colours of the scale are left out, so that a black line shows on all. */
const MAX_MODE_SATURATION = 0.85;
const WHITE_SHARE = 1e-3;
const SHADE_COUNT = 128;
/** Contours whose path data would have more characters than this are drawn as an image instead. */
const MAX_PATH_CHARACTERS = 400_000;
/** A peak is the highest, or the lowest, values on this fraction of the visible area. */
const PEAK_AREA_FRACTION = 0.005;

/**
 * Narrows the range of a raster to leave out a peak at one end or both, since an unbounded peak would take up nearly
 * all the colours. Returns undefined if what remains is constant.
 */
export function withoutPeaks(raster: Raster, ends: readonly ('low' | 'high')[]): Raster | undefined {
  // A typed array sorts by numeric value.
  const values = raster.channels[0].filter((value, pixel) => raster.isInside[pixel] && !Number.isNaN(value)).sort();
  const peakPixels = Math.floor(PEAK_AREA_FRACTION * values.length);
  const low = ends.includes('low') ? values[peakPixels] : raster.low;
  const high = ends.includes('high') ? values[values.length - 1 - peakPixels] : raster.high;
  return low < high && !isConstantRange(low, high) ? { ...raster, low, high } : undefined;
}

/** Filled contours at round values, as paths. */
export function contourShading(raster: Raster, { box }: Frame): Shading {
  const high = isConstantRange(raster.low, raster.high) ? raster.low : raster.high;
  return bandShading({ ...raster, high }, box, roundValuesBetween(raster.low, high), (band, { length }) =>
    interpolateViridis(length > 1 ? band / (length - 1) : 0.5),
  );
}

/** Filled contours of an eigenfunction, from blue through white at 0 to red, with its nodal lines over them. */
export function modeShading(raster: Raster, { box }: Frame): Shading {
  const high = Math.max(-raster.low, raster.high);
  const colourOfBand = (band: number, levels: readonly number[]): string => {
    const middle = (levels[band] + (levels[band + 1] ?? high)) / 2;
    return hexColour(interpolateRdBu((1 - (MAX_MODE_SATURATION * middle) / high) / 2));
  };
  // A narrow band round 0 leaves white the parts on which the mode all but vanishes.
  const nearZero = WHITE_SHARE * high;
  const contourLevels = roundValuesBetween(-high, high).flatMap((level) =>
    level === 0 ? [-nearZero, nearZero] : level,
  );
  const shading = bandShading({ ...raster, low: -high, high }, box, contourLevels, colourOfBand);
  const lines = tag('path', {
    class: 'nodal-lines',
    d: nodalLines(raster, box),
    fill: 'none',
    stroke: '#000',
    'stroke-width': 1.8,
  });
  return { ...shading, content: [shading.content, lines] };
}

/** Turns the rgb(r, g, b) of some of d3's scales into #rrggbb. */
function hexColour(rgb: string): string {
  return `#${rgb
    .match(/\d+/g)
    ?.map((part) => Number(part).toString(16).padStart(2, '0'))
    .join('')}`;
}

function roundValuesBetween(low: number, high: number): number[] {
  const ticks = scaleLinear([low, high], [0, 1]).ticks(APPROXIMATE_BAND_COUNT);
  return ticks.filter((level) => level > low && level < high);
}

/** `colourOfBand` is given the index of a band, and the values at which all bands start. */
function bandShading(
  raster: Raster,
  box: PixelBox,
  contourLevels: readonly number[],
  colourOfBand: (band: number, levels: readonly number[]) => string,
): Shading {
  const { low, high } = raster;
  const levels = [low, ...contourLevels];
  const colours = levels.map((_, band) => colourOfBand(band, levels));
  const scale = { low, high, levels, colours, exponent: 1 };

  const regions = regionsAbove(raster, box, contourLevels);
  if (regions.join('').length > MAX_PATH_CHARACTERS) {
    const bandOf = (value: number): number => contourLevels.findLastIndex((level) => level <= value) + 1;
    return { ...scale, content: paletteImage(raster, box, colours, bandOf) };
  }
  // The lowest colour fills the box, and each region is drawn over those of the lower levels.
  const background = tag('rect', { ...box, fill: colours[0] });
  const bands = regions.map((d, k) => tag('path', { d, fill: colours[k + 1], 'fill-rule': 'evenodd' }));
  return { ...scale, content: [background, ...bands] };
}

/** For each level, the path data of the region where the raster exceeds it, by marching squares. */
function regionsAbove({ width, height, channels, low }: Raster, box: PixelBox, levels: readonly number[]): string[] {
  const tracer = contours().size([width, height]);
  // d3 is declared to take a plain array, but only indexes it.
  const values = channels[0].map((value) => (Number.isNaN(value) ? low : value)) as unknown as number[];
  const isOnBorder = ([i, j]: number[]): boolean => Math.min(i, j, width - i, height - j) < 1;
  const ringPath = (ring: number[][]): string => {
    // Every second point is enough to draw, except on the border, where dropping one could cut a corner.
    const thinned = ring.filter((point, k) => k % 2 === 0 || isOnBorder(point));
    const pixels = thinned.map(([i, j]) => [box.x + (i * box.width) / width, box.y + (j * box.height) / height]);
    return closedPathThrough(pixels);
  };
  return levels.map((level) => tracer.contour(values, level).coordinates.flat().map(ringPath).join(''));
}

/**
 * An image of a magnitude, on a square-root scale from 0 so that a peak does not hide the rest. `colourAt` gives the
 * colour, as #rrggbb, at a fraction of the way along that scale.
 */
export function pixelShading(raster: Raster, { box }: Frame, colourAt: (fraction: number) => string): Shading {
  const { high } = raster;
  const colours = times(SHADE_COUNT, (k) => colourAt(k / (SHADE_COUNT - 1)));
  const levels = times(high > 0 ? SHADE_COUNT : 1, (k) => (k / SHADE_COUNT) ** 2 * high);
  const shadeOf = (value: number): number => {
    const shade = Math.floor(SHADE_COUNT * Math.sqrt(value / high));
    // The shade is NaN for a pixel with no value, and if the magnitude is 0 everywhere.
    return Number.isNaN(shade) ? 0 : Math.min(SHADE_COUNT - 1, shade);
  };
  return { low: 0, high, levels, colours, exponent: 1 / 2, content: paletteImage(raster, box, colours, shadeOf) };
}

/** An embedded PNG image that fills the box. `colourIndexOf` says which of the colours, as #rrggbb, a value gets. */
function paletteImage(
  { width, height, channels }: Raster,
  box: PixelBox,
  colours: readonly string[],
  colourIndexOf: (value: number) => number,
): Markup {
  // The digits of red, green and blue start at these places in #rrggbb.
  const palette = colours.map((colour) => [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16)));
  const data = new Uint8Array(channels[0].map(colourIndexOf));
  const png = encode({ width, height, channels: 1, palette, data });
  return tag('image', { ...box, preserveAspectRatio: 'none', href: `data:image/png;base64,${base64(png)}` });
}

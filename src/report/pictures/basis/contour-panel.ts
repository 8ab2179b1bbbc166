// A function of a basis as a contour plot. Lengths are in pixels.

import { contours } from 'd3-contour';
import { largestMagnitude, times } from '../../../base/arrays.js';
import type { Point } from '../../../core/mesh/point.js';
import { sideEnds, type CellKind } from '../../../core/mesh/reference-cell.js';
import { closedPathThrough, Markup, pathThrough, tag, type Content } from '../../svg/markup.js';
import { localId } from '../../svg/picture.js';
import {
  colourOf,
  gridOf,
  headingWithRange,
  outlineOf,
  pixelOf,
  referencePatch,
  type Patch,
  type PlottedFunction,
} from './plot.js';

export const CONTOUR_CAPTION = 'Black lines: zero level. Hatched blue: negative. Bands: tenths of the largest value.';

const SAMPLES_PER_SIDE = 90;
/** The largest x + y of a sample on a triangle. It is just inside, since a function need not be defined outside. */
const MAX_SAMPLE_SUM = 0.997;
/** The number of colour bands on each side of zero. */
const BAND_COUNT = 10;
/** Contours are traced this far above their level, so that round-off draws none where a function is constant. */
const CONTOUR_OFFSET = 1e-10;

const ZERO_LINE_STYLE = { stroke: '#000', 'stroke-width': 1.6 };
// The ids of the clip path in the shape of the cell, and of the hatching of negative values.
const TRIANGLE_CLIP = localId('cell');
const NEGATIVE_HATCH = localId('negative');

/** What the panels of one picture refer to. */
export function contourDefinitions(): Markup[] {
  return [
    tag('clipPath', { id: TRIANGLE_CLIP.id }, tag('path', { d: outlineOf(referencePatch('triangle')) })),
    tag(
      'pattern',
      { id: NEGATIVE_HATCH.id, width: 6, height: 6, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' },
      tag('path', { d: 'M3 0V6', stroke: '#2166ac', 'stroke-width': 0.7 }),
    ),
  ];
}

export function contourPanel(plotted: PlottedFunction): Content {
  const { patch, zeroSides = [], marks } = plotted;
  const toPixel = (point: Point): Point => pixelOf(patch, point);
  const values = plotted.valuesAt(sampleGrid(patch.kind));
  const largest = largestMagnitude(values);
  const normalised = values.map((value) => value / largest);
  const negated = normalised.map((value) => -value);
  const bands = [colourBands(patch, normalised, 1), colourBands(patch, negated, -1)];
  const negativeRegion = tag('path', {
    d: regionAbove(patch, negated, 0),
    fill: NEGATIVE_HATCH.url,
    ...ZERO_LINE_STYLE,
  });
  // Contours cannot find a zero line that runs along the boundary, so such sides are drawn separately.
  const sideLines = zeroSides.map((side) => pathThrough(sideEnds(patch.kind, side).map(toPixel)));
  const clip = patch.kind === 'triangle' ? TRIANGLE_CLIP.url : undefined;
  return [
    headingWithRange(plotted, values),
    tag('g', { 'clip-path': clip, 'fill-rule': 'evenodd' }, bands, negativeRegion),
    tag('path', { d: outlineOf(patch) + gridOf(patch, toPixel), fill: 'none', stroke: '#888' }),
    tag('path', { d: sideLines.join(''), ...ZERO_LINE_STYLE }),
    marks,
  ];
}

/** The reference point at a place in the grid of samples, whose columns and rows count from the upper left corner. */
function pointInGrid(kind: CellKind, column: number, row: number): Point {
  const low = kind === 'quad' ? -1 : 0;
  return [low + ((1 - low) * column) / SAMPLES_PER_SIDE, 1 - ((1 - low) * row) / SAMPLES_PER_SIDE];
}

/**
 * The reference points at the centres of a square grid, row by row from the top. Those outside a triangle are moved to
 * just inside it, so that the contours meet its long side cleanly.
 */
function sampleGrid(kind: CellKind): Point[] {
  return times(SAMPLES_PER_SIDE ** 2, (k) => {
    const [x, y] = pointInGrid(kind, (k % SAMPLES_PER_SIDE) + 0.5, Math.floor(k / SAMPLES_PER_SIDE) + 0.5);
    const shrink = kind === 'triangle' ? Math.min(1, MAX_SAMPLE_SUM / (x + y)) : 1;
    return [x * shrink, y * shrink];
  });
}

/** The regions where the values exceed 0, 0.1, 0.2 and so on, each darker than the one that it is drawn over. */
function colourBands(patch: Patch, values: number[], sign: number): Markup[] {
  return times(BAND_COUNT, (k) => k / BAND_COUNT).flatMap((level) => {
    const d = regionAbove(patch, values, level);
    return d ? tag('path', { d, fill: colourOf(sign * (level + CONTOUR_OFFSET)) }) : [];
  });
}

/** The path data of the region where the sampled values exceed a level, by marching squares. */
function regionAbove(patch: Patch, values: number[], level: number): string {
  const tracer = contours().size([SAMPLES_PER_SIDE, SAMPLES_PER_SIDE]);
  const rings = tracer.contour(values, level + CONTOUR_OFFSET).coordinates.flat();
  const toPixel = ([column, row]: number[]): Point => pixelOf(patch, pointInGrid(patch.kind, column, row));
  return rings.map((ring) => closedPathThrough(ring.map(toPixel))).join('');
}

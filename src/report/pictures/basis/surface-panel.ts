// A function of a basis as a surface over its patch, in an oblique view from the front. Facets are drawn from the back
// to the front, so that nearer ones hide those behind them (the painter's algorithm). Lengths are in pixels.

import { largestMagnitude, sumOf, times } from '../../../base/arrays.js';
import { centreOf, type Point } from '../../../core/mesh/point.js';
import { subcellsOf } from '../../../meshing/polygons/subcells.js';
import { closedPathThrough, tag, type Content } from '../../svg/markup.js';
import { colourOf, gridOf, headingWithRange, outlineOf, PANEL_SIZE, type PlottedFunction } from './plot.js';

export const SURFACE_CAPTION =
  'Red: positive. Blue: negative. The grey outline lies at the height 0, with x to the right and y to the back.';

/** The facets along a side. Halves, thirds and quarters of it, where kinks tend to lie, are on their borders. */
const DIVISIONS = 24;
/** The pixels to the right and downward that the whole width of a patch takes, and its whole depth. */
const ALONG_X: Point = [0.66 * PANEL_SIZE, 0.1 * PANEL_SIZE];
const ALONG_Y: Point = [0.34 * PANEL_SIZE, -0.3 * PANEL_SIZE];
/** What is left of the panel's height serves the range of the function. */
const HEIGHT = PANEL_SIZE - ALONG_X[1] + ALONG_Y[1];

export function surfacePanel(plotted: PlottedFunction): Content {
  const { patch } = plotted;
  const { points: packed, cells } = subcellsOf(patch.kind, DIVISIONS);
  const points = times(packed.length / 2, (q): Point => [packed[2 * q], packed[2 * q + 1]]);
  const values = plotted.valuesAt(points);
  const top = Math.max(0, ...values);
  const scale = HEIGHT / (top - Math.min(0, ...values) || 1);
  const largest = largestMagnitude(values) || 1;

  const toPixel = (point: Point, value = 0): Point => {
    const [x, y] = patch.place(point);
    return [x * ALONG_X[0] + y * ALONG_Y[0], x * ALONG_X[1] + (y - 1) * ALONG_Y[1] + (top - value) * scale];
  };
  // A line of sight keeps its place across the panel, so it runs along (−ALONG_Y[0], ALONG_X[0]) in the patch.
  const distanceOf = (corners: readonly number[]): number => {
    const [x, y] = patch.place(centreOf(corners.map((q) => points[q])));
    return y * ALONG_X[0] - x * ALONG_Y[0];
  };
  const facets = cells
    .map((corners) => ({ corners, distance: distanceOf(corners) }))
    .sort((a, b) => b.distance - a.distance)
    .map(({ corners }) => {
      const mean = sumOf(corners, (q) => values[q]) / corners.length;
      const d = closedPathThrough(corners.map((q) => toPixel(points[q], values[q])));
      return tag('path', { d, fill: colourOf(mean / largest) });
    });
  const onFloor = (point: Point): Point => toPixel(point);
  const floor = { d: outlineOf(patch, onFloor) + gridOf(patch, onFloor), fill: 'none', stroke: '#555' };
  return [
    headingWithRange(plotted, values),
    tag('path', floor),
    tag('g', { stroke: '#333', 'stroke-width': 0.25, 'stroke-linejoin': 'round', class: 'surface' }, facets),
    // Where the surface hides the floor, that still shows faintly.
    tag('path', { ...floor, 'stroke-dasharray': '3 3', 'stroke-opacity': 0.6 }),
  ];
}

// The nodal lines of an eigenfunction, along which it changes its sign. They are traced by marching squares on a
// raster, a grid of samples whose channel 0 holds the function.

import { contours } from 'd3-contour';
import type { Point } from '../../core/mesh/point.js';
import type { PixelBox } from '../svg/frame.js';
import { pathThrough } from '../svg/markup.js';
import type { Raster } from './raster.js';

/** Where a function stays below this share of its largest size, its sign may be the solver's error, and has no line. */
const MIN_RELATIVE_SIZE = 1e-4;
/** The offsets of the pixels beside a point, in each direction. */
const NEARBY = [-1, 0, 1];

/** The lines as SVG path data, for a raster that fills a box of the picture. */
export function nodalLines({ width, height, channels, isInside, low, high }: Raster, box: PixelBox): string {
  const [values] = channels;
  const minSize = MIN_RELATIVE_SIZE * Math.max(-low, high);
  const valueAt = (column: number, row: number): number =>
    column >= 0 && column < width && isInside[row * width + column] ? values[row * width + column] : NaN;
  // A contour is closed along the border of the domain, and also runs where the function only comes down to 0. Neither
  // is a nodal line, which has both signs beside it. The centres of the pixels are at half-integers.
  const isNodal = (i: number, j: number): boolean => {
    const nearby = NEARBY.flatMap((dj) => NEARBY.map((di) => valueAt(Math.floor(i) + di, Math.floor(j) + dj)));
    return nearby.some((value) => value > minSize) && nearby.some((value) => value < -minSize);
  };

  // d3 is declared to take a plain array, but only indexes it.
  const samples = values.map((value) => value || 0) as unknown as number[];
  const lines: Point[][] = [];
  for (const ring of contours().size([width, height]).contour(samples, 0).coordinates.flat()) {
    lines.push([]);
    for (const [i, j] of ring) {
      if (isNodal(i, j)) {
        lines[lines.length - 1].push([box.x + (i * box.width) / width, box.y + (j * box.height) / height]);
      } else if (lines[lines.length - 1].length > 0) lines.push([]);
    }
  }
  return lines
    .filter((line) => line.length > 1)
    .map((line) => pathThrough(line))
    .join('');
}

// The nodal lines of an eigenfunction, along which it changes its sign. They are traced by marching squares on a
// raster, a grid of samples whose channel 0 holds the function.

import { contours } from 'd3-contour';
import type { Point } from '../../core/mesh/point.js';
import type { PixelBox } from '../svg/frame.js';
import { pathThrough } from '../svg/markup.js';
import type { Raster } from './raster.js';

/** Where a function stays below this share of its largest size, its sign may be the solver's error, and has no line. */
const MIN_RELATIVE_SIZE = 1e-4;

/** The lines as SVG path data, for a raster that fills a box of the picture. */
export function nodalLines({ width, height, channels, isInside, low, high }: Raster, box: PixelBox): string {
  const [values] = channels;
  const minSize = MIN_RELATIVE_SIZE * Math.max(-low, high);
  // A contour is closed along the border of the domain or of the raster, which is no nodal line. Each of its points
  // lies between the centres of two pixels, which are at half-integers.
  const isNodal = ([i, j]: number[]): boolean => {
    const columns = [Math.floor(i - 0.5), Math.ceil(i - 0.5)];
    const rows = [Math.floor(j - 0.5), Math.ceil(j - 0.5)];
    if (columns[0] < 0 || rows[0] < 0 || columns[1] >= width || rows[1] >= height) return false;
    const pixels = [rows[0] * width + columns[0], rows[1] * width + columns[1]];
    // A line may run through the very centre of a pixel, so its size is read beside it too.
    const [pixel] = pixels;
    const isLarge = [1, -1, width, -width].some((step) => Math.abs(values[pixel + step]) > minSize);
    return isLarge && pixels.every((neighbour) => isInside[neighbour]);
  };

  // d3 is declared to take a plain array, but only indexes it.
  const samples = values.map((value) => value || 0) as unknown as number[];
  const lines: Point[][] = [];
  for (const ring of contours().size([width, height]).contour(samples, 0).coordinates.flat()) {
    lines.push([]);
    for (const [i, j] of ring) {
      if (isNodal([i, j]))
        lines[lines.length - 1].push([box.x + (i * box.width) / width, box.y + (j * box.height) / height]);
      else if (lines[lines.length - 1].length > 0) lines.push([]);
    }
  }
  return lines
    .filter((line) => line.length > 1)
    .map((line) => pathThrough(line))
    .join('');
}

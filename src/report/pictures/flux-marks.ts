import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { directionOf, distanceBetween, moved, type Point } from '../../core/mesh/point.js';
import { scalesOf, type Frame } from '../svg/frame.js';
import { pathThrough, tag, type Markup } from '../svg/markup.js';
import type { Raster } from './raster.js';

/** In pixels: between lines where they start, and between arrows. A line ends when it comes within half that of another. */
const SPACING = 28;
const STEP = 1.5;
const MIN_LENGTH = 18;
const HEAD = 4.5;
/** Of the largest flux: a smaller one is round-off, and has no direction. */
const NO_FLUX = 1e-9;
/** This share of the arrows is shorter than the spacing, so that a singular point does not shrink them all. */
const UNCUT_ARROWS = 0.9;

/** The flux in the second and third channels of a raster, at any pixel of its frame. */
class FluxField {
  /** Those of a lattice that have a flux, the strongest first. */
  readonly seeds: (spacing: number) => { pixel: Point; size: number }[];
  private readonly least: number;
  private readonly scales: Point;

  constructor(
    private readonly raster: Raster,
    private readonly frame: Frame,
  ) {
    const { box } = frame;
    this.scales = scalesOf(frame);
    this.least =
      NO_FLUX *
      Math.max(
        ...raster.channels
          .slice(1)
          .map((channel) =>
            channel.reduce(
              (most, value) => (Math.abs(value) > most && Math.abs(value) < Infinity ? Math.abs(value) : most),
              0,
            ),
          ),
      );
    const along = (start: number, length: number, spacing: number): number[] => {
      const count = Math.max(1, Math.round(length / spacing));
      return times(count, (k) => start + (length * (k + 1 / 2)) / count);
    };
    this.seeds = (spacing) =>
      along(box.y, box.height, spacing)
        .flatMap((y) =>
          along(box.x, box.width, spacing).map((x) => ({
            pixel: [x, y] as const,
            size: Math.hypot(...(this.at([x, y]) ?? [0, 0])),
          })),
        )
        .filter(({ size }) => size > 0)
        .sort((a, b) => b.size - a.size);
  }

  /** In the picture, whose y points down. */
  directionAt(pixel: Point): Point | undefined {
    const flux = this.at(pixel);
    return flux && directionOf([0, 0], [flux[0] * this.scales[0], -flux[1] * this.scales[1]]);
  }

  private at([x, y]: Point): Point | undefined {
    const { width, height, channels, isInside } = this.raster;
    const { box } = this.frame;
    const i = Math.floor((width * (x - box.x)) / box.width);
    const j = Math.floor((height * (y - box.y)) / box.height);
    if (!(i >= 0 && j >= 0 && i < width && j < height && isInside[j * width + i])) return undefined;
    const flux: Point = [channels[1][j * width + i], channels[2][j * width + i]];
    const size = Math.hypot(...flux);
    return size > this.least && size < Infinity ? flux : undefined;
  }
}

/** Evenly spaced lines along the flux (after Jobard and Lefer), as lists of pixels. Their spacing says nothing of its size. */
export function fluxLines(raster: Raster, frame: Frame): Point[][] {
  const field = new FluxField(raster, frame);
  const binOf = cached<number, Point[]>(() => []);
  const keyOf = ([x, y]: Point): number => Math.floor(x / SPACING) * 2 ** 16 + Math.floor(y / SPACING);
  const isNear = (pixel: Point, reach: number): boolean =>
    NEIGHBOURS.some((offset) =>
      binOf(keyOf(pixel) + offset).some(([x, y]) => (x - pixel[0]) ** 2 + (y - pixel[1]) ** 2 < reach ** 2),
    );
  const longest = (2 * (frame.box.width + frame.box.height)) / STEP;

  /** By the midpoint rule, until the line leaves the domain, meets another, or turns back at a source or a sink. */
  const trace = (start: Point, step: number): Point[] => {
    const pixels = [start];
    for (let last = field.directionAt(start); last && pixels.length < longest;) {
      const pixel = pixels[pixels.length - 1];
      const direction = field.directionAt(moved(pixel, last, step / 2));
      const next = direction && moved(pixel, direction, step);
      if (!next || direction[0] * last[0] + direction[1] * last[1] < TURNING_BACK || isNear(next, SPACING / 3)) break;
      last = field.directionAt(next);
      if (last) pixels.push(next);
    }
    return pixels;
  };

  return field.seeds(SPACING / 3).flatMap(({ pixel }) => {
    if (isNear(pixel, SPACING)) return [];
    const line = [...trace(pixel, -STEP).reverse(), ...trace(pixel, STEP).slice(1)];
    if (line.length * STEP < MIN_LENGTH) return [];
    const sparse = line.filter((_, k) => k % 2 === 0 || k === line.length - 1);
    for (const each of sparse) binOf(keyOf(each)).push(each);
    return [sparse];
  });
}

const NEIGHBOURS = [-1, 0, 1].flatMap((i) => [-1, 0, 1].map((j) => i * 2 ** 16 + j));
/** The cosine of a turn that no interface makes in one step. */
const TURNING_BACK = -0.5;

/** The tail and the tip of arrows on a lattice, whose lengths go as the flux. */
export function fluxArrows(raster: Raster, frame: Frame): Point[][] {
  const field = new FluxField(raster, frame);
  const seeds = field.seeds(SPACING);
  const full = seeds[Math.floor((1 - UNCUT_ARROWS) * seeds.length)]?.size;
  return seeds.flatMap(({ pixel, size }) => {
    const direction = field.directionAt(pixel) as Point;
    const half = 0.42 * SPACING * Math.min(1, size / full);
    return half < 1 ? [] : [[moved(pixel, direction, -half), moved(pixel, direction, half)]];
  });
}

/** Each with a head: an arrow at its tip, and a line at its middle. Light on dark, so that they show on any colour. */
export function fluxMarks(lines: readonly Point[][]): Markup {
  const paths = lines.map((line) => {
    const k = Math.max(1, line.length >> 1);
    const tip = line[k];
    const [dx, dy] = directionOf(line[k - 1], line[k]);
    const size = line.length > 2 ? HEAD : Math.min(HEAD, distanceBetween(line[0], tip) / 2);
    const wing = (side: number): Point => moved(moved(tip, [dx, dy], -size), [dy, -dx], 0.6 * side * size);
    return pathThrough(line) + pathThrough([wing(1), tip, wing(-1)]);
  });
  const d = paths.join('');
  return tag(
    'g',
    { class: 'flux', fill: 'none', 'stroke-linejoin': 'round', 'stroke-linecap': 'round' },
    tag('path', { d, stroke: '#000', 'stroke-opacity': 0.4, 'stroke-width': 2.2 }),
    tag('path', { d, stroke: '#fff', 'stroke-width': 1 }),
  );
}

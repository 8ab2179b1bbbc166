// Draws the flux −K∇u over a picture of a solution, as streamlines or as arrows. Its x and y components are read from
// channels 1 and 2 of a raster, a grid of samples over the box of the picture. Points and lengths are in pixels of the
// picture.

import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { directionOf, distanceBetween, addScaledVector, type Point } from '../../core/mesh/point.js';
import { scalesOf, type Frame } from '../svg/frame.js';
import { pathThrough, tag, type Markup } from '../svg/markup.js';
import type { Raster } from './raster.js';

/** The distance between arrows, and the smallest distance from the start of a streamline to another line. */
const SPACING = 28;
/** A streamline ends when it comes this close to another. */
const MIN_LINE_DISTANCE = SPACING / 3;
/** The starts of streamlines are chosen from a grid of this spacing. */
const SEED_SPACING = SPACING / 3;
const STEP_LENGTH = 1.5;
const MIN_LINE_LENGTH = 18;
/**
 * A turn of more than 120° within half a step is taken to mean that the streamline has passed an extreme of u. The
 * angle is this wide so that a line goes on where an interface between materials refracts it.
 */
const MIN_TURN_COSINE = -0.5;

const MAX_ARROW_HALF_LENGTH = 0.42 * SPACING;
/** This fraction of the arrows is drawn to scale. The rest are cut short, so that a singularity does not shrink all. */
const UNCUT_ARROW_FRACTION = 0.9;
const ARROWHEAD_LENGTH = 4.5;
/** The half-width of an arrowhead, as a fraction of its length. */
const ARROWHEAD_SPREAD = 0.6;

/** A flux below this fraction of the largest is round-off, and has no direction. */
const NEGLIGIBLE_FLUX_FRACTION = 1e-9;

/** A pixel at which a mark may be drawn, and the magnitude of the flux there. */
interface Seed {
  readonly pixel: Point;
  readonly magnitude: number;
}

/** Looks up the flux at any pixel of a frame, from the nearest sample of a raster. */
class FluxField {
  private readonly negligibleFlux: number;
  private readonly scales: Point;

  constructor(
    private readonly raster: Raster,
    private readonly frame: Frame,
  ) {
    const [, fluxX, fluxY] = raster.channels;
    this.negligibleFlux = NEGLIGIBLE_FLUX_FRACTION * Math.max(maxFiniteMagnitude(fluxX), maxFiniteMagnitude(fluxY));
    this.scales = scalesOf(frame);
  }

  /** The points of a grid of about this spacing at which there is a flux, the strongest first. */
  seeds(spacing: number): Seed[] {
    const { box } = this.frame;
    const seeds: Seed[] = [];
    for (const y of midpointsOfDivision(box.y, box.height, spacing)) {
      for (const x of midpointsOfDivision(box.x, box.width, spacing)) {
        const flux = this.fluxAt([x, y]);
        if (flux) seeds.push({ pixel: [x, y], magnitude: Math.hypot(...flux) });
      }
    }
    return seeds.sort((a, b) => b.magnitude - a.magnitude);
  }

  /** The unit vector along the flux as it appears in the picture, whose y points down and whose scales may differ. */
  directionAt(pixel: Point): Point | undefined {
    const flux = this.fluxAt(pixel);
    if (!flux) return undefined;
    return directionOf([0, 0], [flux[0] * this.scales[0], -flux[1] * this.scales[1]]);
  }

  /** The flux, or undefined outside the domain and where it is negligible or not finite. */
  private fluxAt([x, y]: Point): Point | undefined {
    const { width, height, channels, isInside } = this.raster;
    const { box } = this.frame;
    const column = Math.floor((width * (x - box.x)) / box.width);
    const row = Math.floor((height * (y - box.y)) / box.height);
    const isInRaster = column >= 0 && row >= 0 && column < width && row < height;
    const sample = row * width + column;
    if (!isInRaster || !isInside[sample]) return undefined;
    const flux: Point = [channels[1][sample], channels[2][sample]];
    const magnitude = Math.hypot(...flux);
    return magnitude > this.negligibleFlux && magnitude < Infinity ? flux : undefined;
  }
}

function maxFiniteMagnitude(values: Float64Array): number {
  let max = 0;
  for (const value of values) {
    if (Number.isFinite(value)) max = Math.max(max, Math.abs(value));
  }
  return max;
}

/** The midpoints of equal parts of an interval, each about `spacing` long. */
function midpointsOfDivision(start: number, length: number, spacing: number): number[] {
  const count = Math.max(1, Math.round(length / spacing));
  return times(count, (k) => start + (length * (k + 1 / 2)) / count);
}

/** The key of a bin is its column times this, plus its row. */
const BIN_COLUMN_STRIDE = 2 ** 16;
/** How the keys of a bin and its eight neighbours differ from its own. */
const NEIGHBOUR_BINS = [-1, 0, 1].flatMap((column) => [-1, 0, 1].map((row) => column * BIN_COLUMN_STRIDE + row));

/** The points of the streamlines so far, in square bins of side `SPACING`. */
class PointBins {
  private readonly binAt = memoize<number, Point[]>(() => []);

  add(pixel: Point): void {
    this.binAt(binKeyOf(pixel)).push(pixel);
  }

  /** Whether some point is closer to the pixel than a distance, which must not exceed `SPACING`. */
  hasPointNear(pixel: Point, distance: number): boolean {
    const key = binKeyOf(pixel);
    const isNear = ([x, y]: Point): boolean => (x - pixel[0]) ** 2 + (y - pixel[1]) ** 2 < distance ** 2;
    return NEIGHBOUR_BINS.some((offset) => this.binAt(key + offset).some(isNear));
  }
}

function binKeyOf([x, y]: Point): number {
  return Math.floor(x / SPACING) * BIN_COLUMN_STRIDE + Math.floor(y / SPACING);
}

/**
 * Evenly spaced streamlines of the flux, after Jobard and Lefer (1997), each a polyline that runs with the flux. They
 * start where it is strongest, but their spacing says nothing of its magnitude.
 */
export function fluxLines(raster: Raster, frame: Frame): Point[][] {
  const field = new FluxField(raster, frame);
  const drawnPoints = new PointBins();
  // No half of a line may be longer than the way round the box.
  const maxPoints = (2 * (frame.box.width + frame.box.height)) / STEP_LENGTH;
  const lines: Point[][] = [];
  for (const { pixel } of field.seeds(SEED_SPACING)) {
    if (drawnPoints.hasPointNear(pixel, SPACING)) continue;
    const upstream = traceStreamline(field, drawnPoints, pixel, -STEP_LENGTH, maxPoints);
    const downstream = traceStreamline(field, drawnPoints, pixel, STEP_LENGTH, maxPoints);
    const line = [...upstream.reverse(), ...downstream.slice(1)];
    if (line.length * STEP_LENGTH < MIN_LINE_LENGTH) continue;
    // Every second point is enough to draw.
    const thinned = line.filter((_, k) => k % 2 === 0 || k === line.length - 1);
    for (const point of thinned) drawnPoints.add(point);
    lines.push(thinned);
  }
  return lines;
}

/**
 * Follows the flux by the midpoint rule, or runs against it if `step` is negative, until the line leaves the domain,
 * nears another line, or turns back.
 */
function traceStreamline(
  field: FluxField,
  drawnPoints: PointBins,
  start: Point,
  step: number,
  maxPoints: number,
): Point[] {
  const points = [start];
  let direction = field.directionAt(start);
  while (direction && points.length < maxPoints) {
    const current = points[points.length - 1];
    const midDirection = field.directionAt(addScaledVector(current, direction, step / 2));
    if (!midDirection) break;
    const next = addScaledVector(current, midDirection, step);
    const turnCosine = midDirection[0] * direction[0] + midDirection[1] * direction[1];
    if (turnCosine < MIN_TURN_COSINE || drawnPoints.hasPointNear(next, MIN_LINE_DISTANCE)) break;
    direction = field.directionAt(next);
    if (direction) points.push(next);
  }
  return points;
}

/** Arrows on a grid, each as its tail and its tip, with lengths proportional to the flux. */
export function fluxArrows(raster: Raster, frame: Frame): Point[][] {
  const field = new FluxField(raster, frame);
  const seeds = field.seeds(SPACING);
  if (seeds.length === 0) return [];
  // The seeds are sorted with the strongest flux first.
  const fullLengthFlux = seeds[Math.floor((1 - UNCUT_ARROW_FRACTION) * seeds.length)].magnitude;
  const arrows: Point[][] = [];
  for (const { pixel, magnitude } of seeds) {
    const direction = field.directionAt(pixel);
    const halfLength = MAX_ARROW_HALF_LENGTH * Math.min(1, magnitude / fullLengthFlux);
    // An arrow of under two pixels would show no direction.
    if (!direction || halfLength < 1) continue;
    arrows.push([addScaledVector(pixel, direction, -halfLength), addScaledVector(pixel, direction, halfLength)]);
  }
  return arrows;
}

/** Draws streamlines or arrows with their heads. They are white on a dark outline, so that they show on any colour. */
export function fluxMarks(lines: readonly Point[][]): Markup {
  const d = lines.map((line) => pathThrough(line) + arrowheadOn(line)).join('');
  return tag(
    'g',
    { class: 'flux', fill: 'none', 'stroke-linejoin': 'round', 'stroke-linecap': 'round' },
    tag('path', { d, stroke: '#000', 'stroke-opacity': 0.4, 'stroke-width': 2.2 }),
    tag('path', { d, stroke: '#fff', 'stroke-width': 1 }),
  );
}

/** The path data of a head at the middle of a streamline, or at the tip of an arrow, which has only two points. */
function arrowheadOn(line: readonly Point[]): string {
  const tipIndex = Math.max(1, Math.floor(line.length / 2));
  const tip = line[tipIndex];
  const [dx, dy] = directionOf(line[tipIndex - 1], tip);
  const length = line.length > 2 ? ARROWHEAD_LENGTH : Math.min(ARROWHEAD_LENGTH, distanceBetween(line[0], tip) / 2);
  const base = addScaledVector(tip, [dx, dy], -length);
  const halfWidth = ARROWHEAD_SPREAD * length;
  return pathThrough([addScaledVector(base, [dy, -dx], halfWidth), tip, addScaledVector(base, [dy, -dx], -halfWidth)]);
}

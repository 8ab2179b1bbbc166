// Finds the points of an edge at which a piecewise formula switches from one piece to the next, as "x < 0.3" or
// abs(x − y) do. A `Switch` has a whole-valued `step` that tells the pieces apart, and a smooth `argument` that
// decides the step. switch-lines.ts puts vertices and edges at these points.

import { largestMagnitude, times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import { endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, type Point } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Switch } from '../../formula/switches.js';
import { ONE, valueAt, valueWith } from '../../formula/tree.js';
import type { Line } from '../../meshing/refinement/split.js';
import type { Split } from '../../meshing/refinement/subdivide.js';
import { pointsAlongEdge, type EdgePoint } from './edge-points.js';

/** This many halvings bring a piece of an edge down to round-off. */
const MAX_DEPTH = 52;
/** The halvings on one edge. They suffice for twenty switches, and end the search where a formula nearly has one. */
const MAX_HALVINGS = 2000;
/** A switch is straight if it stays in a strip of this half-length and half-width, as fractions of a cell's size. */
const STRIP = { length: 1e-3, width: 1e-10 };

/** A curved edge is sampled in this many intervals, which leave out the fraction `END_MARGIN` at each end. */
const SAMPLE_INTERVALS = 64;
const END_MARGIN = 1e-8;
/** A sampled edge that stays within this fraction of its length from a switch runs along that switch. */
const ALONG_SWITCH_TOLERANCE = 1e-3;

/** Whether two values of a step differ. NaN differs from nothing. */
const stepsDiffer = (a: number, b: number): boolean => Math.abs(a - b) > 0;

/** Finds a switch on straight edges, by bisection with interval arithmetic, which misses no piece however narrow. */
export class SwitchFinder {
  private readonly stepEnclosure: Enclosure;
  private readonly argumentKernel: Kernel;

  constructor(private readonly formulaSwitch: Switch) {
    this.stepEnclosure = new Enclosure([formulaSwitch.step]);
    this.argumentKernel = compile(withGradient(formulaSwitch.argument));
  }

  /**
   * The points between the ends of an edge at which the step changes, in order. The `share` of each is its fraction of
   * the way along the edge.
   */
  crossingsOn(mesh: Mesh, edge: number): Split[] {
    const [from, to] = endsOfEdge(mesh, edge);
    const crossings: Split[] = [];
    let previousStep = NaN;
    let halvings = 0;
    // The pieces are visited from the start of the edge to its end. One on which the step is constant is not halved.
    const search = (start: number, end: number, depth: number): void => {
      const [range] = this.stepEnclosure.over([...between(from, to, start), ...between(from, to, end)]);
      if (range.min === range.max) {
        if (stepsDiffer(range.min, previousStep)) crossings.push(this.polishCrossing(from, to, start));
        previousStep = range.min;
      } else if (depth < MAX_DEPTH && halvings < MAX_HALVINGS) {
        halvings++;
        search(start, (start + end) / 2, depth + 1);
        search((start + end) / 2, end, depth + 1);
      }
    };
    search(0, 1, 0);
    return crossings;
  }

  /** The line that the switch follows through one of its points, if it is straight there. */
  lineAt(point: Point, cellSize: number): Line | undefined {
    const [, dx, dy] = this.argumentAndGradientAt(point);
    const nx = dx / Math.hypot(dx, dy);
    const ny = dy / Math.hypot(dx, dy);
    const length = STRIP.length * cellSize;
    const width = STRIP.width * cellSize + 4 * Number.EPSILON * largestMagnitude(point);
    const stepAt = (along: number, across: number): number =>
      valueAt(this.formulaSwitch.step, point[0] - along * ny + across * nx, point[1] + along * nx + across * ny);
    const changesAcrossStrip = (along: number): boolean => stepsDiffer(stepAt(along, width), stepAt(along, -width));
    return changesAcrossStrip(-length) && changesAcrossStrip(length) ? { point, normal: [nx, ny] } : undefined;
  }

  /** Takes one step of Newton's method along the edge, for the last digits, which intervals leave open. */
  private polishCrossing(from: Point, to: Point, fraction: number): Split {
    const rough = between(from, to, fraction);
    const [argument, dx, dy] = this.argumentAndGradientAt(rough);
    const edgeX = to[0] - from[0];
    const edgeY = to[1] - from[1];
    // A comparison switches where its argument is 0. Floor, ceil and round do so at multiples of 1/2.
    // A switch has a `levelSet`, a formula that is 0 on it, unless it is such a rounding.
    const target = this.formulaSwitch.levelSet ? 0 : Math.round(2 * argument) / 2;
    const correction = (target - argument) / (dx * edgeX + dy * edgeY);
    const isSmall = Math.abs(correction) < SAME_POINT;
    return { share: fraction, point: isSmall ? [rough[0] + correction * edgeX, rough[1] + correction * edgeY] : rough };
  }

  private argumentAndGradientAt(point: Point): Float64Array {
    const values = new Float64Array(3);
    this.argumentKernel(Float64Array.from(point), values);
    return values;
  }
}

/**
 * The points of an edge at which a step changes, found by sampling and then bisection. This serves where intervals do
 * not: on a curved edge, and for a formula of the normal. It can miss a piece that lies between two samples.
 */
export function sampledCrossings(mesh: Mesh, edge: number, { step, levelSet = ONE }: Switch): Split[] {
  const fractions = times(SAMPLE_INTERVALS + 1, (k) => END_MARGIN + (k / SAMPLE_INTERVALS) * (1 - 2 * END_MARGIN));
  const samples = pointsAlongEdge(mesh, edge, fractions);

  // On an edge that runs along the switch, the step changes only by round-off. To tell how small a value of the level
  // set is, it is compared with the change on moving one edge's length outward and turning the normal by a right angle.
  // A rounding has no single level set, and the default of 1 makes it fail this test.
  const { x, y, nx, ny } = samples[0];
  const length = lengthOfEdge(mesh, edge);
  const levelValues = samples.map((sample) => valueWith(levelSet, sample));
  const valueOffEdge = valueWith(levelSet, { x: x + length * nx, y: y + length * ny, nx: -ny, ny: nx });
  const scale = Math.abs(valueOffEdge - levelValues[0]);
  if (levelValues.every((value) => Math.abs(value) <= ALONG_SWITCH_TOLERANCE * scale)) return [];

  const pointAt = (fraction: number): EdgePoint => pointsAlongEdge(mesh, edge, [fraction])[0];
  const steps = samples.map((sample) => valueWith(step, sample));
  const crossings: Split[] = [];
  for (let k = 0; k < SAMPLE_INTERVALS; k++) {
    if (!stepsDiffer(steps[k], steps[k + 1])) continue;
    const sideOfCrossing = (t: number): number => (valueWith(step, pointAt(t)) === steps[k] ? -1 : 1);
    const fraction = rootBetween(sideOfCrossing, fractions[k], fractions[k + 1]);
    const crossing = pointAt(fraction);
    crossings.push({ share: fraction, point: [crossing.x, crossing.y] });
  }
  return crossings;
}

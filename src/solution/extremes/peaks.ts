// The maximum of ±u over some cells, by branch and bound with a pattern search from each local maximum of a lattice.

import FlatQueue from 'flatqueue';
import { perObject } from '../../base/cache.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { distanceBetween, moved, packPoints, type Point } from '../../core/mesh/point.js';
import { intoCell, lattice } from '../../core/mesh/reference-cell.js';
import type { Location } from '../../meshing/queries/locate.js';
import type { LocalSolution } from '../solution.js';

/** A local maximum among the points that have been sampled. */
export interface Peak extends Location {
  /** u, or −u in the search for the minimum. */
  readonly value: number;
  /** A bound on the true local maximum near it. There the function is concave, so it lies below its tangent plane. */
  readonly upperBound: number;
}

interface Candidate extends Peak {
  readonly element: LocalSolution;
  /** How far from it the next step looks, in the reference cell. */
  readonly radius: number;
}

/** A step looks at this many intervals each way, and the next one at the neighbours of its best point. */
const DIVISIONS = 4;
const AROUND = lattice('quad', DIVISIONS);
/** Along a level ridge no cell rules out another, so after this many steps only the highest point is followed. */
const MAX_STEPS = 400;
/** That takes this many at most. */
const MAX_FINAL_STEPS = 30;

/** A series has a high degree for quadrature, and no more ripples for that. */
const divisionsOf = ({ degree, nodes }: LocalSolution): number =>
  degree > 1 ? 2 * Math.min(degree, Math.ceil(Math.sqrt(2 * nodes.length))) : 1;

/** The lattice on which each cell is first looked at. Degree 1 has its extremes at the corners. */
const latticeOf = perObject((element: LocalSolution) => {
  const divisions = divisionsOf(element);
  const points = element.pieces.flatMap((piece) => lobattoLattice(piece, divisions, false));
  const radius = element.degree > 1 ? (element.cell === 'quad' ? 3.2 : 1.6) / divisions : 0;
  const neighbours: Point[][] = [];
  const neighboursOf = (q: number): Point[] =>
    (neighbours[q] ??= AROUND.map((offset) => intoCell(element.cell, moved(points[q], offset, radius / 2))));
  const isNeighbour = (q: number, other: number): boolean => distanceBetween(points[q], points[other]) <= radius;
  const values = new Float64Array(3 * points.length);
  return { points, radius, values, neighboursOf, isNeighbour, evaluate: element.atPoints(packPoints(points)) };
});

export class PeakSearch {
  private readonly queue = new FlatQueue<Candidate>();
  private highest?: Candidate;

  /** `sign` is 1 in the search for the greatest u, and −1 in that for the least. */
  constructor(private readonly sign: number) {}

  /** The greatest value so far. */
  get value(): number {
    return this.highest?.value ?? -Infinity;
  }

  /** Looks at a cell on a lattice, and keeps each of its peaks that could be the highest. Gives a bound on the cell. */
  add(element: LocalSolution, cell: number): number {
    const { sign } = this;
    const { points, radius, values, evaluate, neighboursOf, isNeighbour } = latticeOf(element);
    evaluate(cell, values);
    const valueAt = (q: number): number => sign * values[3 * q];
    let top = 0;
    for (let q = 1; q < points.length; q++) if (valueAt(q) > valueAt(top)) top = q;
    let cellBound = valueAt(top);
    for (let q = 0; q < points.length; q++) {
      const value = valueAt(q);
      const steepest = radius * Math.hypot(values[3 * q + 1], values[3 * q + 2]);
      if (q !== top && !(value + steepest > Math.max(cellBound, this.value))) continue;
      if (q !== top && points.some((_, other) => valueAt(other) > value && isNeighbour(q, other))) continue;
      const upperBound = value + (radius && this.rise(values, q, points[q], neighboursOf(q)));
      cellBound = Math.max(cellBound, upperBound);
      this.keep({ element, cell, reference: points[q], value, upperBound, radius });
    }
    return cellBound;
  }

  /** Climbs from the peaks until none can pass the highest by more than `margin`. Its bound holds for them all. */
  converge(margin: number): Peak | undefined {
    const { queue } = this;
    const openBound = (): number => -(queue.peekValue() ?? Infinity);
    for (let step = 0; step < MAX_STEPS && openBound() > this.value + margin; step++) {
      this.keep(this.narrowed(queue.pop() as Candidate));
    }
    let best = this.highest;
    for (let step = 0; best && step < MAX_FINAL_STEPS && best.upperBound > best.value + margin; step++) {
      best = this.narrowed(best);
    }
    return best && { ...best, upperBound: Math.max(best.upperBound, openBound()) };
  }

  private keep(candidate: Candidate): void {
    const { highest } = this;
    const isContinued = highest?.reference === candidate.reference && highest.cell === candidate.cell;
    if (!highest || isContinued || candidate.value > highest.value) this.highest = candidate;
    if (candidate.upperBound > this.value) this.queue.push(candidate, -candidate.upperBound);
  }

  /** One step of a pattern search. It keeps its radius while the best point lies on the rim of the pattern. */
  private narrowed(start: Candidate): Candidate {
    const { element, cell, radius } = start;
    const around = AROUND.map((offset) => intoCell(element.cell, moved(start.reference, offset, radius)));
    const values = new Float64Array(3 * around.length);
    element.atPoints(packPoints(around))(cell, values);
    const centre = (AROUND.length - 1) / 2;
    const roundOff = 8 * Number.EPSILON * Math.abs(start.value);
    let top = centre;
    for (let q = 0; q < around.length; q++) if (this.sign * (values[3 * q] - values[3 * top]) > roundOff) top = q;
    const reference = top === centre ? start.reference : around[top];
    const value = top === centre ? start.value : this.sign * values[3 * top];
    const hasTravelled = distanceBetween(reference, start.reference) > 0.99 * radius;
    const nextRadius = hasTravelled ? radius : (2 * radius) / DIVISIONS;
    const neighbours = AROUND.map((offset) => intoCell(element.cell, moved(reference, offset, nextRadius)));
    const upperBound = value + this.rise(values, top, reference, neighbours);
    return { element, cell, reference, value, upperBound, radius: nextRadius };
  }

  /** How far the tangent plane at a point rises toward some others. */
  private rise(values: Float64Array, q: number, [xi, eta]: Point, others: readonly Point[]): number {
    let rise = 0;
    for (const [otherXi, otherEta] of others) {
      const change = this.sign * (values[3 * q + 1] * (otherXi - xi) + values[3 * q + 2] * (otherEta - eta));
      if (change > rise) rise = change;
    }
    return rise;
  }
}

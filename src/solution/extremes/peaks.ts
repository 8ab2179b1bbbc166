// The maximum of sign·u inside some cells. Each cell is sampled on a lattice, and a pattern search climbs from the
// local maxima of the samples. Near a maximum the function is taken to be concave, so that its tangent plane bounds it
// from above. That is not checked, so the bounds are not rigorous. The climb always goes on from the peak with the
// highest such bound, and ends when no bound beats the best value.
//
// All of this takes place in the reference cell, so it needs no geometry and works where a cell's map is singular. An
// array of samples holds u, ∂u/∂ξ and ∂u/∂η for each point.

import FlatQueue from 'flatqueue';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import type { Location } from '../../core/mesh/mesh.js';
import { distanceBetween, addScaledVector, packPoints, type Point } from '../../core/mesh/point.js';
import { intoCell, lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import type { LocalSolution } from '../solution.js';

/** A local maximum among the points that have been sampled. */
export interface Peak extends Location {
  /** sign·u at the point. */
  readonly value: number;
  /** A bound on the true local maximum near the point. */
  readonly upperBound: number;
}

/** A peak from which the pattern search can go on. */
interface Candidate extends Peak {
  readonly element: LocalSolution;
  /** Half the width of the next pattern, in reference coordinates. */
  readonly radius: number;
}

/** The pattern is a square lattice on [−1, 1]² with this many intervals each way. */
const PATTERN_DIVISIONS = 4;
const PATTERN = lattice('quad', PATTERN_DIVISIONS);
const PATTERN_CENTRE = (PATTERN.length - 1) / 2;
/** A point counts as on the rim, the outer edge of a pattern, from this fraction of its radius on. */
const RIM_FRACTION = 0.99;
/** A point must be higher by this fraction to be preferred, so that round-off does not move the search. */
const MIN_RELATIVE_GAIN = 8 * Number.EPSILON;
/** Along a flat ridge no peak rules out another, so after this many steps only the highest one is followed. */
const MAX_STEPS = 400;
/** The highest peak is followed for at most this many further steps. */
const MAX_FINAL_STEPS = 30;
/**
 * The widest gap in a Chebyshev lattice of n intervals is π/2n of the side. This is n times that, rounded up, for the
 * reference cells, whose sides are 2 and 1 long.
 */
const LATTICE_GAP = { quad: 3.2, triangle: 1.6 };

export class PeakSearch {
  /** The peaks that may yet become the highest. The one with the highest bound comes first. */
  private readonly queue = new FlatQueue<Candidate>();
  private highest?: Candidate;

  /** `sign` is 1 in the search for the maximum of u, and −1 in that for its minimum. */
  constructor(readonly sign: number) {}

  /** The largest sign·u so far, or −∞ before any cell has been added. */
  get bestValue(): number {
    return this.highest?.value ?? -Infinity;
  }

  /** Samples a cell, and keeps each of its peaks that could be the highest. Gives a bound on sign·u over the cell. */
  addCell(element: LocalSolution, cell: number): number {
    const { points, radius, samples, evaluate, surroundings } = startingLatticeOf(element);
    evaluate(cell, samples);
    const valueAt = (q: number): number => this.sign * samples[3 * q];
    const hasHigherNeighbour = (q: number): boolean =>
      points.some((point, k) => valueAt(k) > valueAt(q) && distanceBetween(points[q], point) <= radius);

    let top = 0;
    for (let q = 1; q < points.length; q++) if (valueAt(q) > valueAt(top)) top = q;
    let cellBound = valueAt(top);
    for (let q = 0; q < points.length; q++) {
      const value = valueAt(q);
      // The highest sample is always kept. Any other must be a local maximum that could still rise above the best.
      if (q !== top) {
        const maxRise = radius * Math.hypot(samples[3 * q + 1], samples[3 * q + 2]);
        const mayBeHighest = value + maxRise > Math.max(cellBound, this.bestValue);
        if (!mayBeHighest || hasHigherNeighbour(q)) continue;
      }
      const upperBound = radius > 0 ? value + this.tangentRise(samples, q, points[q], surroundings(q)) : value;
      cellBound = Math.max(cellBound, upperBound);
      this.keep({ element, cell, reference: points[q], value, upperBound, radius });
    }
    return cellBound;
  }

  /**
   * Climbs from the peaks until none can exceed the highest by more than `tolerance`. Gives the highest peak, with a
   * bound that holds for all cells that were added; or nothing, if none was added.
   */
  converge(tolerance: number): Peak | undefined {
    for (let step = 0; step < MAX_STEPS && this.highestQueuedBound() > this.bestValue + tolerance; step++) {
      this.keep(this.patternStep(this.queue.pop() as Candidate));
    }
    let best = this.highest;
    if (!best) return undefined;
    for (let step = 0; step < MAX_FINAL_STEPS && best.upperBound > best.value + tolerance; step++) {
      best = this.patternStep(best);
    }
    return { ...best, upperBound: Math.max(best.upperBound, this.highestQueuedBound()) };
  }

  /** The queue gives its smallest key first, so its keys are the negated bounds. */
  private highestQueuedBound(): number {
    return -(this.queue.peekValue() ?? Infinity);
  }

  private keep(candidate: Candidate): void {
    const { highest } = this;
    // A step that stays at the highest point still tightens its bound.
    const isSamePoint = highest?.reference === candidate.reference && highest.cell === candidate.cell;
    if (!highest || isSamePoint || candidate.value > highest.value) this.highest = candidate;
    if (candidate.upperBound > this.bestValue) this.queue.push(candidate, -candidate.upperBound);
  }

  /**
   * Moves to the best point of the pattern round a peak. The next pattern shrinks to the neighbours of that point,
   * unless the point is on the rim, since the maximum may then lie further on.
   */
  private patternStep(start: Candidate): Candidate {
    const { element, cell, radius } = start;
    const points = patternAround(element.cell, start.reference, radius);
    const samples = new Float64Array(3 * points.length);
    element.atPoints(packPoints(points))(cell, samples);

    const minGain = MIN_RELATIVE_GAIN * Math.abs(start.value);
    let top = PATTERN_CENTRE;
    for (let q = 0; q < points.length; q++) if (this.sign * (samples[3 * q] - samples[3 * top]) > minGain) top = q;
    const hasMoved = top !== PATTERN_CENTRE;
    const reference = hasMoved ? points[top] : start.reference;
    const value = hasMoved ? this.sign * samples[3 * top] : start.value;

    const isOnRim = distanceBetween(reference, start.reference) > RIM_FRACTION * radius;
    const nextRadius = isOnRim ? radius : (2 * radius) / PATTERN_DIVISIONS;
    const nextPoints = patternAround(element.cell, reference, nextRadius);
    const upperBound = value + this.tangentRise(samples, top, reference, nextPoints);
    return { element, cell, reference, value, upperBound, radius: nextRadius };
  }

  /** The most that the tangent plane of sign·u at sample q, which lies at (ξ, η), rises toward any of some points. */
  private tangentRise(samples: Float64Array, q: number, [xi, eta]: Point, targets: readonly Point[]): number {
    let maxRise = 0;
    for (const [targetXi, targetEta] of targets) {
      const rise = this.sign * (samples[3 * q + 1] * (targetXi - xi) + samples[3 * q + 2] * (targetEta - eta));
      if (rise > maxRise) maxRise = rise;
    }
    return maxRise;
  }
}

/** The points of the pattern round a centre. Those outside the reference cell are moved onto its boundary. */
function patternAround(kind: CellKind, centre: Point, radius: number): Point[] {
  return PATTERN.map((offset) => intoCell(kind, addScaledVector(centre, offset, radius)));
}

/** The lattice on which the cells of an element are first sampled. */
interface StartingLattice {
  readonly points: readonly Point[];
  /** The widest gap between neighbouring points. It is 0 for degree 1, whose extremes lie at the corners. */
  readonly radius: number;
  /** Room for u, ∂u/∂ξ and ∂u/∂η at each point, and the function that writes them. */
  readonly samples: Float64Array;
  evaluate(cell: number, samples: Float64Array): void;
  /** Points that span the part of the cell that is nearer to point q than to the other points. */
  surroundings(q: number): Point[];
}

const startingLatticeOf = memoizePerObject((element: LocalSolution): StartingLattice => {
  const { cell: kind, pieces, degree, nodes } = element;
  // An element whose functions are series has a high degree for quadrature, but no more ripples than a polynomial with
  // as many nodes, whose degree is about √(2·nodes).
  const rippleDegree = Math.min(degree, Math.ceil(Math.sqrt(2 * nodes.length)));
  const divisions = degree > 1 ? 2 * rippleDegree : 1;
  // The pieces are the parts of the cell on which u is smooth. Their borders are sampled too.
  const staysInside = false;
  const points = pieces.flatMap((piece) => lobattoLattice(piece, divisions, staysInside));
  const radius = degree > 1 ? LATTICE_GAP[kind] / divisions : 0;
  return {
    points,
    radius,
    samples: new Float64Array(3 * points.length),
    evaluate: element.atPoints(packPoints(points)),
    surroundings: memoize((q: number) => patternAround(kind, points[q], radius / 2)),
  };
});

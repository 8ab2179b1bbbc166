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
import { addScaledVector, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { intoCell, lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import { samplingOf, type LocalSolution } from '../solution.js';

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
    const { sign } = this;
    const { points, radius, samples, evaluate, vicinityOf } = startingLatticeOf(element);
    evaluate(cell, samples);
    let top = 0;
    for (let q = 1; q < points.length; q++) if (sign * samples[3 * q] > sign * samples[3 * top]) top = q;
    let cellBound = sign * samples[3 * top];
    for (let q = 0; q < points.length; q++) {
      const value = sign * samples[3 * q];
      // The highest sample is always kept. Any other must be a local maximum that could still rise above the best.
      if (q !== top) {
        const maxRise = radius * Math.sqrt(samples[3 * q + 1] ** 2 + samples[3 * q + 2] ** 2);
        const mayBeHighest = value + maxRise > Math.max(cellBound, this.bestValue);
        if (!mayBeHighest || this.hasHigherSample(samples, vicinityOf(q).neighbours, value)) continue;
      }
      const upperBound = radius > 0 ? value + this.tangentRise(samples, q, vicinityOf(q).steps) : value;
      cellBound = Math.max(cellBound, upperBound);
      if (upperBound > this.bestValue || !this.highest) {
        this.keep({ element, cell, reference: points[q], value, upperBound, radius });
      }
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
    const upperBound = value + this.tangentRise(samples, top, patternSteps(element.cell, reference, nextRadius));
    return { element, cell, reference, value, upperBound, radius: nextRadius };
  }

  /** Whether sign·u exceeds a value at any of the samples with these numbers. */
  private hasHigherSample(samples: Float64Array, numbers: Int32Array, value: number): boolean {
    for (let k = 0; k < numbers.length; k++) if (this.sign * samples[3 * numbers[k]] > value) return true;
    return false;
  }

  /** The most that the tangent plane of sign·u at sample q rises along any of the steps Δξ₀, Δη₀, Δξ₁, Δη₁, …. */
  private tangentRise(samples: Float64Array, q: number, steps: Float64Array): number {
    let maxRise = 0;
    for (let k = 0; k < steps.length; k += 2) {
      const rise = this.sign * (samples[3 * q + 1] * steps[k] + samples[3 * q + 2] * steps[k + 1]);
      if (rise > maxRise) maxRise = rise;
    }
    return maxRise;
  }
}

/** The points of the pattern round a centre. Those outside the reference cell are moved onto its boundary. */
function patternAround(kind: CellKind, centre: Point, radius: number): Point[] {
  return PATTERN.map((offset) => intoCell(kind, addScaledVector(centre, offset, radius)));
}

/** Δξ and Δη from the centre of a pattern to each of its points. */
function patternSteps(kind: CellKind, centre: Point, radius: number): Float64Array {
  return packPoints(patternAround(kind, centre, radius).map((point) => addScaledVector(point, centre, -1)));
}

/** What lies round one point of a starting lattice. */
interface Vicinity {
  /** The numbers of the points of the lattice that are within its radius. */
  readonly neighbours: Int32Array;
  /** Steps that span the part of the cell that is nearer to this point than to the others. */
  readonly steps: Float64Array;
}

/** The lattice on which the cells of an element are first sampled. */
interface StartingLattice {
  readonly points: readonly Point[];
  /** The widest gap between neighbouring points. It is 0 for degree 1, whose extremes lie at the corners. */
  readonly radius: number;
  /** Room for u, ∂u/∂ξ and ∂u/∂η at each point, and the function that writes them. */
  readonly samples: Float64Array;
  evaluate(cell: number, samples: Float64Array): void;
  vicinityOf(q: number): Vicinity;
}

const startingLatticeOf = memoizePerObject((element: LocalSolution): StartingLattice => {
  const { cell: kind, nodes } = element;
  const { pieces, degree, furtherPoints = [] } = samplingOf(element);
  // An element whose functions are series has a high degree for quadrature, but no more ripples than a polynomial with
  // as many nodes, whose degree is about √(2·nodes).
  const rippleDegree = Math.min(degree, Math.ceil(Math.sqrt(2 * nodes.length)));
  const divisions = degree > 1 ? 2 * rippleDegree : 1;
  // The pieces are the parts of the cell on which u is smooth. Their borders are sampled too.
  const staysInside = false;
  const points = [...pieces.flatMap((piece) => lobattoLattice(piece, divisions, staysInside)), ...furtherPoints];
  const radius = degree > 1 ? LATTICE_GAP[kind] / divisions : 0;
  return {
    points,
    radius,
    samples: new Float64Array(3 * points.length),
    evaluate: element.atPoints(packPoints(points)),
    vicinityOf: memoize((q: number) => ({
      neighbours: Int32Array.from(points.keys()).filter((k) => distanceBetween(points[q], points[k]) <= radius),
      steps: patternSteps(kind, points[q], radius / 2),
    })),
  };
});

// The B-splines along one axis of a grid. Their knots are the grid's lines. The two ends are repeated p + 1 times (an
// open knot vector), and a line across which k derivatives are continuous p − k times. An interval is the stretch
// between two neighbouring lines, and p + 1 consecutive functions are not 0 on it.

import { BandedLu } from '../../backends/algebra/banded-lu.js';
import { sumOf, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import type { Spline } from '../element.js';

/** Lines whose spacings agree to this share are taken to be equally spaced, so that their intervals repeat exactly. */
const SPACING_TOLERANCE = 1e-10;
/** The inverse of a collocation matrix falls below round-off within so many entries for each degree. */
const REACH_PER_DEGREE = 16;
const NEGLIGIBLE_WEIGHT = 1e-17;

/** A point of the axis, as the fraction t of one interval. */
export interface Site {
  readonly interval: number;
  readonly t: number;
}

export class SplineAxis {
  /** The number of functions. */
  readonly size: number;
  /** For each interval, the first function that is not 0 on it. */
  readonly firstFunction: Int32Array;
  /** The Greville point of each function, which is the mean of its p inner knots. */
  readonly greville: readonly Site[];
  /** The line of each knot. */
  private readonly knotLines: Int32Array;
  /** Where the lines are, for the purpose of the functions. Equally spaced ones are at whole numbers. */
  private readonly positions: Float64Array;
  private grevilleFactors?: BandedLu;

  /** `continuities` has an entry for each line. Those of the two ends are ignored. */
  constructor(
    readonly lines: Float64Array,
    readonly degree: number,
    private readonly continuities: Int32Array,
  ) {
    const intervals = lines.length - 1;
    const spacing = (lines[intervals] - lines[0]) / intervals;
    const isUniform = lines.every((line, k) => Math.abs(line - lines[0] - k * spacing) < SPACING_TOLERANCE * spacing);
    this.positions = isUniform ? lines.map((_, k) => k) : lines;
    const knotLines: number[] = [];
    this.firstFunction = new Int32Array(intervals);
    for (let line = 0; line <= intervals; line++) {
      const multiplicity = line === 0 || line === intervals ? degree + 1 : degree - continuities[line];
      for (let k = 0; k < multiplicity; k++) knotLines.push(line);
      if (line < intervals) this.firstFunction[line] = knotLines.length - 1 - degree;
    }
    this.knotLines = Int32Array.from(knotLines);
    this.size = knotLines.length - 1 - degree;
    this.greville = times(this.size, (k) => this.grevilleSite(k));
  }

  /** Whether the splines are merely continuous across a line, or end there. One function is then 1 on that line. */
  isBreak(line: number): boolean {
    return line === 0 || line === this.lines.length - 1 || this.continuities[line] === 0;
  }

  /** The function that is 1 on a line at which the splines break. */
  functionAtBreak(line: number): number {
    return line === 0 ? 0 : this.firstFunction[line - 1] + this.degree;
  }

  /** The coordinate of a site. It is exact on a line. */
  coordinateOf({ interval, t }: Site): number {
    const { lines } = this;
    return t === 1 ? lines[interval + 1] : lines[interval] + t * (lines[interval + 1] - lines[interval]);
  }

  /** The 2p knots that decide the functions of an interval, with that interval as [0, 1]. */
  knotsAround(interval: number, out = new Float64Array(2 * this.degree)): Float64Array {
    const { positions, knotLines } = this;
    const width = positions[interval + 1] - positions[interval];
    const firstKnot = this.firstFunction[interval] + 1;
    for (let k = 0; k < out.length; k++) {
      out[k] = (positions[knotLines[firstKnot + k]] - positions[interval]) / width;
    }
    return out;
  }

  /** The matrix of the functions at one site for each, factored. Its inverse takes values there to coefficients. */
  collocation(sites: readonly Site[]): BandedLu {
    const rows = sites.map((site) => ({ first: this.firstFunction[site.interval], values: this.valuesAt(site) }));
    return new BandedLu(rows, this.degree);
  }

  /** The functions of a site's interval at that site. */
  valuesAt({ interval, t }: Site): Float64Array {
    const table = new Float64Array(2 * (this.degree + 1));
    evaluateBSplines(this.knotsAround(interval), t, table);
    for (let k = 1; k <= this.degree; k++) table[k] = table[2 * k];
    return table.subarray(0, this.degree + 1);
  }

  /**
   * The coefficient of function k in the spline that interpolates some data at the Greville points, as Σ factor·data
   * over the points with these indices. The first and the last are at the two breaks between which the function lies.
   */
  readonly interpolationOf = memoize((k: number): { indices: number[]; factors: number[][] } => {
    const { knotLines, degree } = this;
    if (knotLines[k + 1] === knotLines[k + degree] && this.isBreak(knotLines[k + 1])) {
      return { indices: [k], factors: [[1]] };
    }
    const [start, end] = this.breaksAround(this.greville[k].interval).map((line) => this.functionAtBreak(line));
    // This is row k of the inverse of the collocation matrix, which is column k of the inverse of its transpose.
    const first = Math.max(start, k - REACH_PER_DEGREE * degree);
    const last = Math.min(end, k + REACH_PER_DEGREE * degree);
    const row = new Float64Array(last - first + 1);
    row[k - first] = 1;
    this.grevilleFactors ??= this.collocation(this.greville);
    this.grevilleFactors.transposedUpper.solve(row, -first, first, last + 1);
    this.grevilleFactors.transposedLower.solve(row, -first, first, last + 1);
    const indices = [start];
    for (let index = Math.max(first, start + 1); index <= last && index < end; index++) {
      if (Math.abs(row[index - first]) > NEGLIGIBLE_WEIGHT) indices.push(index);
    }
    indices.push(end);
    return { indices, factors: indices.map((index) => [index < first || index > last ? 0 : row[index - first]]) };
  });

  private breaksAround(interval: number): [number, number] {
    let before = interval;
    let after = interval + 1;
    while (!this.isBreak(before)) before--;
    while (!this.isBreak(after)) after++;
    return [before, after];
  }

  private grevilleSite(k: number): Site {
    const { positions, knotLines, degree } = this;
    const firstLine = knotLines[k + 1];
    const innerKnots = knotLines.subarray(k + 1, k + 1 + degree);
    const offset = sumOf(innerKnots, (line) => positions[line] - positions[firstLine]) / degree;
    // The last function has its point at the very end, which belongs to the interval before it.
    let interval = Math.min(firstLine, positions.length - 2);
    while (interval < positions.length - 2 && positions[interval + 1] - positions[firstLine] <= offset) interval++;
    const t = (offset - (positions[interval] - positions[firstLine])) / (positions[interval + 1] - positions[interval]);
    return { interval, t };
  }
}

/**
 * Writes the value and the derivative of each of the p + 1 B-splines of the interval [0, 1] at a point t, by
 * the recurrence of Cox and de Boor. `knots` are the p knots up to 0 and the p knots from 1 on.
 */
export function evaluateBSplines(knots: Float64Array, t: number, out: Float64Array): void {
  const degree = knots.length / 2;
  out[0] = 1;
  for (let d = 1; d <= degree; d++) {
    // Function r of degree d − 1 gives a rising part to function r + 1 of degree d, and a falling one to function r.
    let risingValue = 0;
    let risingSlope = 0;
    for (let r = 0; r < d; r++) {
      const left = knots[degree - d + r];
      const right = knots[degree + r];
      const share = out[2 * r] / (right - left);
      out[2 * r] = risingValue + (right - t) * share;
      out[2 * r + 1] = risingSlope - d * share;
      risingValue = (t - left) * share;
      risingSlope = d * share;
    }
    out[2 * d] = risingValue;
    out[2 * d + 1] = risingSlope;
  }
}

/** The most intervals on which one function is not 0. */
export function widestSupport({ degree, continuity }: Spline): number {
  return Math.ceil((degree + 1) / (degree - continuity));
}

/** The knots round an interval that lies far from any break, among equally spaced lines. */
export function uniformKnots({ degree, continuity }: Spline): Float64Array {
  return Float64Array.from(times(2 * degree, (k) => Math.floor((k - degree) / (degree - continuity)) + 1));
}

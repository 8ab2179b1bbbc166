// Finds the quadrature that some functions need on one physical cell: rational ones whose poles depend on its shape, or
// singular ones that enrich a space. The method is our own. A Gauss rule is raised until ∫N and ∫∇N stop changing,
// since an error in those would fail the patch test on every mesh. If that takes too many points, the piece with the
// largest error is halved, again and again, in the direction that gains more. Toward a singular point or side this
// grades the pieces geometrically.
//
// A thin layer may lie between all the Gauss points, and no rule would then change. It shows along the sides of a
// piece, where the integral of the derivative falls short of the difference of the end values.

import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, packPoints } from '../../core/mesh/point.js';
import { cellRule, lineRule, pointOnPiece, type Piece, type Resolution } from '../../core/quadrature.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import type { CellFunctions } from '../element.js';

/** The functions that are to be integrated. */
export interface Integrands extends Pick<CellFunctions, 'tabulator'> {
  readonly size: number;
  /** The relative error that ∫|∇N|² may have. By default it must be as accurate as the other integrals. */
  readonly energyTolerance?: number;
  /** Where the gradient is smaller, errors are measured against this. */
  readonly minGradient?: number;
  readonly mayHaveLayers?: boolean;
}

/** A resolution with an estimate of the relative error of its integrals. */
export type CellResolution = Resolution & { readonly error: number };

const TOLERANCE = 1e-11;
/** On the whole cell, the degree is raised by at most this. */
const MAX_FURTHER_DEGREES = 12;
/** The least degree on halved pieces. */
const DEGREE_ON_HALVES = 8;
const MAX_PIECES = 300;
/** Halving ends once so many steps have together left more than this share of the error, as along a curved kink. */
const STEPS_TO_GAIN = 32;
const MAX_SHARE_LEFT = 0.4;
/** A piece is not halved across a width below this many round-offs of the coordinates. */
const MIN_WIDTH_IN_ROUND_OFFS = 1e3;
/** The sides of a piece are looked at from this far inside it, where the functions have their values of this cell. */
const INSET = 1e-9;

// The numbers that are measured for each function.
const OF_VALUE = 0;
const OF_DX = 1;
const OF_DY = 2;
const OF_ENERGY = 3;
const OF_SQUARE = 4;
const STRIDE = 5;

/** A piece in the course of halving, with its own measurements and those of its halves in each direction. */
interface Leaf {
  readonly piece: Piece;
  readonly whole: Float64Array;
  /** The height of what its rule misses along each direction. */
  readonly missed: readonly number[];
  readonly splits: readonly { readonly halves: readonly Piece[]; readonly parts: readonly Float64Array[] }[];
}

/** Resolves some functions on the cells of one kind. */
export class CellResolver {
  private readonly samplerOf = memoize((degree: number) => this.samplerOn(this.start.pieces, degree));
  private readonly layerFindersOf = memoize((degree: number) =>
    this.start.pieces.map((piece) => this.layerFinderOn(piece, degree)),
  );

  /** No cell gets a lower degree than that of `start`, or coarser pieces. */
  constructor(
    private readonly mesh: Mesh,
    private readonly start: Resolution,
    private readonly integrands: Integrands,
  ) {}

  /** `pieces` replace those of `start`, for a cell in which the functions are known to have kinks. */
  resolve(cell: number, pieces = this.start.pieces): CellResolution {
    const { start } = this;
    const isPlain = pieces === start.pieces;
    const samplerOf = isPlain ? this.samplerOf : (degree: number) => this.samplerOn(pieces, degree);
    let coarser = samplerOf(start.degree)(cell);
    for (let degree = start.degree; degree < start.degree + MAX_FURTHER_DEGREES; degree++) {
      const finer = samplerOf(degree + 1)(cell);
      const error = this.errorOf(coarser, finer, finer);
      if (error <= TOLERANCE) {
        const finders = isPlain
          ? this.layerFindersOf(degree)
          : pieces.map((piece) => this.layerFinderOn(piece, degree));
        if (finders.some((find) => this.layerError(largestMagnitude(find(cell)), finer) > TOLERANCE)) break;
        return { cell: start.cell, pieces, degree, error };
      }
      coarser = finer;
    }
    return this.resolveByHalving(cell, pieces);
  }

  private resolveByHalving(cell: number, pieces: readonly Piece[]): CellResolution {
    const degree = Math.max(DEGREE_ON_HALVES, this.start.degree);
    const minWidth = MIN_WIDTH_IN_ROUND_OFFS * precisionIn(this.mesh, cell);
    const measure = (piece: Piece): Float64Array => this.samplerOn([piece], degree)(cell);
    const leafOf = (piece: Piece, whole = measure(piece)): Leaf => ({
      piece,
      whole,
      missed: this.layerFinderOn(piece, degree)(cell),
      splits: halvesOf(piece).map((halves) => ({ halves, parts: halves.map(measure) })),
    });
    const leaves = pieces.map((piece) => leafOf(piece));
    const history: number[] = [];
    for (;;) {
      const total = sumOfParts(leaves.map(({ whole }) => whole));
      let error = 0;
      let worst = { index: -1, direction: 0, error: 0 };
      leaves.forEach(({ piece, whole, missed, splits }, index) => {
        splits.forEach(({ parts }, direction) => {
          const gain = this.errorOf(whole, sumOfParts(parts), total) + this.layerError(missed[direction], total);
          error += gain;
          if (gain > worst.error && widthOf(piece, direction) > minWidth) worst = { index, direction, error: gain };
        });
      });
      history.push(error);
      const hasStalled = error > MAX_SHARE_LEFT * (history.at(-1 - STEPS_TO_GAIN) ?? Infinity);
      if (error <= TOLERANCE || hasStalled || worst.index < 0 || leaves.length >= MAX_PIECES) {
        return { cell: this.start.cell, pieces: leaves.map(({ piece }) => piece), degree, error };
      }
      const { halves, parts } = leaves[worst.index].splits[worst.direction];
      leaves.splice(worst.index, 1, leafOf(halves[0], parts[0]), leafOf(halves[1], parts[1]));
    }
  }

  /** The largest difference between two measurements, relative to the sizes of the functions on the whole cell. */
  private errorOf(a: Float64Array, b: Float64Array, total: Float64Array): number {
    const { size, energyTolerance = TOLERANCE } = this.integrands;
    const area = total[STRIDE * size];
    let error = 0;
    for (let k = 0; k < STRIDE * size; k += STRIDE) {
      const gradient = this.typicalGradient(total, k);
      const value = Math.sqrt(total[k + OF_SQUARE] / area) + gradient * Math.sqrt(area);
      // A function that is 0 all over the cell gives 0/0, which counts as no error.
      error = Math.max(
        error,
        Math.abs(a[k + OF_VALUE] - b[k + OF_VALUE]) / (area * value) || 0,
        (Math.abs(a[k + OF_DX] - b[k + OF_DX]) + Math.abs(a[k + OF_DY] - b[k + OF_DY])) / (area * gradient) || 0,
        ((TOLERANCE / energyTolerance) * Math.abs(a[k + OF_ENERGY] - b[k + OF_ENERGY])) / (area * gradient ** 2) || 0,
      );
    }
    return error;
  }

  /**
   * A missed layer has at least the square of its height as its energy. This compares that with the first function's.
   */
  private layerError(height: number, total: Float64Array): number {
    const area = total[STRIDE * this.integrands.size];
    return height ** 2 / (area * this.typicalGradient(total, 0) ** 2) || 0;
  }

  /**
   * Gives a function that finds, on a piece of any cell, how much of the first function's change along the sides in
   * each direction a Gauss rule misses. Its result lasts until its next call.
   */
  private layerFinderOn(piece: Piece, degree: number): (cell: number) => number[] {
    const { size, mayHaveLayers, tabulator } = this.integrands;
    const missed = [0, 0];
    if (!mayHaveLayers) return () => missed;
    const { points, weights } = lineRule(degree + 1);
    const a = pointOnPiece(piece, INSET, INSET);
    const b = pointOnPiece(piece, 1 - INSET, INSET);
    const c = pointOnPiece(piece, 1 - INSET, 1 - INSET);
    const d = pointOnPiece(piece, INSET, 1 - INSET);
    // The first two sides run in the direction s. Each has its Gauss points, and then its two ends.
    const sides = [[a, b], [d, c], [a, d], [b, c]]; // prettier-ignore
    const fractions = [...points, 0, 1];
    const tableOn = tabulator(
      this.mesh,
      packPoints(sides.flatMap(([from, to]) => fractions.map((t) => between(from, to, t)))),
    );
    return (cell) => {
      const table = tableOn(cell);
      missed.fill(0);
      for (let side = 0; side < sides.length; side++) {
        const dXi = sides[side][1][0] - sides[side][0][0];
        const dEta = sides[side][1][1] - sides[side][0][1];
        let entry = 3 * size * side * fractions.length;
        let integral = 0;
        for (let q = 0; q < weights.length; q++, entry += 3 * size) {
          integral += weights[q] * (dXi * table[entry + 1] + dEta * table[entry + 2]);
        }
        const shortfall = Math.abs(table[entry + 3 * size] - table[entry] - integral);
        // In a tiny piece, a point may round to a singular one, and then shows nothing.
        if (Number.isFinite(shortfall)) missed[side >> 1] = Math.max(missed[side >> 1], shortfall);
      }
      return missed;
    };
  }

  private typicalGradient(total: Float64Array, k: number): number {
    const { size, minGradient = 0 } = this.integrands;
    return Math.sqrt(total[k + OF_ENERGY] / total[STRIDE * size]) + minGradient;
  }

  /**
   * Gives a function that measures all the functions on some pieces of any cell. Its result has `STRIDE` numbers for
   * each function and then the area, and lasts until its next call.
   */
  private samplerOn(pieces: readonly Piece[], degree: number): (cell: number) => Float64Array {
    const { mesh, start, integrands } = this;
    const { size } = integrands;
    const { points, weights } = cellRule(pieces, degree + 1);
    const tableOn = integrands.tabulator(mesh, points);
    const map = new CellMap(mesh, start.cell, points);
    const result = new Float64Array(STRIDE * size + 1);
    return (cell) => {
      const table = tableOn(cell);
      map.reinit(cell);
      result.fill(0);
      for (let i = 0; i < size; i++) {
        measureFunction(table, size, i, weights, map.jacobians, result);
        if (Number.isFinite(result[STRIDE * i + OF_ENERGY] + result[STRIDE * i + OF_SQUARE])) continue;
        throw new InputError(
          `a function or its gradient is not finite inside the cell at ${pointInCellText(mesh, cell)}; check its formula.`,
        );
      }
      for (let q = 0; q < weights.length; q++) result[STRIDE * size] += weights[q] * determinantAt(map.jacobians, q);
      return result;
    };
  }
}

/** Adds the measurements of function i to `result`, from a table at the points of a rule. */
function measureFunction(
  table: Float64Array,
  size: number,
  i: number,
  weights: Float64Array,
  J: Float64Array,
  result: Float64Array,
): void {
  const k = STRIDE * i;
  for (let q = 0; q < weights.length; q++) {
    const entry = 3 * (q * size + i);
    const determinant = determinantAt(J, q);
    const dx = (J[4 * q + 3] * table[entry + 1] - J[4 * q + 2] * table[entry + 2]) / determinant;
    const dy = (J[4 * q] * table[entry + 2] - J[4 * q + 1] * table[entry + 1]) / determinant;
    const weight = weights[q] * Math.abs(determinant);
    result[k + OF_VALUE] += weight * table[entry];
    result[k + OF_DX] += weight * dx;
    result[k + OF_DY] += weight * dy;
    result[k + OF_ENERGY] += weight * (dx * dx + dy * dy);
    result[k + OF_SQUARE] += weight * table[entry] * table[entry];
  }
}

function sumOfParts(parts: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(parts[0].length);
  for (const part of parts) for (let k = 0; k < sum.length; k++) sum[k] += part[k];
  return sum;
}

/** The two halves of a piece in the direction s of `piecePoint`, and the two in the direction t. */
function halvesOf(piece: Piece): Piece[][] {
  const part = (s0: number, s1: number, t0: number, t1: number): Piece => {
    const corners = [pointOnPiece(piece, s0, t0), pointOnPiece(piece, s1, t0), pointOnPiece(piece, s1, t1)];
    return piece.length === 3 && s0 === 0 ? corners : [...corners, pointOnPiece(piece, s0, t1)];
  };
  return [
    [part(0, 1 / 2, 0, 1), part(1 / 2, 1, 0, 1)],
    [part(0, 1, 0, 1 / 2), part(0, 1, 1 / 2, 1)],
  ];
}

function widthOf([a, b, c]: Piece, direction: number): number {
  return direction === 0 ? distanceBetween(a, b) : distanceBetween(b, c);
}

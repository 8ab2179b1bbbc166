// Finds the quadrature that some functions need on one physical cell: rational ones whose poles depend on its shape, or
// singular ones that enrich a space. The method is our own. A Gauss rule is raised until ∫N and ∫∇N stop changing,
// since an error in those would fail the patch test on every mesh. If that takes too many points, the piece with the
// largest error is halved, again and again, in the direction that gains more. Toward a singular point or side this
// grades the pieces geometrically.

import { memoize } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, packPoints } from '../../core/mesh/point.js';
import { cellRule, pointOnPiece, type Piece, type Resolution } from '../../core/quadrature.js';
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
/** A function that is this many times larger at a corner than at any Gauss point has a layer which they have missed. */
const MISSED_LAYER_FACTOR = 10;

// The numbers that are measured for each function.
const OF_VALUE = 0;
const OF_DX = 1;
const OF_DY = 2;
const OF_ENERGY = 3;
const OF_SQUARE = 4;
/** These two are not integrals. They are the heights of missed layers that fall along s, and along t. */
const LAYER = [5, 6];
const STRIDE = 7;

/** A piece in the course of halving, with its own measurements and those of its halves in each direction. */
interface Leaf {
  readonly piece: Piece;
  readonly whole: Float64Array;
  readonly splits: readonly { readonly halves: readonly Piece[]; readonly parts: readonly Float64Array[] }[];
}

/** Resolves some functions on the cells of one kind. */
export class CellResolver {
  private readonly samplerOf = memoize((degree: number) =>
    this.samplerOn(this.start.pieces, degree, degree === this.start.degree),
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
    const samplerOf =
      pieces === start.pieces ? this.samplerOf : (degree: number) => this.samplerOn(pieces, degree, false);
    let coarser = samplerOf(start.degree)(cell);
    const hasMissedLayer = this.layerError(coarser, coarser, 0) + this.layerError(coarser, coarser, 1) > TOLERANCE;
    for (let degree = start.degree; degree < start.degree + MAX_FURTHER_DEGREES && !hasMissedLayer; degree++) {
      const finer = samplerOf(degree + 1)(cell);
      const error = this.errorOf(coarser, finer, finer);
      if (error <= TOLERANCE) return { cell: start.cell, pieces, degree, error };
      coarser = finer;
    }
    return this.resolveByHalving(cell, pieces);
  }

  private resolveByHalving(cell: number, pieces: readonly Piece[]): CellResolution {
    const degree = Math.max(DEGREE_ON_HALVES, this.start.degree);
    const minWidth = MIN_WIDTH_IN_ROUND_OFFS * precisionIn(this.mesh, cell);
    const measure = (piece: Piece): Float64Array => this.samplerOn([piece], degree, true)(cell);
    const leafOf = (piece: Piece, whole = measure(piece)): Leaf => ({
      piece,
      whole,
      splits: halvesOf(piece).map((halves) => ({ halves, parts: halves.map(measure) })),
    });
    const leaves = pieces.map((piece) => leafOf(piece));
    const history: number[] = [];
    for (;;) {
      const total = sumOfParts(leaves.map(({ whole }) => whole));
      let error = 0;
      let worst = { index: -1, direction: 0, error: 0 };
      leaves.forEach(({ piece, whole, splits }, index) => {
        splits.forEach(({ parts }, direction) => {
          const gain = this.errorOf(whole, sumOfParts(parts), total) + this.layerError(whole, total, direction);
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

  /** A missed layer of some height adds about that height times the width of the cell to ∫∇N. */
  private layerError(part: Float64Array, total: Float64Array, direction: number): number {
    const { size } = this.integrands;
    const width = Math.sqrt(total[STRIDE * size]);
    let error = 0;
    for (let k = 0; k < STRIDE * size; k += STRIDE) {
      error = Math.max(error, part[k + LAYER[direction]] / (width * this.typicalGradient(total, k)) || 0);
    }
    return error;
  }

  private typicalGradient(total: Float64Array, k: number): number {
    const { size, minGradient = 0 } = this.integrands;
    return Math.sqrt(total[k + OF_ENERGY] / total[STRIDE * size]) + minGradient;
  }

  /**
   * Gives a function that measures all the functions on some pieces of any cell. Its result has `STRIDE` numbers for
   * each function and then the area, and lasts until its next call.
   */
  private samplerOn(pieces: readonly Piece[], degree: number, seeksLayers: boolean): (cell: number) => Float64Array {
    const { mesh, start, integrands } = this;
    const { size } = integrands;
    const { points, weights } = cellRule(pieces, degree + 1);
    // To show missed layers, the corners of the piece follow the Gauss points. A triangle has its first corner twice.
    const [a, b, c, d = a] = pieces[0];
    const corners = seeksLayers && pieces.length === 1 ? [a, b, c, d] : [];
    const tableOn = integrands.tabulator(mesh, Float64Array.from([...points, ...packPoints(corners)]));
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

/** Adds the measurements of function i to `result`, from a table at the points of a rule and perhaps at four corners. */
function measureFunction(
  table: Float64Array,
  size: number,
  i: number,
  weights: Float64Array,
  J: Float64Array,
  result: Float64Array,
): void {
  const k = STRIDE * i;
  let height = 0;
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
    height = Math.max(height, Math.abs(table[entry]));
  }
  const first = 3 * (weights.length * size + i);
  if (first >= table.length) return;
  const a = table[first];
  const b = table[first + 3 * size];
  const c = table[first + 6 * size];
  const d = table[first + 9 * size];
  const excess = Math.max(Math.abs(a), Math.abs(b), Math.abs(c), Math.abs(d)) - MISSED_LAYER_FACTOR * height;
  const fallsAlongS = Math.abs(a - b) + Math.abs(d - c) > Math.abs(a - d) + Math.abs(b - c);
  if (excess > 0) result[k + LAYER[fallsAlongS ? 0 : 1]] = excess;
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

// Bounds on u and on its slope over a cell, from its coefficients alone.

import type { Field } from '../../backends/assembly/field.js';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { unrolled } from '../../base/unroll.js';
import { functionalsOf, holdsConstants, type Element } from '../../bases/element.js';
import { applyFunctionals } from '../../bases/functions/functionals.js';
import { formulaFunctions } from '../../bases/functions/functions.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { tabulate } from '../../core/element.js';
import { X, Y } from '../../formula/tree.js';

/** The steepest slope of a function is taken from a lattice this fine, and raised by this much for what lies between. */
const SLOPE_DIVISIONS = 16;
const SLOPE_MARGIN = 1.2;
/** Linear functions are taken off only if the element holds them but for round-off. */
const EXACT_SLOPE = 1e-9;

/**
 * The largest size of each function. Those that add up to 1 keep u within the range of their coefficients, but for the
 * `overshoot` times that range: the sum of their negative parts.
 */
export const heightsOf = perObject((element: Element): { heights: Float64Array; overshoot: number } => {
  const { size, pieces, degree, unity } = element;
  const table = tabulate(
    element,
    pieces.flatMap((piece) => lobattoLattice(piece, Math.min(SLOPE_DIVISIONS, 3 * degree), false)),
  );
  const heights = new Float64Array(size);
  let most = 0;
  for (let first = 0; first < table.length; first += 3 * size) {
    let sum = 0;
    for (let i = 0; i < size; i++) {
      sum += unity[i] * Math.max(0, -table[first + 3 * i]);
      heights[i] = Math.max(heights[i], SLOPE_MARGIN * Math.abs(table[first + 3 * i]));
    }
    most = Math.max(most, sum);
  }
  return { heights, overshoot: SLOPE_MARGIN * most };
});

/** Writes the bound on one cell at `out[k]`. `local` ends with the constant that its other entries leave out. */
export function boundValue(
  local: Float64Array,
  unity: Float64Array,
  heights: Float64Array,
  overshoot: number,
  level: number,
  side: number,
  out: Float64Array,
  k: number,
): void {
  let least = 0;
  let most = 0;
  let reach = 0;
  for (let i = 0; i < heights.length; i++) {
    if (unity[i] === 0) reach += heights[i] * Math.abs(local[i]);
    else if (local[i] < least) least = local[i];
    else if (local[i] > most) most = local[i];
  }
  reach += overshoot * (most - least);
  out[k] = reach + (2 * side - 1) * (level + local[heights.length] + (side ? most : least));
}

/** The same for cells whose functions all add up to 1. */
export function boundValues(
  { space, coefficients, level }: Field,
  first: number,
  end: number,
  side: number,
  overshoot: number,
  out: Float64Array,
): void {
  const { cellDofs, cellStart } = space;
  for (let cell = first, k = cellStart[first]; cell < end; cell++) {
    let least = coefficients[cellDofs[k++]];
    let most = least;
    for (const stop = cellStart[cell + 1]; k < stop; k++) {
      const value = coefficients[cellDofs[k]];
      if (value < least) least = value;
      if (value > most) most = value;
    }
    const reach = overshoot * (most - least);
    out[cell - first] = reach + (2 * side - 1) * (level + (side ? most : least));
  }
}

/**
 * Seven numbers for each function: its weights in a linear fit a + b·ξ + c·η about the mean of the nodes, its coefficients
 * in those three functions, and a bound on its slope. The first six are 0 in an element that does not hold those.
 */
export function slopeTable(element: Element): Float64Array {
  const { size, dofs, unity, pieces, degree } = element;
  const points = pieces.flatMap((piece) =>
    lobattoLattice(piece, Math.min(SLOPE_DIVISIONS, 2 * degree), pieces.length > 1),
  );
  const table = tabulate(element, points);
  const functionals = functionalsOf(element);
  const taken = applyFunctionals(functionals, formulaFunctions(element.cell, [X, Y]), pieces);
  const count = sumOf(unity, Number);
  const centre = [0, 1].map((axis) => sumOf(taken.entries(), ([i, own]) => unity[i] * own[axis]) / count);
  const linear = dofs.map((_, i) => [0, 1].map((axis) => (taken[i]?.[axis] ?? 0) - unity[i] * centre[axis]));
  const rows = new Float64Array(7 * size);
  let holdsLinear = holdsConstants(element);
  for (let q = 0; q < points.length; q++) {
    const misses = [-1, 0, 0, -1];
    for (let i = 0, k = 3 * q * size; i < size; i++, k += 3) {
      for (let m = 0; m < 4; m++) misses[m] += linear[i][m >> 1] * table[k + 1 + (m & 1)];
      rows[7 * i + 1] += table[k + 1] / points.length;
      rows[7 * i + 2] += table[k + 2] / points.length;
      rows[7 * i + 6] = Math.max(rows[7 * i + 6], SLOPE_MARGIN * Math.sqrt(table[k + 1] ** 2 + table[k + 2] ** 2));
    }
    holdsLinear &&= largestMagnitude(misses) < EXACT_SLOPE;
  }
  for (let i = 0; i < size; i++) {
    rows[7 * i] = unity[i] / count;
    rows.set([unity[i], ...linear[i]], 7 * i + 3);
    if (!holdsLinear) rows.fill(0, 7 * i, 7 * i + 6);
  }
  return rows;
}

/** u is a linear function plus Σ rᵢ·Nᵢ, whose slope is at most Σ|rᵢ|·max|∇Nᵢ|. */
export const slopeKernel = perObject((element: Element) => {
  const table = slopeTable(element);
  const dofs = times(element.size, Number);
  const sumOfTerms = (terms: [number, string][]): string =>
    terms.flatMap(([factor, term]) => (factor === 0 ? [] : `(${factor}) * ${term}`)).join(' + ') || '0';
  const fitOf = (k: number): string => sumOfTerms(dofs.map((i) => [table[7 * i + k], `u[${i}]`]));
  const restOf = (i: number): string =>
    `Math.abs(u[${i}] - (${sumOfTerms(['a', 'b', 'c'].map((name, k) => [table[7 * i + 3 + k], name]))}))`;
  return unrolled<(local: Float64Array, out: Float64Array) => void>('u, out', [
    `const a = ${fitOf(0)}, b = ${fitOf(1)}, c = ${fitOf(2)}`,
    `out[0] = b, out[1] = c, out[2] = ${sumOfTerms(dofs.map((i) => [table[7 * i + 6], restOf(i)]))}`,
  ]);
});

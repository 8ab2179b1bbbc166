import { cached } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import { between } from '../../core/mesh/point.js';
import { CORNERS, depthInside } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece, type Resolution, type Rule } from '../../core/quadrature.js';
import { isPolynomial } from '../../formula/tree.js';
import type { ShapeFunctions } from './functions.js';
import { cutAtKinks, sidesOf, trianglesAtCorners, usualSplits } from './pieces.js';

/** Two rules that agree to this have both settled, but for round-off. */
const SETTLED = 1e-11;
/** Every degree up to this is tried; above it the steps grow, since each trial costs more. */
const SINGLE_STEPS_TO = 12;
/** Brings ∫N into ∫N²: by symmetry, a rule can get a square right and still miss a kink. */
const SHIFT = 0.1;
/** A series or a rational function may come no nearer. Its integrals are then still good for any error above this. */
export const GOOD_ENOUGH = 1e-6;
/** Up to this the basis still serves, with a warning: an analytic function with poles near the cell comes no nearer. */
const USABLE = 1e-4;
/** The highest degree tried: on the pieces that are known, on triangles at the corners, and on pieces that are guessed. */
const MAX_DEGREE = { known: 48, polar: 19, guessed: 6 };
/** Two small rules can both miss a kink near a side, so one with this many more points confirms them. */
const CONFIRMING_POINTS = 9;
/** Functions are compared this far to either side of a border between pieces. */
const ASIDE = 1e-8;
/** Nearer to the boundary of the cell, a step aside could leave it. */
const MIN_DEPTH = 10 * ASIDE;

type Found = Resolution & { readonly error: number };

/**
 * The quadrature that some functions need. Pieces come from the author, from the kinks in the formulas or, failing
 * those, from the usual splits. `error` is what remains where no rule settles to round-off.
 */
export function resolutionOf(functions: ShapeFunctions, tolerance: number, declared?: readonly Piece[]): Found {
  const { cell } = functions;
  const known = settle(functions, cutAtKinks(declared ?? [CORNERS[cell]], functions.parts ?? []), MAX_DEGREE.known);
  if (known.error < SETTLED) return continuous(functions, known, tolerance);
  for (const pieces of declared || known.error <= GOOD_ENOUGH ? [] : usualSplits(cell)) {
    const guessed = settle(functions, pieces, MAX_DEGREE.guessed);
    if (guessed.error < SETTLED) return continuous(functions, guessed, tolerance);
  }
  // A rational function may depend on the direction at a corner, where a plain rule settles slowly and a polar one fast.
  const polar = known.pieces.length === 1 && settle(functions, trianglesAtCorners(known.pieces[0]), MAX_DEGREE.polar);
  if (polar && polar.error < SETTLED) return continuous(functions, polar, tolerance);
  if (known.error <= USABLE) return continuous(functions, known, tolerance);
  const [where, remedy] = declared
    ? ['on these pieces', 'Put each kink on a border of the pieces']
    : ['inside the cell', 'List under "pieces" the sub-cells, each by its corners, on which they are smooth'];
  throw new InputError(
    `${declared ? 'pieces: ' : ''}the functions are not smooth ${where}, and no quadrature rule settles: their integrals still ` +
      `change by ${brief(known.error, 1)}. ${remedy}.`,
  );
}

/** The least degree at which the integrals of the squares of the functions and their gradients stop changing. */
function settle(functions: ShapeFunctions, pieces: readonly Piece[], most: number): Found {
  const squaresWith = cached((n: number) => squareIntegrals(functions, cellRule(pieces, n)));
  const change = (n: number, finer: number): number =>
    Math.max(...squaresWith(finer).map((value, k) => Math.abs(value - squaresWith(n)[k]) / value || 0));
  const mayHideKinks = !functions.parts?.length || !functions.parts.every(isPolynomial);
  for (let degree = 1, next; ; degree = next) {
    next = degree < SINGLE_STEPS_TO ? degree + 1 : Math.ceil((5 * degree) / 4);
    let error = change(degree + 1, next + 1);
    if (mayHideKinks && degree < SINGLE_STEPS_TO && (error < SETTLED || (next > most && error < USABLE))) {
      error = Math.max(error, change(degree + 1, degree + 1 + CONFIRMING_POINTS));
    }
    if (error < SETTLED || next > most) return { cell: functions.cell, pieces, degree, error };
  }
}

/** ∫(N + `SHIFT`)² and ∫|∇N|² of each function. */
function squareIntegrals(functions: ShapeFunctions, { points, weights }: Rule): Float64Array {
  const table = tabulate(functions, points);
  const integrals = new Float64Array(2 * functions.size);
  for (let q = 0, k = 0; q < weights.length; q++) {
    for (let i = 0; i < functions.size; i++, k += 3) {
      integrals[2 * i] += weights[q] * (table[k] + SHIFT) ** 2;
      integrals[2 * i + 1] += weights[q] * (table[k + 1] ** 2 + table[k + 2] ** 2);
      if (Number.isFinite(integrals[2 * i] + integrals[2 * i + 1])) continue;
      const where = pointText(points[2 * q], points[2 * q + 1]);
      throw new InputError(`function ${i + 1} or its gradient is not finite at ${where}; check its formula.`);
    }
  }
  return integrals;
}

/** A composite rule would integrate a function with a jump as if its gradient had no part there. */
function continuous(functions: ShapeFunctions, found: Found, tolerance: number): Found {
  for (const [from, to] of found.pieces.length > 1 ? found.pieces.flatMap(sidesOf) : []) {
    const dx = ASIDE * (to[1] - from[1]);
    const dy = ASIDE * (from[0] - to[0]);
    for (const [x, y] of Array.from(lineRule(found.degree + 1).points, (t) => between(from, to, t))) {
      if (depthInside(found.cell, [x, y]) < MIN_DEPTH) continue;
      const [inner, outer] = [-1, 1].map((sign) => tabulate(functions, [[x + sign * dx, y + sign * dy]]));
      for (let k = 0; k < inner.length; k += 3) {
        const jump = outer[k] - inner[k] - (inner[k + 1] + outer[k + 1]) * dx - (inner[k + 2] + outer[k + 2]) * dy;
        if (Math.abs(jump) <= tolerance + GOOD_ENOUGH) continue;
        throw new InputError(
          `function ${k / 3 + 1} jumps by ${brief(Math.abs(jump), 3)} at ${pointText(x, y)}, inside the cell; make it continuous.`,
        );
      }
    }
  }
  return found;
}

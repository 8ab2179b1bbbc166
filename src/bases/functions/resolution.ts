// Finds the quadrature that the functions of an element need, since an author declares none. That is their
// `Resolution`: the pieces of the reference cell on which they are smooth, and a degree p for which p + 1 Gauss points
// each way suffice on each piece. The method is our own. It raises the rule until the integrals of the squares of the
// functions and of their gradients stop changing, since those are the diagonals of the mass and stiffness matrices.

import { memoize } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { briefNumber, pointText } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import { between, type Point } from '../../core/mesh/point.js';
import { CORNERS, depthInside } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece, type Resolution, type Rule } from '../../core/quadrature.js';
import { isPolynomial } from '../../formula/tree.js';
import type { ShapeFunctions } from './functions.js';
import { cutAtKinks, macroElementSplits, sidesOf, trianglesAtCorners } from './pieces.js';

/** Two rules whose integrals agree to this share have both converged, but for round-off. */
const CONVERGED_ERROR = 1e-11;
/** A series or a rational function may converge no further. Up to this relative error that is not worth a warning. */
export const ACCEPTABLE_QUADRATURE_ERROR = 1e-6;
/** Up to this relative error a basis still serves, with a warning. One with poles near the cell may get no lower. */
export const MAX_USABLE_ERROR = 1e-4;

/** The highest degree tried on the whole cell, or on pieces that the author or the formulas give. */
const MAX_DEGREE = 48;
/** The highest degree tried on each of the usual splits of macro elements. */
const MAX_DEGREE_ON_GUESSED_PIECES = 6;
/** The highest degree tried with a rule that is polar about each corner (Duffy's transformation). */
const MAX_DEGREE_OF_POLAR_RULE = 19;
/** Every degree up to this is tried. Above it the degree grows by a quarter, since each trial costs more. */
const SINGLE_STEPS_UP_TO = 12;
/** Two small rules can both miss a kink near a side, so a rule with this many more points must confirm them. */
const CONFIRMING_POINTS = 9;
/** (N + shift)² is integrated in place of N², since by symmetry a rule can get N² right and still miss a kink in N. */
const VALUE_SHIFT = 0.1;

/** Functions are compared to either side of a border between pieces, at this share of the border's length. */
const STEP_ACROSS_BORDER = 1e-8;
/** From a point nearer to the boundary of the cell, that step could leave the cell. */
const MIN_DEPTH_IN_CELL = 10 * STEP_ACROSS_BORDER;

/** `error` is the relative change of the integrals when the rule is raised further. */
type MeasuredResolution = Resolution & { readonly error: number };

/**
 * The quadrature for some functions. Throws if no rule converges, or if a function jumps inside the cell by more than
 * `tolerance`. `declaredPieces` are those that the author lists, if any.
 */
export function resolutionOf(
  functions: ShapeFunctions,
  tolerance: number,
  declaredPieces?: readonly Piece[],
): MeasuredResolution {
  const resolution = bestResolution(functions, declaredPieces);
  if (!(resolution.error <= MAX_USABLE_ERROR)) throw notSmoothError(resolution.error, declaredPieces !== undefined);
  checkContinuity(functions, resolution, tolerance);
  return resolution;
}

/** Tries the pieces that are known, then the splits of macro elements, and then a polar rule. */
function bestResolution(functions: ShapeFunctions, declaredPieces?: readonly Piece[]): MeasuredResolution {
  const { cell } = functions;
  const knownPieces = cutAtKinks(declaredPieces ?? [CORNERS[cell]], functions.sourceFormulas ?? []);
  const onKnownPieces = raiseDegree(functions, knownPieces, MAX_DEGREE);
  if (onKnownPieces.error < CONVERGED_ERROR) return onKnownPieces;

  if (!declaredPieces && onKnownPieces.error > ACCEPTABLE_QUADRATURE_ERROR) {
    for (const split of macroElementSplits(cell)) {
      const onSplit = raiseDegree(functions, split, MAX_DEGREE_ON_GUESSED_PIECES);
      if (onSplit.error < CONVERGED_ERROR) return onSplit;
    }
  }
  // A rational function may depend on the direction at a corner. A plain rule converges slowly there, a polar one fast.
  if (knownPieces.length === 1) {
    const polar = raiseDegree(functions, trianglesAtCorners(knownPieces[0]), MAX_DEGREE_OF_POLAR_RULE);
    if (polar.error < CONVERGED_ERROR) return polar;
  }
  return onKnownPieces;
}

function notSmoothError(error: number, hasDeclaredPieces: boolean): InputError {
  const finding = `and no quadrature rule settles: their integrals still change by ${briefNumber(error, 1)}`;
  if (hasDeclaredPieces) {
    return new InputError(
      `pieces: the functions are not smooth on these pieces, ${finding}. Put each kink on a border of the pieces.`,
    );
  }
  return new InputError(
    `the functions are not smooth inside the cell, ${finding}. ` +
      'List under "pieces" the sub-cells, each by its corners, on which they are smooth.',
  );
}

/** The lowest degree at which the integrals have converged on these pieces, or else the last degree that was tried. */
function raiseDegree(functions: ShapeFunctions, pieces: readonly Piece[], maxDegree: number): MeasuredResolution {
  const integralsAt = memoize((degree: number) => integralsOfSquares(functions, cellRule(pieces, degree + 1)));
  const relativeChange = (degree: number, higherDegree: number): number => {
    const finer = integralsAt(higherDegree);
    const coarser = integralsAt(degree);
    // The gradient of a constant gives 0/0, which counts as no change.
    return Math.max(...finer.map((integral, k) => Math.abs(integral - coarser[k]) / integral || 0));
  };
  // Functions that are given as code have no formulas, so nothing is known of them.
  const mayHideKinks = !functions.sourceFormulas?.length || !functions.sourceFormulas.every(isPolynomial);
  let degree = 1;
  for (;;) {
    const isLowDegree = degree < SINGLE_STEPS_UP_TO;
    const nextDegree = isLowDegree ? degree + 1 : Math.ceil((5 * degree) / 4);
    const isLastTrial = nextDegree > maxDegree;
    let error = relativeChange(degree, nextDegree);
    const seemsGood = error < CONVERGED_ERROR || (isLastTrial && error < MAX_USABLE_ERROR);
    if (seemsGood && mayHideKinks && isLowDegree) {
      error = Math.max(error, relativeChange(degree, degree + CONFIRMING_POINTS));
    }
    if (error < CONVERGED_ERROR || isLastTrial) return { cell: functions.cell, pieces, degree, error };
    degree = nextDegree;
  }
}

/** Entry 2i is ∫(Nᵢ + `VALUE_SHIFT`)², and entry 2i + 1 is ∫|∇Nᵢ|². */
function integralsOfSquares(functions: ShapeFunctions, { points, weights }: Rule): Float64Array {
  const table = tabulate(functions, points);
  const integrals = new Float64Array(2 * functions.size);
  for (let q = 0; q < weights.length; q++) {
    for (let i = 0; i < functions.size; i++) {
      const k = 3 * (q * functions.size + i);
      integrals[2 * i] += weights[q] * (table[k] + VALUE_SHIFT) ** 2;
      integrals[2 * i + 1] += weights[q] * (table[k + 1] ** 2 + table[k + 2] ** 2);
      if (Number.isFinite(integrals[2 * i] + integrals[2 * i + 1])) continue;
      const where = pointText(points[2 * q], points[2 * q + 1]);
      throw new InputError(`function ${i + 1} or its gradient is not finite at ${where}; check its formula.`);
    }
  }
  return integrals;
}

/** Throws if a function jumps between pieces. A composite rule would not notice, and would give it a finite energy. */
function checkContinuity(functions: ShapeFunctions, { cell, pieces, degree }: Resolution, tolerance: number): void {
  if (pieces.length <= 1) return;
  for (const [from, to] of pieces.flatMap(sidesOf)) {
    const outwardStep: Point = [STEP_ACROSS_BORDER * (to[1] - from[1]), STEP_ACROSS_BORDER * (from[0] - to[0])];
    for (const t of lineRule(degree + 1).points) {
      const point = between(from, to, t);
      if (depthInside(cell, point) >= MIN_DEPTH_IN_CELL) checkJumpsAt(functions, point, outwardStep, tolerance);
    }
  }
}

function checkJumpsAt(functions: ShapeFunctions, [x, y]: Point, [dx, dy]: Point, tolerance: number): void {
  const inner = tabulate(functions, [[x - dx, y - dy]]);
  const outer = tabulate(functions, [[x + dx, y + dy]]);
  for (let i = 0; i < functions.size; i++) {
    const k = 3 * i;
    // Each side's value is carried to the border along its own gradient.
    const jump = outer[k] - inner[k] - (inner[k + 1] + outer[k + 1]) * dx - (inner[k + 2] + outer[k + 2]) * dy;
    if (Math.abs(jump) <= tolerance + ACCEPTABLE_QUADRATURE_ERROR) continue;
    throw new InputError(
      `function ${i + 1} jumps by ${briefNumber(Math.abs(jump), 3)} at ${pointText(x, y)}, inside the cell; ` +
        'make it continuous.',
    );
  }
}

import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import type { Kernel } from '../expression/compile.js';
import type { Expression } from '../expression/tree.js';
import { packPoints, type CellKind, type Point } from '../mesh/cell.js';
import { cellRule } from './quadrature.js';

/** Functions on a reference cell. */
export interface ShapeFunctions {
  readonly cell: CellKind;
  readonly size: number;
  /** Writes each function's value, ∂/∂ξ and ∂/∂η, for point after point. */
  readonly evaluate: Kernel;
  /** The functions as formulas, where they have any. */
  readonly formulas?: () => Expression[];
}

/** Function i belongs to node i. Nodes on the rim come first; functions past the last node are bubbles. */
export interface Element extends ShapeFunctions {
  readonly nodes: readonly Point[];
  /** How closely the nodal property, continuity and degrees are claimed to hold. */
  readonly tolerance: number;
}

/** One element, or one for each kind of cell, with the values of its parameters. */
export interface Basis {
  readonly name: string;
  readonly description: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly elements: readonly Element[];
}

export const DEFAULT_TOLERANCE = 1e-9;
const MOST_DEGREE = 47;

export function elementFor(basis: Basis, kind: CellKind): Element {
  const element = basis.elements.find(({ cell }) => cell === kind);
  if (!element) throw new Error(`${basis.name} has no element for a ${kind}`);
  return element;
}

/** Entry 3·(q·size + i) is function i at point q; its two derivatives follow. */
export function tabulate(functions: ShapeFunctions, points: Float64Array | readonly Point[]): Float64Array {
  const packed = points instanceof Float64Array ? points : packPoints(points);
  const table = new Float64Array((3 * functions.size * packed.length) / 2);
  functions.evaluate(packed, table);
  return table;
}

/** Computes something of an element once. */
export function perElement<E extends ShapeFunctions, T>(compute: (element: E) => T): (element: E) => T {
  const cache = new WeakMap<E, T>();
  return (element) => {
    if (!cache.has(element)) cache.set(element, compute(element));
    return cache.get(element) as T;
  };
}

/**
 * The `degree` that quadrature must allow for: the least p for which `cellRule(cell, p + 1)` integrates the squares
 * of the functions and their gradients. That is a polynomial's own degree, and covers a series just as well.
 * `error` is what remains where no rule is enough, as with a kink inside the cell.
 */
export const quadratureNeed = perElement((element: ShapeFunctions): { degree: number; error: number } => {
  let squares = squareIntegrals(element, 2);
  for (let degree = 1; ;) {
    const next = degree + Math.ceil(degree / 12);
    const finer = squareIntegrals(element, next + 1);
    const error = Math.max(...finer.map((value, k) => Math.abs(value - squares[k]) / value || 0));
    if (error < 1e-11 || next > MOST_DEGREE) return { degree, error };
    [degree, squares] = [next, finer];
  }
});

/** Whether the functions of the nodes add up to 1, so that equal coefficients give a constant. */
export const sumsToOne = perElement((element: Element): boolean => {
  const { points, weights } = cellRule(element.cell, quadratureNeed(element).degree + 1);
  const table = tabulate(element, points);
  return weights.every((_, q) => {
    const sum = element.nodes.reduce((total, _, i) => total + table[3 * (q * element.size + i)], 0);
    return Math.abs(sum - 1) < 1e-11;
  });
});

/** The shift brings in ∫N too: by symmetry, a rule can get a square right and still miss a kink. */
function squareIntegrals(element: ShapeFunctions, n: number): Float64Array {
  const { points, weights } = cellRule(element.cell, n);
  const table = tabulate(element, points);
  const integrals = new Float64Array(2 * element.size);
  for (let q = 0, k = 0; q < weights.length; q++) {
    for (let i = 0; i < element.size; i++, k += 3) {
      integrals[2 * i] += weights[q] * (table[k] + 0.1) ** 2;
      integrals[2 * i + 1] += weights[q] * (table[k + 1] ** 2 + table[k + 2] ** 2);
      if (Number.isFinite(integrals[2 * i] + integrals[2 * i + 1])) continue;
      const where = pointText(points[2 * q], points[2 * q + 1]);
      throw new InputError(`function ${i + 1} or its gradient is not finite at ${where}; check its formula.`);
    }
  }
  return integrals;
}

// Sets of shape functions on a reference cell, with the coordinates ξ and η. A set is made from formulas or from a
// user's code, and further sets are made from it by linear combination and concatenation.

import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { differentiate, withGradient } from '../../formula/differentiate.js';
import { add, constant, isPolynomial, multiply, ZERO, type Expression } from '../../formula/tree.js';
import type { CodeElement } from '../definition.js';
import { withLimits } from './limits.js';

/** A list of functions on a reference cell. */
export interface ShapeFunctions {
  readonly cell: CellKind;
  /** The number of functions. */
  readonly size: number;
  /** Writes the value, ∂/∂ξ and ∂/∂η of function i at point q, starting at out[3·(size·q + i)]. */
  readonly evaluate: Kernel;
  /** Writes ∂²/∂ξ², ∂²/∂ξ∂η and ∂²/∂η² in the layout of `evaluate`. Functions that are given as code lack it. */
  readonly evaluateHessian?: Kernel;
  /** For display: the functions as their author defined them, if they have formulas. See `withWrittenFunctions`. */
  readonly formulas?: () => Expression[];
  /** The formulas of which the functions are combinations. They show where the functions may have kinks. */
  readonly sourceFormulas?: readonly Expression[];
  /** If the functions take their limits at points where they are 0/0: the same functions without that repair. */
  readonly withoutLimits?: ShapeFunctions;
}

/** A table has this many numbers for each function at each point: a value and a gradient, or a Hessian. */
const COMPONENTS = 3;

/** Either `tabulate` or `tabulateHessians`. */
type Tabulator = (functions: ShapeFunctions, points: Float64Array) => Float64Array;

/** Tabulates second derivatives, in the layout of `tabulate`. They are 0 for functions that do not provide them. */
export function tabulateHessians(
  { size, evaluateHessian }: ShapeFunctions,
  points: Float64Array | readonly Point[],
): Float64Array {
  return tabulate({ size, evaluate: evaluateHessian ?? (() => {}) }, points);
}

/** The functions that some formulas define. In the formulas, x and y stand for ξ and η. */
export function formulaFunctions(cell: CellKind, formulas: Expression[]): ShapeFunctions {
  // Few elements need second derivatives, so these are compiled on first use.
  let hessianKernel: Kernel | undefined;
  const functions: ShapeFunctions = {
    cell,
    size: formulas.length,
    evaluate: compile(formulas.flatMap(withGradient)),
    evaluateHessian(points, out) {
      // The slice drops the value and the gradient.
      hessianKernel ??= compile(formulas.flatMap((formula) => withHessian(formula).slice(COMPONENTS)));
      hessianKernel(points, out);
    },
    formulas: () => formulas,
    sourceFormulas: formulas,
  };
  return formulas.every(isPolynomial) ? functions : extendByLimits(functions);
}

/** Gives functions their limits wherever they evaluate to 0/0, as rational ones may at a vertex. */
function extendByLimits(raw: ShapeFunctions): ShapeFunctions {
  const { cell, size, evaluate, evaluateHessian } = raw;
  return {
    ...raw,
    evaluate: withLimits(cell, COMPONENTS * size, evaluate),
    evaluateHessian: evaluateHessian && withLimits(cell, COMPONENTS * size, evaluateHessian),
    withoutLimits: raw,
  };
}

/** A formula f and its derivatives: f, fx, fy, fxx, fxy, fyy. */
export function withHessian(formula: Expression): Expression[] {
  const [value, dx, dy] = withGradient(formula);
  return [value, dx, dy, differentiate(dx, 'x'), differentiate(dx, 'y'), differentiate(dy, 'y')];
}

/** The functions of an element whose author gives code that evaluates them all at one point. */
export function codeFunctions({ cell, nodes, evaluate: evaluateAtPoint }: CodeElement): ShapeFunctions {
  const size = nodes.length;
  const values = new Float64Array(size);
  const xiDerivatives = new Float64Array(size);
  const etaDerivatives = new Float64Array(size);
  return extendByLimits({
    cell,
    size,
    evaluate(points, out) {
      for (let q = 0; 2 * q < points.length; q++) {
        evaluateAtPoint(points[2 * q], points[2 * q + 1], values, xiDerivatives, etaDerivatives);
        for (let i = 0; i < size; i++) {
          const start = COMPONENTS * (size * q + i);
          out[start] = values[i];
          out[start + 1] = xiDerivatives[i];
          out[start + 2] = etaDerivatives[i];
        }
      }
    },
  });
}

/** Function i of the result is Σⱼ weights[i][j]·(function j of the source). */
export function combineFunctions(source: ShapeFunctions, weights: readonly (readonly number[])[]): ShapeFunctions {
  const size = weights.length;
  // Zero weights are skipped, which saves time and keeps a NaN of one function out of those that do not use it.
  const sparseRows = weights.map((row) => {
    const columns = Int32Array.from(row.keys()).filter((j) => row[j] !== 0);
    return { columns, factors: Float64Array.from(columns, (j) => row[j]) };
  });
  const combiningKernel =
    (tabulateSource: Tabulator): Kernel =>
    (points, out) => {
      const table = tabulateSource(source, points);
      for (let q = 0; 2 * q < points.length; q++) {
        for (let i = 0; i < size; i++) {
          const { columns, factors } = sparseRows[i];
          let first = 0;
          let second = 0;
          let third = 0;
          for (let m = 0; m < columns.length; m++) {
            const entry = COMPONENTS * (source.size * q + columns[m]);
            first += factors[m] * table[entry];
            second += factors[m] * table[entry + 1];
            third += factors[m] * table[entry + 2];
          }
          const entry = COMPONENTS * (size * q + i);
          out[entry] = first;
          out[entry + 1] = second;
          out[entry + 2] = third;
        }
      }
    };
  const combineFormulas = (): Expression[] => {
    const formulas = source.formulas?.() ?? [];
    return weights.map((row) => linearCombination(row, formulas));
  };
  return {
    cell: source.cell,
    sourceFormulas: source.sourceFormulas,
    size,
    evaluate: combiningKernel(tabulate),
    evaluateHessian: combiningKernel(tabulateHessians),
    formulas: source.formulas ? combineFormulas : undefined,
  };
}

/** The functions of several sets, one set after another. */
export function concatenateFunctions(sets: readonly ShapeFunctions[]): ShapeFunctions {
  const size = sets.reduce((sum, set) => sum + set.size, 0);
  const concatenatingKernel =
    (tabulateSet: Tabulator): Kernel =>
    (points, out) => {
      let offset = 0;
      for (const set of sets) {
        const table = tabulateSet(set, points);
        const width = COMPONENTS * set.size;
        for (let q = 0; 2 * q < points.length; q++) {
          for (let k = 0; k < width; k++) out[COMPONENTS * size * q + offset + k] = table[width * q + k];
        }
        offset += width;
      }
    };
  const concatenateFormulas = (): Expression[] => sets.flatMap((set) => set.formulas?.() ?? []);
  return {
    cell: sets[0].cell,
    sourceFormulas: sets.flatMap((set) => set.sourceFormulas ?? []),
    size,
    evaluate: concatenatingKernel(tabulate),
    evaluateHessian: concatenatingKernel(tabulateHessians),
    formulas: sets.every((set) => set.formulas) ? concatenateFormulas : undefined,
  };
}

/** The formula Σⱼ weights[j]·formulas[j]. */
export function linearCombination(weights: readonly number[], formulas: readonly Expression[]): Expression {
  return formulas.reduce((sum, formula, j) => add(sum, multiply(constant(weights[j]), formula)), ZERO);
}

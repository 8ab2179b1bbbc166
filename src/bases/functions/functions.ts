import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { differentiate, withGradient } from '../../formula/differentiate.js';
import { add, constant, isPolynomial, multiply, ZERO, type Expression } from '../../formula/tree.js';
import type { CodeElement } from '../definition.js';
import { withLimits } from './limits.js';

/** Functions on a reference cell. */
export interface ShapeFunctions {
  readonly cell: CellKind;
  readonly size: number;
  /** Writes each function's value, ∂/∂ξ and ∂/∂η, for point after point. */
  readonly evaluate: Kernel;
  /** The same for ∂²/∂ξ², ∂²/∂ξ∂η and ∂²/∂η², where they are known. */
  readonly evaluateHessian?: Kernel;
  /** For display: the functions as the author defined them, where they have formulas. See `withWrittenFunctions`. */
  readonly formulas?: () => Expression[];
  /** The formulas that they are combined from, which show where they may have kinks. */
  readonly parts?: readonly Expression[];
  /** For functions that take their limits where they are 0/0: the same as they were given. */
  readonly raw?: ShapeFunctions;
}

/** Tabulates second derivatives, in the layout of `tabulate`. They are 0 where they are not known. */
export function tabulateHessians(
  { size, evaluateHessian }: ShapeFunctions,
  points: Float64Array | readonly Point[],
): Float64Array {
  return tabulate({ size, evaluate: evaluateHessian ?? (() => {}) }, points);
}

export function formulaFunctions(cell: CellKind, formulas: Expression[]): ShapeFunctions {
  let hessians: Kernel | undefined;
  const functions: ShapeFunctions = {
    cell,
    size: formulas.length,
    evaluate: compile(formulas.flatMap(withGradient)),
    evaluateHessian(points, out) {
      hessians ??= compile(formulas.flatMap((formula) => withHessian(formula).slice(3)));
      hessians(points, out);
    },
    formulas: () => formulas,
    parts: formulas,
  };
  return formulas.every(isPolynomial) ? functions : continued(functions);
}

/** The functions with their limits wherever they are 0/0. */
function continued(raw: ShapeFunctions): ShapeFunctions {
  const { cell, size, evaluate, evaluateHessian } = raw;
  return {
    ...raw,
    evaluate: withLimits(cell, 3 * size, evaluate),
    evaluateHessian: evaluateHessian && withLimits(cell, 3 * size, evaluateHessian),
    raw,
  };
}

/** A formula and its derivatives, in the order of `DERIVATIVES`. */
export function withHessian(formula: Expression): Expression[] {
  const [value, dx, dy] = withGradient(formula);
  return [value, dx, dy, differentiate(dx, 'x'), differentiate(dx, 'y'), differentiate(dy, 'y')];
}

export function codeFunctions({ cell, nodes: { length: size }, evaluate }: CodeElement): ShapeFunctions {
  const parts = [new Float64Array(size), new Float64Array(size), new Float64Array(size)] as const;
  return continued({
    cell,
    size,
    evaluate(points, out) {
      for (let q = 0; 2 * q < points.length; q++) {
        evaluate(points[2 * q], points[2 * q + 1], ...parts);
        for (let k = 0; k < 3 * size; k++) out[3 * size * q + k] = parts[k % 3][Math.floor(k / 3)];
      }
    },
  });
}

/** Function i of the result is Σⱼ weights[i][j]·(function j of the source). */
export function combinations(source: ShapeFunctions, weights: readonly (readonly number[])[]): ShapeFunctions {
  const size = weights.length;
  const terms = weights.map((row) => Int32Array.from(row.flatMap((weight, j) => (weight === 0 ? [] : [j]))));
  const factors = weights.map((row) => Float64Array.from(row));
  const { formulas } = source;
  const combined =
    (tabulateSource: typeof tabulateHessians): Kernel =>
    (points, out) => {
      const table = tabulateSource(source, points);
      for (let k = 0; k < (3 * size * points.length) / 2; k++) {
        const i = Math.floor(k / 3) % size;
        const base = 3 * source.size * Math.floor(k / (3 * size)) + (k % 3);
        let sum = 0;
        for (let m = 0; m < terms[i].length; m++) sum += factors[i][terms[i][m]] * table[base + 3 * terms[i][m]];
        out[k] = sum;
      }
    };
  return {
    cell: source.cell,
    parts: source.parts,
    size,
    evaluate: combined(tabulate),
    evaluateHessian: combined(tabulateHessians),
    formulas:
      formulas &&
      (() => {
        const all = formulas();
        return weights.map((row) => linearCombination(row, all));
      }),
  };
}

/** The functions of each part, one part after another. */
export function joined(parts: readonly ShapeFunctions[]): ShapeFunctions {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const formulas = (): Expression[] => parts.flatMap((part) => part.formulas?.() ?? []);
  const concatenated =
    (tabulatePart: typeof tabulateHessians): Kernel =>
    (points, out) => {
      let first = 0;
      for (const part of parts) {
        const table = tabulatePart(part, points);
        const width = 3 * part.size;
        for (let k = 0; k < table.length; k++) out[3 * size * Math.floor(k / width) + first + (k % width)] = table[k];
        first += width;
      }
    };
  return {
    cell: parts[0].cell,
    parts: parts.flatMap((part) => part.parts ?? []),
    size,
    evaluate: concatenated(tabulate),
    evaluateHessian: concatenated(tabulateHessians),
    formulas: parts.every((part) => part.formulas) ? formulas : undefined,
  };
}

export function linearCombination(weights: readonly number[], formulas: readonly Expression[]): Expression {
  return formulas.reduce((sum, formula, j) => add(sum, multiply(constant(weights[j]), formula)), ZERO);
}

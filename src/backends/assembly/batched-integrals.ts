// The weak form for batches of cells. It is linear in the data at each point, so what it gives on the reference cell for a
// 1 there and 0 elsewhere is a column of a table, and a cell's integrals are that table times its data.
import { times } from '../../base/arrays.js';
import type { Element } from '../../bases/element.js';
import { cellValues, type CellValues } from '../../core/cell-values.js';
import { singleCell } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import {
  add,
  apply,
  constantValue,
  divide,
  multiply,
  negate,
  subtract,
  ZERO,
  type Expression,
} from '../../formula/tree.js';
import { addCellMatrix, addCellRowSums, addLoad } from '../../poisson/weak-form.js';
import type { Mapped } from '../batches/batched-map.js';
import type { Integration } from '../integration/cell-data.js';
import { packedSize } from '../kernels/portable/packed.js';
import { allOf, atMost, below, isFiniteValue, type ByCell, type Program } from '../kernels/program.js';

/** Writes a cell's packed matrix, and with a reaction term then its `addCellRowSums`. */
export function matrixIntegration(element: Element, hasReaction: boolean, target: ByCell<Float64Array>): Integration {
  const entries = packedSize(element.size);
  return {
    width: entries,
    integrate(program, order, mapped, [xx, xy, yy, ...others]) {
      const data = [
        ...seenFromReference([xx, xy, yy], mapped),
        ...others.map((each) => multiply(each, mapped.measure)),
      ];
      const reference = onReference(element, order);
      const matrix = tabulated(program, reference, entries, data, addCellMatrix);
      program.write(target, 0, matrix, entries);
      if (hasReaction) {
        program.write(target, entries, tabulated(program, reference, element.size, data, addCellRowSums), element.size);
      }

      // As `checkElliptic` does.
      const [first, second, reaction] = [xx, subtract(yy, multiply(divide(xy, xx), xy)), others[0]].map((value) =>
        program.largest(negate(value)),
      );
      return allOf([
        below(first, ZERO),
        below(second, ZERO),
        atMost(reaction, ZERO),
        isFiniteValue(program.sum([1], matrix)),
      ]);
    },
  };
}

/** Writes a cell's load, and in `totals` ∫f and ∫|f|. */
export function loadIntegration(
  element: Element,
  target: ByCell<Float64Array>,
  totals: ByCell<Float64Array>,
): Integration {
  const { size } = element;
  return {
    width: size,
    integrate(program, order, { measure }, [source]) {
      const reference = onReference(element, order);
      const f = multiply(source, measure);
      program.write(
        target,
        0,
        tabulated(program, reference, size, [f], (cell, [data], load) => addLoad(cell, data, load)),
        size,
      );
      const sums = [f, apply('abs', f)].map((each) => program.sum(reference.weights, each));
      sums.forEach((sum, k) => program.write(totals, k, sum));
      return isFiniteValue(sums[1]);
    },
  };
}

/** J⁻¹·K·J⁻ᵀ times the measure: K as the reference cell sees it. */
export function seenFromReference(
  [xx, xy, yy]: readonly Expression[],
  { inverse: [a, b, c, d], measure }: Mapped,
): Expression[] {
  const between = (p: Expression, q: Expression, r: Expression, s: Expression): Expression => {
    const term = (k: Expression, factor: Expression): Expression => multiply(k, multiply(factor, measure));
    const first = multiply(p, r);
    const second = multiply(q, s);
    const diagonal = xx === yy ? term(xx, add(first, second)) : add(term(xx, first), term(yy, second));
    return add(diagonal, term(xy, add(multiply(p, s), multiply(q, r))));
  };
  return [between(a, b, a, b), between(a, b, c, d), between(c, d, c, d)];
}

function onReference(element: Element, order: number): CellValues {
  const values = cellValues(singleCell(CORNERS[element.cell]), element, order);
  values.reinit(0);
  return values;
}

function asMultiple(datum: Expression): { factor: number; of: Expression } {
  const factor = datum.kind === 'apply' && datum.operator === '*' ? constantValue(datum.operands[1]) : undefined;
  return datum.kind === 'apply' && factor !== undefined ? { factor, of: datum.operands[0] } : { factor: 1, of: datum };
}

function tabulated(
  program: Program,
  reference: CellValues,
  length: number,
  data: readonly Expression[],
  form: (cell: CellValues, data: Float64Array[], result: Float64Array) => void,
): Expression {
  const count = reference.weights.length;
  // Multiples of one column, such as a scalar K gives on a grid, share a table.
  const terms = data.map(asMultiple);
  const parts = [...new Set(terms.map(({ of }) => of))].map((datum) => {
    if (constantValue(datum) === 0) return datum;
    const isSingle = program.isSingle(datum);
    const columns = times(isSingle ? 1 : count, (q) => {
      const unit = data.map(() => new Float64Array(count));
      const column = new Float64Array(length);
      terms.forEach(({ factor, of }, k) => of === datum && unit[k].fill(factor, q, isSingle ? count : q + 1));
      form(reference, unit, column);
      return column;
    });
    return program.product(length, columns.length, (i, q) => columns[q][i], datum);
  });
  return parts.reduce((sum, part) => add(sum, part));
}

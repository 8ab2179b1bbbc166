// The weak form for batches of cells. It is linear in the data at each point, so what it gives on the reference cell for a
// 1 there and 0 elsewhere is a column of a table, and a cell's integrals are that table times its data.
import { times } from '../base/arrays.js';
import { singleCell } from '../element/change-of-basis.js';
import type { Element } from '../element/element.js';
import { add, apply, constantValue, divide, multiply, negate, subtract, type Expression } from '../expression/tree.js';
import type { Program } from '../kernels/program.js';
import { packedSize } from '../linalg/packed.js';
import { CORNERS } from '../mesh/cell.js';
import { OWN } from '../quadrature/batches.js';
import type { Integration } from '../quadrature/cell-data.js';
import { cellValues, type CellValues } from '../space/cell-values.js';
import { addCellMatrix, addCellRowSums, addLoad } from './weak-form.js';

/** Numbers that show a coefficient to be out of its range: the largest of −Kxx, of −det K/Kxx and of −c. */
const CHECKS = 3;

/** Gives a cell's packed matrix and then its `addCellRowSums`. */
export function matrixIntegration(element: Element, hasSink: boolean, counts: (cell: number) => boolean): Integration {
  const entries = packedSize(element.size);
  const checks = OWN + entries + (hasSink ? element.size : 0);
  return {
    width: checks + CHECKS - OWN,
    counts,
    integrate(program, order, { inverse: [a, b, c, d], measure }, [xx, xy, yy, ...others]) {
      // K as the reference cell sees it is J⁻¹·K·J⁻ᵀ.
      const between = (p: Expression, q: Expression, r: Expression, s: Expression): Expression => {
        const term = (k: Expression, factor: Expression): Expression => multiply(k, multiply(factor, measure));
        const [first, second] = [multiply(p, r), multiply(q, s)];
        const diagonal = xx === yy ? term(xx, add(first, second)) : add(term(xx, first), term(yy, second));
        return add(diagonal, term(xy, add(multiply(p, s), multiply(q, r))));
      };
      const data = [
        between(a, b, a, b),
        between(a, b, c, d),
        between(c, d, c, d),
        ...others.map((each) => multiply(each, measure)),
      ];
      const reference = onReference(element, order);
      program.write(OWN, entries, tabulated(program, reference, entries, data, addCellMatrix));
      if (hasSink)
        program.write(OWN + entries, element.size, tabulated(program, reference, element.size, data, addCellRowSums));
      [xx, subtract(yy, multiply(divide(xy, xx), xy)), others[0]].forEach((value, k) =>
        program.write(checks + k, 1, program.largest(negate(value))),
      );
    },
    isSound: (numbers, first) =>
      numbers[first + checks] < 0 &&
      numbers[first + checks + 1] < 0 &&
      numbers[first + checks + 2] <= 0 &&
      Number.isFinite(numbers[first + OWN]),
  };
}

/** Gives a cell's load, and then ∫f and ∫|f|. */
export function loadIntegration(element: Element, counts: (cell: number) => boolean): Integration {
  const { size } = element;
  return {
    width: size + 2,
    counts,
    integrate(program, order, { measure }, [source]) {
      const [reference, f] = [onReference(element, order), multiply(source, measure)];
      const { weights } = reference;
      program.write(
        OWN,
        size,
        tabulated(program, reference, size, [f], (cell, [data], load) => addLoad(cell, data, load)),
      );
      [f, apply('abs', f)].forEach((each, k) =>
        program.write(
          OWN + size + k,
          1,
          program.product(1, weights.length, (_, q) => weights[q], each),
        ),
      );
    },
    isSound: (numbers, first) => Number.isFinite(numbers[first + OWN + size + 1]),
  };
}

function onReference(element: Element, order: number): CellValues {
  const values = cellValues(singleCell(CORNERS[element.cell]), element, order);
  values.reinit(0);
  return values;
}

function tabulated(
  program: Program,
  reference: CellValues,
  length: number,
  data: readonly Expression[],
  form: (cell: CellValues, data: Float64Array[], result: Float64Array) => void,
): Expression {
  const count = reference.weights.length;
  const parts = data.map((datum, k) => {
    if (constantValue(datum) === 0) return datum;
    const columns = times(count, (q) => {
      const [unit, column] = [data.map(() => new Float64Array(count)), new Float64Array(length)];
      unit[k][q] = 1;
      form(reference, unit, column);
      return column;
    });
    return program.product(length, count, (i, q) => columns[q][i], datum);
  });
  return parts.reduce((sum, part) => add(sum, part));
}

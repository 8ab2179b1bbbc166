// Executes the integrands of a form on batches of cells, in the tensor representation (Kirby and Logg, 2006).
//
// An integrand is first pulled back to the reference cell, so that all the geometry is in its coefficients. The element
// matrix is then linear in the values of those coefficients at the quadrature points: it is a fixed table times the
// values. Column q of that table is what the core's local assembly gives for a coefficient that is 1 at point q and 0
// elsewhere.
//
// Nothing is computed on cells here. The functions add formulas to a `Program`, which later runs on many cells at once.
// A value of a program is a column, with a row for each quadrature point or a single row if it is constant on the cell.
// The `measure` of the map is det J, times 2πr on a body of revolution.

import { groupBy, times } from '../../base/arrays.js';
import type { Element } from '../../bases/element.js';
import { cellValues } from '../../bases/values.js';
import {
  DX,
  DY,
  mapCoefficients,
  VALUE,
  withConstantTrial,
  type Derivative,
  type Integrand,
  type Term,
} from '../../core/form.js';
import { addLocalMatrix, addLocalVector } from '../../core/local-assembly.js';
import { singleCell } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import type { CellValues } from '../../core/space.js';
import { add, apply, constantValue, multiply, ONE, ZERO, type Expression } from '../../formula/tree.js';
import { isPrincipal } from '../forms/cell-terms.js';
import { coercivityTests } from '../forms/coercivity.js';
import { coefficientOf, withCoefficients } from '../forms/formula-form.js';
import type { BatchIntegration } from '../integration/cell-quadrature.js';
import { packedSize } from '../kernels/portable/packed.js';
import { allOf, isFiniteValue, type ByCell, type Program } from '../kernels/program.js';
import type { MappedPoints } from './batched-map.js';

/** Writes the packed element matrix of each cell to `target`, followed by its row sums a(1, Nᵢ) if those are not 0. */
export function matrixIntegration(
  element: Element,
  bilinear: Integrand<unknown>,
  target: ByCell<Float64Array>,
): BatchIntegration {
  const entries = packedSize(element.size);
  return {
    resultCount: entries,
    integrate(program, order, mapped, values) {
      const physical = withCoefficients(bilinear, values);
      const pulledBack = pullBack(physical, mapped);
      const shapes = referenceValues(element, order);
      const matrix = tableTimesValues(program, pulledBack, shapes, entries, addLocalMatrix);
      // `write` takes the index among the cell's numbers at which to start, and last how many rows to store.
      program.write(target, 0, matrix, entries);
      const ofConstant = withConstantTrial(pulledBack);
      if (ofConstant.length > 0) {
        const rowSums = tableTimesValues(program, ofConstant, shapes, element.size, addLocalVector);
        program.write(target, entries, rowSums, element.size);
      }
      // A cell is accepted if its coefficients keep the matrix definite, and the first entry of that is finite.
      return allOf([...coercivityTests(program, physical), isFiniteValue(program.sum([1], matrix))]);
    },
  };
}

/** Writes the element vector of each cell to `loads`. To `totals` it writes ∫f and ∫|f|, for the coefficient f of v. */
export function loadIntegration(
  element: Element,
  linear: Integrand<unknown>,
  { loads, totals }: { readonly loads: ByCell<Float64Array>; readonly totals: ByCell<Float64Array> },
): BatchIntegration {
  const { size } = element;
  return {
    resultCount: size,
    integrate(program, order, mapped, values) {
      const pulledBack = pullBack(withCoefficients(linear, values), mapped);
      const shapes = referenceValues(element, order);
      program.write(loads, 0, tableTimesValues(program, pulledBack, shapes, size, addLocalVector), size);
      const f = coefficientOf(pulledBack, VALUE) ?? ZERO;
      const integralOfSize = program.sum(shapes.weights, apply('abs', f));
      program.write(totals, 0, program.sum(shapes.weights, f));
      program.write(totals, 1, integralOfSize);
      return isFiniteValue(integralOfSize);
    },
  };
}

/** The integrand on the reference cell that has the same integral. In it, DX and DY stand for ∂/∂ξ and ∂/∂η. */
function pullBack(integrand: Integrand<Expression>, mapped: MappedPoints): Integrand<Expression> {
  // The principal part, which is the terms A∇u·∇v, is pulled back as a tensor, and any other term by the chain rule.
  const terms: Term<Expression>[] = [];
  if (integrand.some(isPrincipal)) {
    const entry = (test: Derivative, trial: Derivative): Expression => coefficientOf(integrand, test, trial) ?? ZERO;
    const [xx, xy, yy] = pullBackTensor([entry(DX, DX), entry(DX, DY), entry(DY, DY)], mapped);
    terms.push(
      { coefficient: xx, trial: DX, test: DX },
      { coefficient: xy, trial: DY, test: DX },
      { coefficient: xy, trial: DX, test: DY },
      { coefficient: yy, trial: DY, test: DY },
    );
  }
  for (const { coefficient, trial, test } of integrand.filter((term) => !isPrincipal(term))) {
    for (const ofTrial of chainRule(trial, mapped)) {
      for (const ofTest of chainRule(test, mapped)) {
        const factor = multiply(multiply(ofTrial.factor, ofTest.factor), mapped.measure);
        terms.push({ coefficient: multiply(coefficient, factor), trial: ofTrial.derivative, test: ofTest.derivative });
      }
    }
  }
  return terms;
}

/** A derivative in x or y as a combination of those in ξ and η. */
function chainRule(
  derivative: Derivative | undefined,
  { inverse: [dXiDx, dXiDy, dEtaDx, dEtaDy] }: MappedPoints,
): { derivative?: Derivative; factor: Expression }[] {
  if (derivative === undefined || derivative === VALUE) return [{ derivative, factor: ONE }];
  return [
    { derivative: DX, factor: derivative === DX ? dXiDx : dXiDy },
    { derivative: DY, factor: derivative === DX ? dEtaDx : dEtaDy },
  ];
}

/** The pull-back J⁻¹·A·J⁻ᵀ·det J of a symmetric tensor A. Both are given by their entries xx, xy and yy. */
export function pullBackTensor(
  [xx, xy, yy]: readonly Expression[],
  { inverse: [dXiDx, dXiDy, dEtaDx, dEtaDy], measure }: MappedPoints,
): Expression[] {
  const weighted = (entry: Expression, factor: Expression): Expression => multiply(entry, multiply(factor, measure));
  /** p·A·r·det J, for two vectors p and r. */
  const product = ([px, py]: Expression[], [rx, ry]: Expression[]): Expression => {
    const alongX = multiply(px, rx);
    const alongY = multiply(py, ry);
    const diagonal = xx === yy ? weighted(xx, add(alongX, alongY)) : add(weighted(xx, alongX), weighted(yy, alongY));
    return add(diagonal, weighted(xy, add(multiply(px, ry), multiply(py, rx))));
  };
  const gradXi = [dXiDx, dXiDy];
  const gradEta = [dEtaDx, dEtaDy];
  return [product(gradXi, gradXi), product(gradXi, gradEta), product(gradEta, gradEta)];
}

/** The shape functions on the reference cell itself, at the rule with `order` Gauss points each way. */
function referenceValues(element: Element, order: number): CellValues {
  const values = cellValues(singleCell(CORNERS[element.cell]), element, order);
  const onlyCell = 0;
  values.reinit(onlyCell);
  return values;
}

/** Emits the products of tables and coefficients that give the `length` numbers which `addLocal` would compute. */
function tableTimesValues(
  program: Program,
  integrand: Integrand<Expression>,
  shapes: CellValues,
  length: number,
  addLocal: typeof addLocalMatrix,
): Expression {
  const pointCount = shapes.weights.length;
  // Coefficients that are multiples of one expression, as those of a scalar A on a grid are, share one table.
  const multiples = mapCoefficients(integrand, asMultiple);
  let sum = ZERO;
  for (const [base, terms] of groupBy(multiples, ({ coefficient }) => coefficient.base)) {
    if (constantValue(base) === 0) continue;
    // An expression with one value for the whole cell needs only one column.
    const isUniform = program.hasSingleRow(base);
    const columns = times(isUniform ? 1 : pointCount, (q) => {
      const unit = mapCoefficients(terms, ({ factor }) =>
        new Float64Array(pointCount).fill(factor, q, isUniform ? pointCount : q + 1),
      );
      const column = new Float64Array(length);
      addLocal(unit, shapes, column);
      return column;
    });
    sum = add(
      sum,
      program.product(length, columns.length, (i, q) => columns[q][i], base),
    );
  }
  return sum;
}

/** Writes an expression as base·factor, with a constant factor. */
function asMultiple(expression: Expression): { base: Expression; factor: number } {
  if (expression.kind === 'apply' && expression.operator === '*') {
    const factor = constantValue(expression.operands[1]);
    if (factor !== undefined) return { base: expression.operands[0], factor };
  }
  return { base: expression, factor: 1 };
}

import { SparseCholesky } from '../backends/algebra/cholesky.js';
import { galerkinProduct } from '../backends/algebra/galerkin.js';
import { packedIndex } from '../backends/algebra/packed.js';
import { removeMeans } from '../backends/integration/integrals.js';
import { emptyLog } from '../backends/integration/projection.js';
import { packedSize } from '../backends/kernels/portable/packed.js';
import { addTo, times } from '../base/arrays.js';
import type { Basis } from '../bases/element.js';
import { matrixOfRows } from '../core/algebra/builder.js';
import { multiplyVector } from '../core/algebra/sparse.js';
import { cellValues, facetValuesOf, type CellValues } from '../core/cell-values.js';
import { addValues, ConstraintBuilder, constraintMatrix, expand, restrict } from '../core/constraints.js';
import type { Field } from '../core/field.js';
import { dofsOfCell, spaceFor } from '../core/space.js';
import { constrainToData, dirichletData } from './conditions/dirichlet.js';
import { naturalFacets } from './conditions/natural.js';
import { pointLoads } from './conditions/point-loads.js';
import { dofsOfCells, pureNeumannCells, removeRedundancy } from './conditions/pure-neumann.js';
import { constrainTies } from './conditions/ties.js';
import { coefficientFormulas, valuesOf } from './problem/coefficients.js';
import type { Setting } from './problem/setting.js';
import { addCellMatrix, addFacetMatrix, addLoad } from './weak-form.js';

/**
 * The finite-element method as a textbook has it, with no fast path: one Gauss rule, one matrix, a direct solve. It is the
 * place to start reading, and the tests hold every tuned path to it. It suits small meshes and smooth data.
 */
export function solveTextbook(setting: Setting, basis: Basis, extraPoints = 6): Field {
  const { mesh, materials, boundary } = setting;
  const space = spaceFor(setting, basis);

  // A = Σ a(Nⱼ, Nᵢ) and b = Σ l(Nᵢ), over the cells and then over the facets with a Neumann or Robin condition.
  const rows = times(space.dofs, () => new Map<number, number>());
  const b = new Float64Array(space.dofs);
  const hasSink = new Set<number>();
  const addToMatrix = (cell: number, integrate: (local: Float64Array) => void): void => {
    const dofs = dofsOfCell(space, cell);
    const local = new Float64Array(packedSize(dofs.length));
    integrate(local);
    dofs.forEach((row, i) => dofs.forEach((column, j) => addTo(rows[row], column, local[packedIndex(i, j)])));
  };
  const addToLoad = (cell: number, values: CellValues, data: Float64Array): void => {
    const local = new Float64Array(values.size);
    addLoad(values, data, local);
    dofsOfCell(space, cell).forEach((dof, i) => (b[dof] += local[i]));
  };
  for (const { element, first, end } of space.blocks) {
    const values = cellValues(mesh, element, element.degree + 1 + extraPoints);
    for (let cell = first; cell < end; cell++) {
      values.reinit(cell);
      const material = materials.list[materials.ofCell[cell]];
      const coefficients = coefficientFormulas(material).map((formula) => valuesOf(formula, values.points));
      addToMatrix(cell, (local) => addCellMatrix(values, coefficients, local));
      addToLoad(cell, values, valuesOf(material.source, values.points));
      if (coefficients[3].some((c) => c > 0)) hasSink.add(cell);
    }
  }
  const valuesOn = facetValuesOf(space);
  for (const { facet, alpha, value } of naturalFacets(space, setting, emptyLog())) {
    addToLoad(facet >> 2, valuesOn(facet), value);
    if (!alpha) continue;
    addToMatrix(facet >> 2, (local) => addFacetMatrix(valuesOn(facet), alpha, local));
    hasSink.add(facet >> 2);
  }
  for (const { cell, load } of pointLoads(space, setting.problem)) {
    dofsOfCell(space, cell).forEach((dof, i) => (b[dof] += load[i]));
  }
  const A = matrixOfRows(rows, space.dofs);

  // u = C·û + g holds the Dirichlet data, the floating and periodic ties, and one dof of each part on which u is free by a constant.
  const builder = new ConstraintBuilder();
  const dirichlet = dirichletData(space, boundary);
  constrainToData(builder, dirichlet);
  constrainTies(builder, space, setting.ties, dirichlet.reach);
  removeRedundancy(builder, space, setting);
  const pureNeumann = pureNeumannCells(setting, (cell) => hasSink.has(cell)).map((cells) => dofsOfCells(space, cells));
  for (const [dof] of pureNeumann) builder.add([[dof, 1]], 0);
  const constraints = builder.build(space.dofs);

  // CᵀAC·û = Cᵀ(b − A·g)
  const g = new Float64Array(space.dofs);
  const Ag = new Float64Array(space.dofs);
  addValues(constraints, g);
  multiplyVector(A, g, Ag);
  const u = b.map((value, dof) => value - Ag[dof]);
  const unknowns = restrict(constraints, u);
  new SparseCholesky(galerkinProduct(A, constraintMatrix(constraints))).apply(unknowns, unknowns);
  expand(constraints, u);
  addValues(constraints, u);

  const field = { space, coefficients: u, level: 0 };
  removeMeans(field, pureNeumann);
  return field;
}

import { largestMagnitude, sumOf } from '../base/arrays.js';
import type { Basis } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { assembleMatrix, assembleVector } from '../core/assemble.js';
import { Field } from '../core/field.js';
import { ALL_CELLS, timesV, withConstantTrial, type Form } from '../core/form.js';
import { localIntegrals, type QuadratureOptions } from '../core/integration-points.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { solve } from '../core/solve.js';
import { dirichletData } from './conditions/dirichlet.js';
import { dofsOfCells, pureNeumannCells } from './conditions/pure-neumann.js';
import { constraintsOf } from './constraints.js';
import { weakFormOf } from './forms.js';
import type { Problem } from './problem/problem.js';
import { settingOf, type Setting } from './problem/setting.js';
import { spaceFor } from './space.js';

/**
 * The finite-element method as a textbook has it: one Gauss rule, one matrix and a direct solve, all by the core. It
 * takes no fast path, and the tests hold every fast path to it. It suits small meshes and smooth data.
 */
export function solveTextbook(problem: Problem, mesh: Mesh, basis: Basis, options?: QuadratureOptions): Field {
  // The copy has no `grid` and new corners, so that even its edges and dofs are found in the plain way, and not by the
  // shortcuts for a regular grid or from a cache.
  const setting = settingOf(problem, { ...mesh, corners: mesh.corners.slice(), grid: undefined });
  const space = spaceFor(setting, basis);

  const { bilinear, linear } = weakFormOf(setting);
  const A = assembleMatrix(bilinear, space, options);
  const b = assembleVector(linear, space, options);

  // On a part of the domain with nothing but Neumann conditions, u is decided only up to a constant. One dof of each
  // such part is fixed for the solve, and the constant is chosen afterwards.
  const freeParts = pureNeumannParts(setting, space, bilinear);
  const constraints = constraintsOf(setting, space, dirichletData(space, setting.boundary));
  for (const [dof] of freeParts) constraints.add([[dof, 1]], 0);
  const u = solve(A, b, constraints.build(space.dofs));

  // The constant gives u the mean 0 on its part. The integrals ∫Nᵢ are the vector of the form ∫v dx, and `space.unity`
  // holds the coefficients of the function 1.
  const integrals = assembleVector([{ over: ALL_CELLS, integrand: timesV(1) }], space, options);
  for (const dofs of freeParts) {
    const area = sumOf(dofs, (dof) => integrals[dof] * space.unity[dof]);
    const mean = sumOf(dofs, (dof) => integrals[dof] * u[dof]) / area;
    for (const dof of dofs) u[dof] -= mean * space.unity[dof];
  }
  return new Field(space, u);
}

/** The dofs of each connected part of the domain that has no Dirichlet side, and on which a(1, v) is 0. */
function pureNeumannParts(setting: Setting, space: BasisSpace, bilinear: Form): number[][] {
  const cellsWithRowSums = new Set<number>();
  for (const { cell, integrand } of localIntegrals(bilinear, space)) {
    if (withConstantTrial(integrand).some(({ coefficient }) => largestMagnitude(coefficient) > 0)) {
      cellsWithRowSums.add(cell);
    }
  }
  return pureNeumannCells(setting, (cell) => cellsWithRowSums.has(cell)).map((cells) => dofsOfCells(space, cells));
}

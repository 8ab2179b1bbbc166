import type { Basis } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { cellCount, kindOf, type Mesh } from '../mesh/mesh.js';
import { assembleMatrix } from './assemble.js';
import { dirichletEdges } from './boundary.js';
import { integrateCells } from './cell-system.js';
import { addNaturalConditions } from './natural.js';
import type { Problem } from './problem.js';
import { settingOf } from './solve.js';
import { createSpace } from './space.js';

/** a(Nᵢ, Nⱼ) for all unknowns, with nothing eliminated: those on the rims of cells first, then the inner ones. */
export function stiffnessMatrix(problem: Problem, mesh: Mesh, basis: Basis): SparseMatrix {
  const setting = settingOf(problem, mesh, () => {});
  const space = createSpace(mesh, basis, dirichletEdges(setting.boundary));
  const system = integrateCells(space, setting.materials, { condense: false });
  addNaturalConditions(system, setting);
  const stride = Math.max(...basis.elements.map(({ size }) => size));
  const unknowns = new Int32Array(stride * cellCount(mesh)).fill(-1);
  let count = space.free;
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const element = space.element(kindOf(mesh, cell));
    const rim = layoutOf(element).rim.length;
    for (let i = 0; i < element.size; i++) {
      const dof = i < rim ? space.rimDofs[cell * space.rimStride + i] : count++;
      if (i >= rim || dof < space.free) unknowns[cell * stride + i] = dof;
    }
  }
  return assembleMatrix({ free: count, rimDofs: unknowns, rimStride: stride, ...system.matrices });
}

// The weak form of analytic OMSE (the method with optimal basis functions) on one rectangular cell, in the tensor
// product of the line basis: polynomials φ₀, …, φₙ on [0, 1], with φ₀ = 1 − s and φₙ = s. A function on a cell is a
// matrix here, whose entry (j, i) is the coefficient of φᵢ(x)·φⱼ(y). A load has the same layout.

import { Matrix } from 'ml-matrix';
import { CellQuadrature } from '../../backends/integration/cell-quadrature.js';
import { DataFunction } from '../../backends/integration/data-function.js';
import type { QuadratureLog } from '../../backends/integration/quadrature-log.js';
import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { MappedRule } from '../../core/mapped-rule.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Resolution } from '../../core/quadrature.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { Ansatz } from '../ansatz.js';
import { widthOf, type Grid } from '../grid.js';
import type { SpectralBasis } from '../line-basis.js';
import type { ConstantCoefficients } from '../requirements.js';

export interface SpectralProblem {
  /** The present solution: a fixed lifting of the Dirichlet data, plus a product h(x)·H(y) for each other node. */
  readonly ansatz: Ansatz;
  /** The line basis of the ansatz. */
  readonly line: SpectralBasis;
  readonly coefficients: ConstantCoefficients;
}

/** What quadrature must know of the products φᵢ(x)·φⱼ(y). */
export function resolutionOfProducts({ n }: SpectralBasis): Resolution {
  return { cell: 'quad', pieces: [CORNERS.quad], degree: n };
}

/** ∫f·φᵢ(x)·φⱼ(y) for each cell, by the Gauss rule that the source f needs there. */
export function cellLoads(grid: Grid, line: SpectralBasis, setting: Setting, log: QuadratureLog): Matrix[] {
  const { mesh, materials, samples } = setting;
  const resolution = resolutionOfProducts(line);
  const ruleOf = memoize((order: number) => new MappedRule(mesh, 'quad', cellRule(resolution.pieces, order)));
  const sourceOf = memoize((material: Material) => {
    const data = [new DataFunction(material.source, samples.get(material))];
    return new CellQuadrature({ mesh, resolution, data, shapeFactors: 1, ruleOf, log });
  });
  // Entry (q, i) is φᵢ at Gauss point q, times that point's weight.
  const weightedBasisOf = memoize((order: number) => {
    const { points, weights } = lineRule(order);
    return new Matrix(Array.from(points, line.values)).mulColumnVector([...weights]);
  });
  return times(cellCount(mesh), (cell) => {
    const source = sourceOf(materials.list[materials.ofCell[cell]]);
    source.reinit(cell);
    // The source is the only data function, and has been evaluated at order × order points.
    const order = Math.sqrt(source.values[0].length);
    const f = Matrix.from1DArray(order, order, source.values[0]);
    const weightedBasis = weightedBasisOf(order);
    const area = widthOf(grid, cell, 0) * widthOf(grid, cell, 1);
    return weightedBasis.transpose().mmul(f).mmul(weightedBasis).mul(area);
  });
}

/**
 * a(u, φᵢ(x)·φⱼ(y)) over a cell of width w and height h, by sum factorisation. With the line's mass and stiffness
 * matrices M and S it is M·u·(kx·h/w·S + reaction·w·h·M) + ky·w/h·S·u·M.
 */
export function applyForm(
  grid: Grid,
  { mass, stiffness }: SpectralBasis,
  { diffusion: [kx, ky], reaction }: ConstantCoefficients,
  cell: number,
  u: Matrix,
): Matrix {
  const width = widthOf(grid, cell, 0);
  const height = widthOf(grid, cell, 1);
  const operatorInX = Matrix.mul(stiffness, (kx * height) / width).add(Matrix.mul(mass, reaction * width * height));
  const diffusionInY = Matrix.mul(stiffness.mmul(u).mmul(mass), (ky * width) / height);
  return mass.mmul(u).mmul(operatorInX).add(diffusionInY);
}

/** The present solution u in a cell, and `Au`, which is `applyForm` of it. */
export function applyFormToAnsatz(problem: SpectralProblem, cell: number): { u: Matrix; Au: Matrix } {
  const { ansatz, line, coefficients } = problem;
  const { grid, lifting } = ansatz;
  const size = line.n + 1;
  const tensor = new Float64Array(size * size);
  ansatz.writeCellTensor(cell, tensor);
  const u = Matrix.from1DArray(size, size, tensor);
  if (lifting.offset === 0) return { u, Au: applyForm(grid, line, coefficients, cell, u) };

  // The offset is a constant in the lifting. Its diffusion is 0 but for round-off, which could swamp the rest. So it
  // gets the reaction alone.
  const offset = new Matrix(size, size);
  for (const j of [0, line.n]) {
    for (const i of [0, line.n]) offset.set(j, i, lifting.offset);
  }
  const reactionOfOffset = applyForm(grid, line, { ...coefficients, diffusion: [0, 0] }, cell, offset);
  return { u, Au: applyForm(grid, line, coefficients, cell, Matrix.sub(u, offset)).add(reactionOfOffset) };
}

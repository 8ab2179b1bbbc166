import { dot } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { constantValue } from '../expression/tree.js';
import { residualOf } from '../fem/assemble.js';
import { assignConditions, dirichletEdges } from '../fem/boundary.js';
import type { Problem } from '../fem/problem.js';
import { discretise, finish } from '../fem/solve.js';
import { cellCount, vertexCount, type Mesh } from '../mesh/mesh.js';
import { Ansatz } from './ansatz.js';
import { fineMesh, gridOf, nodeAt } from './grid.js';
import { splineLine } from './line.js';
import { improveSharedFunction } from './shared-step.js';
import { SplineStep } from './spline-step.js';
import { fineCorner } from './step-matrix.js';
import { fixedNodeValues, sweepUntilSettled, type OmseSolved, type SweepOptions } from './sweeps.js';

export interface SplineOptions extends SweepOptions {
  /** Pieces to a cell. */
  readonly r: number;
  readonly form: 'symmetric' | 'free' | 'shared';
}

export function requireDiagonalDiffusion({ material, regions }: Problem): void {
  for (const { diffusion } of [material, ...regions.map((region) => region.material)]) {
    if (constantValue(diffusion.entries[1]) === 0) continue;
    throw new InputError(
      `${diffusion.place}: OMSE needs a scalar or diagonal diffusion; for a full matrix use a basis such as lagrange:degree=3.`,
    );
  }
}

/** OMSE with piecewise linear functions. The result is a bilinear function on the grid refined r times. */
export function solveSpline(problem: Problem, mesh: Mesh, options: SplineOptions): OmseSolved {
  const { r, form, bilinear, warn } = options;
  requireDiagonalDiffusion(problem);
  const grid = gridOf(mesh);
  const discrete = discretise(problem, fineMesh(grid, r), bilinear, warn);
  const { system, u } = discrete;
  const boundary = assignConditions(problem.conditions, grid.mesh, () => {});
  if (r * dirichletEdges(boundary).length !== dirichletEdges(discrete.setting.boundary).length) {
    throw new InputError(
      'OMSE needs each Dirichlet condition to end at a node of the grid; change the number of cells.',
    );
  }
  const ansatz = new Ansatz(
    grid,
    splineLine(r),
    boundary,
    fixedNodeValues(grid, boundary, bilinear, () => {}),
  );

  const perCell = (r + 1) ** 2;
  const cornerOf = [0, 1, 2, 3].map((a) => fineCorner(system, a & 1, a >> 1));
  const dofOf = new Int32Array(perCell * cellCount(mesh));
  for (let k = 0, cell = 0; k < dofOf.length; cell++) {
    for (let j = 0; j <= r; j++) {
      for (let i = 0; i <= r; i++) {
        const piece = cell * r * r + Math.min(j, r - 1) * r + Math.min(i, r - 1);
        dofOf[k++] = system.space.rimDofs[4 * piece + cornerOf[Number(i === r) + 2 * Number(j === r)]];
      }
    }
  }
  const tensor = new Float64Array(perCell);
  const expand = (): void => {
    for (let cell = 0; cell < cellCount(mesh); cell++) {
      ansatz.tensorOf(cell, tensor);
      for (let k = 0; k < perCell; k++) u[dofOf[cell * perCell + k]] = tensor[k];
    }
  };
  expand();
  const residual = residualOf(system, u, 'all');
  const fine = { system, loads: new Float64Array(dofOf.length) };
  const base = -dot(u, system.load) - dot(u, residual);
  for (let k = 0; k < dofOf.length; k++) {
    fine.loads[k] = residual[dofOf[k]];
    residual[dofOf[k]] = 0;
  }

  const steps = [0, 1].map((axis) => new SplineStep(ansatz, fine, axis, form !== 'free'));
  const sweep = (): number => {
    if (form === 'shared') {
      improveSharedFunction(ansatz, steps);
      return steps[0].solveAmplitudes();
    }
    steps[0].prepare();
    steps[0].solve();
    steps[1].prepare();
    return steps[1].solve();
  };
  steps[0].prepare();
  const { history, note } = sweepUntilSettled(ansatz, base, steps[0].solveAmplitudes(), sweep, options);
  expand();

  const functions = {
    shared: Math.min(1, ansatz.freeCount),
    symmetric: 2 * ansatz.freeCount,
    free: ansatz.halfCount(),
  }[form];
  return {
    ...finish(
      discrete,
      history.length - 1,
      onFixedNodes(residualOf(system, u, 'all'), ansatz, dofOf, system.space.free),
    ),
    dofs: vertexCount(mesh) + functions * (r - 1),
    unknowns: ansatz.freeCount + functions * (r - 1),
    insulatedEdges: boundary.insulated.length,
    optimisation: { nodes: vertexCount(mesh), history, note, functions: () => ansatz.sampled(r) },
  };
}

/** Free points of the fine grid keep a residual. Each fixed node of the grid takes its hat function's share of it. */
function onFixedNodes(
  residual: Float64Array,
  { grid, line, freeIndex }: Ansatz,
  dofOf: Int32Array,
  free: number,
): Float64Array {
  const size = line.n + 1;
  for (let k = 0; k < dofOf.length; k++) {
    if (dofOf[k] >= free) continue;
    const cell = Math.floor(k / (size * size));
    for (let corner = 0; corner < 4; corner++) {
      if (freeIndex[nodeAt(grid, cell, corner)] >= 0) continue;
      const share = line.hats[corner & 1][k % size] * line.hats[corner >> 1][Math.floor(k / size) % size];
      residual[dofOf[cell * size * size + line.n * ((corner & 1) + size * (corner >> 1))]] +=
        share * residual[dofOf[k]];
    }
    residual[dofOf[k]] = 0;
  }
  return residual;
}

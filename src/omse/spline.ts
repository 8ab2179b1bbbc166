import type { CellSystem } from '../backends/assembly/cell-system.js';
import { constrainedFlags } from '../backends/assembly/constrained-vectors.js';
import { subtractProduct } from '../backends/assembly/residual.js';
import { packedSize } from '../backends/kernels/portable/packed.js';
import { Workspace } from '../backends/kernels/workspace.js';
import { dot, sumOf } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { floats } from '../base/memory.js';
import { createSpace } from '../bases/space.js';
import { packedIndex } from '../core/local-assembly.js';
import { cellCount, vertexCount } from '../core/mesh/mesh.js';
import { discretise, type Discrete } from '../poisson/discretise.js';
import { measureGalerkin, type SolveRecord } from '../poisson/figures/solved.js';
import { assignConditions, dirichletEdges } from '../poisson/problem/boundary.js';
import type { Setting } from '../poisson/problem/setting.js';
import { Ansatz } from './ansatz.js';
import { nodeAt, type Grid } from './grid.js';
import { splineLine } from './line.js';
import { fixedNodeValues } from './problem.js';
import { improveSharedFunction } from './shared-step.js';
import { SplineStep } from './spline-step.js';
import { fineCorner } from './step-matrix.js';
import { sweepUntilSettled, type OmseSolved, type SweepOptions } from './sweeps.js';

export interface SplineOptions extends SweepOptions {
  /** Pieces to a cell. */
  readonly r: number;
  readonly form: 'symmetric' | 'free' | 'shared';
}

/** OMSE with piecewise linear functions. The result is a bilinear function on `fineMesh(grid, r)`, the setting's mesh. */
export function solveSpline(grid: Grid, setting: Setting, options: SplineOptions): OmseSolved {
  const { r, form, bilinear } = options;
  const { mesh } = grid;
  // The ansatz has its own level. Pinning a dof would cost its node its functions, so a spring holds it instead.
  // The sweeps run in JavaScript, and assembly alone does not pay for WebAssembly.
  const discrete = discretise(setting, createSpace(setting.mesh, bilinear), {
    level: 0,
    pin: false,
    workspace: new Workspace(),
  });
  const { system, constraints } = discrete;
  const { space } = system;
  for (const { pinnedCell } of discrete.pureNeumann) addSpring(system, pinnedCell);
  const boundary = assignConditions(setting.problem.conditions, mesh);
  if (r * dirichletEdges(boundary).length !== dirichletEdges(setting.boundary).length) {
    throw new InputError(
      'OMSE needs each Dirichlet condition to end at a node of the grid; change the number of cells.',
    );
  }
  const ansatz = new Ansatz(
    grid,
    splineLine(r),
    boundary,
    fixedNodeValues(space, discrete.dirichlet, vertexCount(mesh)),
  );
  const u = floats(space.dofs);
  const field = { space, coefficients: u, level: 0 };

  const perCell = (r + 1) ** 2;
  const cornerOf = [0, 1, 2, 3].map((a) => fineCorner(system, a & 1, a >> 1));
  const dofOf = new Int32Array(perCell * cellCount(mesh));
  for (let k = 0, cell = 0; k < dofOf.length; cell++) {
    for (let j = 0; j <= r; j++) {
      for (let i = 0; i <= r; i++) {
        const piece = cell * r * r + Math.min(j, r - 1) * r + Math.min(i, r - 1);
        dofOf[k++] = space.cellDofs[4 * piece + cornerOf[Number(i === r) + 2 * Number(j === r)]];
      }
    }
  }
  const tensor = new Float64Array(perCell);
  const spread = (): void => {
    for (let cell = 0; cell < cellCount(mesh); cell++) {
      ansatz.tensorOf(cell, tensor);
      for (let k = 0; k < perCell; k++) u[dofOf[cell * perCell + k]] = tensor[k];
    }
  };
  spread();
  const residual = system.load.slice();
  subtractProduct(system, field, residual);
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
  const roundOff = roundOffIn(discrete);
  const { history, notes } = sweepUntilSettled(
    ansatz,
    base,
    steps[0].solveAmplitudes(),
    sweep,
    options,
    roundOff.levelDoubt,
  );
  spread();

  const functions = {
    shared: Math.min(1, ansatz.freeCount),
    symmetric: 2 * ansatz.freeCount,
    free: ansatz.halfCount(),
  }[form];
  residual.set(system.load);
  const condensedEnergy = subtractProduct(system, field, residual);
  gatherToFixedNodes(residual, ansatz, dofOf, constrainedFlags(constraints));
  const nodalFluxes = new Map(Array.from(constraints.constrained, (dof) => [dof, -residual[dof]]));
  const solved = measureGalerkin({
    discrete,
    field,
    nodalFluxes,
    condensedEnergy,
    leastFlow: 0,
    iterations: history.length - 1,
  });
  return {
    ...solved,
    record: { ...solved.record, ...roundOff },
    dofs: vertexCount(mesh) + functions * (r - 1),
    unknowns: ansatz.freeCount + functions * (r - 1),
    insulatedEdges: boundary.insulated.length,
    optimisation: { nodes: vertexCount(mesh), history, notes, functions: () => ansatz.sampled(r) },
  };
}

/** The sweeps work on assembled matrices, so their round-off grows with contrast, and where only a weak sink holds u. */
function roundOffIn({ system, constraints, pureNeumann }: Discrete): Pick<SolveRecord, 'contrast' | 'levelDoubt'> {
  const { matrices, cellRowSums: absorption = [], facetRowSums: transfer = [] } = system;
  let least = Infinity;
  let most = 0;
  let total = 0;
  for (const offset of matrices.offsetOf) {
    for (let i = 0; i < 4; i++) {
      const diagonal = matrices.store[offset + packedIndex(i, i)];
      least = Math.min(least, diagonal);
      most = Math.max(most, diagonal);
      total = total + diagonal;
    }
  }
  const isLoose = constraints.constrained.length + pureNeumann.length === 0;
  return {
    contrast: most / least,
    levelDoubt: isLoose ? (Number.EPSILON * total) / (sumOf(absorption, Number) + sumOf(transfer, Number)) : 0,
  };
}

/** Ties the first dof of a cell to 0 by a spring as stiff as the cell, which balanced data leaves unstretched. */
function addSpring({ matrices }: CellSystem, cell: number): void {
  const matrix = matrices.store.slice(matrices.offsetOf[cell], matrices.offsetOf[cell] + packedSize(4));
  const rowSums = Float64Array.of(matrix[0], 0, 0, 0);
  matrix[0] += rowSums[0];
  matrices.add(cell, matrix, rowSums);
}

/** Free points of the fine grid keep a residual. Each fixed node of the grid takes its hat function's share of it. */
function gatherToFixedNodes(
  residual: Float64Array,
  { grid, line, freeIndex }: Ansatz,
  dofOf: Int32Array,
  isFixed: Uint8Array,
): void {
  const size = line.n + 1;
  for (let k = 0; k < dofOf.length; k++) {
    if (isFixed[dofOf[k]]) continue;
    const cell = Math.floor(k / (size * size));
    for (let corner = 0; corner < 4; corner++) {
      if (freeIndex[nodeAt(grid, cell, corner)] >= 0) continue;
      const share = line.hats[corner & 1][k % size] * line.hats[corner >> 1][Math.floor(k / size) % size];
      residual[dofOf[cell * size * size + line.n * ((corner & 1) + size * (corner >> 1))]] +=
        share * residual[dofOf[k]];
    }
    residual[dofOf[k]] = 0;
  }
}

// The spline form of OMSE, the method with optimal basis functions, minimises J(u) = uᵀ·A·u − 2·bᵀ·u over a subset of
// the bilinear space on the grid refined r times. This file sets up that fine system, and carries the ansatz
// u = lifting + Σ amplitude·h(x)·H(y) over to it. The lifting is a fixed function with the Dirichlet data, and each h
// and H is linear on r pieces to a cell. A cell of the grid has (r + 1)² fine points. Its point (i, j) has the index
// `cell·(r + 1)² + j·(r + 1) + i`.

import type { CellSystem } from '../../backends/assembly/cell-system.js';
import { constrainedFlags } from '../../backends/assembly/constrained-vectors.js';
import type { OffsetField } from '../../backends/assembly/field.js';
import { subtractProduct, type Energy } from '../../backends/assembly/residual.js';
import { packedSize } from '../../backends/kernels/portable/packed.js';
import { Workspace } from '../../backends/kernels/workspace.js';
import { dot, sumOf, times } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import type { Basis } from '../../bases/element.js';
import { createSpace } from '../../bases/spaces/create-space.js';
import type { Constraints } from '../../core/constraints.js';
import { packedIndex } from '../../core/local-assembly.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { discretise, type Discrete } from '../../poisson/discretise.js';
import type { SolveRecord } from '../../poisson/figures/solved.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { Ansatz } from '../ansatz.js';
import { cornerAt, endOf, nodeAt } from '../grid.js';

/** The bilinear problem on the fine mesh, with the lifting moved to the right-hand side. */
export interface FineProblem {
  readonly system: CellSystem;
  /** The dof of the fine space at each fine point. */
  readonly dofOfPoint: Int32Array;
  /** b − A·lifting at each fine point. A point that cells share has its load in the first of them, and 0 elsewhere. */
  readonly loads: Float64Array;
  /** J of the lifting alone. */
  readonly liftingEnergy: number;
}

export function discretiseFine(setting: Setting, bilinear: Basis): Discrete {
  const discrete = discretise(setting, createSpace(setting.mesh, bilinear), {
    // The lifting has a constant offset of its own.
    offset: 0,
    // Pinning a dof at 0 would take its node's h and H away, so a pure Neumann problem is grounded by a spring instead.
    pin: false,
    // The sweeps run in JavaScript, and assembly alone does not pay for WebAssembly.
    workspace: new Workspace(),
  });
  for (const { cellOfFixedDof } of discrete.pureNeumann) addSpring(discrete.system, cellOfFixedDof);
  return discrete;
}

/**
 * Ties the first dof of a cell to 0 by doubling its diagonal entry. If the sources and fluxes balance, that dof comes
 * out as 0, and the spring changes nothing else.
 */
function addSpring({ matrices }: CellSystem, cell: number): void {
  const matrix = matrices.store.slice(matrices.offsetOf[cell], matrices.offsetOf[cell] + packedSize(4));
  const springConstant = matrix[0];
  matrix[0] += springConstant;
  const rowSums = Float64Array.of(springConstant, 0, 0, 0);
  matrices.add(cell, matrix, rowSums);
}

/** The amplitudes of the ansatz must still be 0, so that it is just the lifting. */
export function fineProblemOf(system: CellSystem, ansatz: Ansatz): FineProblem {
  const dofOfPoint = dofsOfFinePoints(system, ansatz);
  const lifting = fieldOf(ansatz, system, dofOfPoint);
  const residual = system.load.slice();
  subtractProduct(system, lifting, residual);
  // With the residual b − A·u, J(u) = −uᵀ·b − uᵀ·residual.
  const liftingEnergy = -dot(lifting.coefficients, system.load) - dot(lifting.coefficients, residual);
  const loads = new Float64Array(dofOfPoint.length);
  for (let point = 0; point < dofOfPoint.length; point++) {
    loads[point] = residual[dofOfPoint[point]];
    residual[dofOfPoint[point]] = 0;
  }
  return { system, dofOfPoint, loads, liftingEnergy };
}

/** Which of a fine cell's four functions belongs to its corner at these ends, 0 or 1, in x and y. */
export function localDofAt({ space }: CellSystem, endX: number, endY: number): number {
  return space.blocks[0].element.nodes.findIndex(([x, y]) => x === 2 * endX - 1 && y === 2 * endY - 1);
}

function dofsOfFinePoints(system: CellSystem, { grid, line }: Ansatz): Int32Array {
  const r = line.n;
  const localDofs = times(4, (corner) => localDofAt(system, endOf(corner, 0), endOf(corner, 1)));
  const dofOfPoint = new Int32Array((r + 1) ** 2 * cellCount(grid.mesh));
  let point = 0;
  for (let cell = 0; cell < cellCount(grid.mesh); cell++) {
    for (let j = 0; j <= r; j++) {
      for (let i = 0; i <= r; i++) {
        // A point is the lower left corner of a fine cell, except in the last row and column.
        const column = Math.min(i, r - 1);
        const row = Math.min(j, r - 1);
        const fineCell = cell * r * r + row * r + column;
        dofOfPoint[point++] = system.space.cellDofs[4 * fineCell + localDofs[cornerAt(i - column, j - row)]];
      }
    }
  }
  return dofOfPoint;
}

function fieldOf(ansatz: Ansatz, { space }: CellSystem, dofOfPoint: Int32Array): OffsetField {
  const coefficients = floats(space.dofs);
  const tensor = new Float64Array((ansatz.line.n + 1) ** 2);
  for (let cell = 0; cell < cellCount(ansatz.grid.mesh); cell++) {
    ansatz.writeCellTensor(cell, tensor);
    for (let k = 0; k < tensor.length; k++) coefficients[dofOfPoint[cell * tensor.length + k]] = tensor[k];
  }
  return { space, coefficients, offset: 0 };
}

/**
 * The ansatz as a field on the fine mesh, with its energy uᵀ·A·u and the consistent flux A·u − b at each Dirichlet dof.
 */
export function fineSolutionOf(
  { system, dofOfPoint }: FineProblem,
  ansatz: Ansatz,
  constraints: Constraints,
): { field: OffsetField; nodalFluxes: Map<number, number>; condensedEnergy: Energy } {
  const field = fieldOf(ansatz, system, dofOfPoint);
  const residual = system.load.slice();
  const condensedEnergy = subtractProduct(system, field, residual);
  gatherAtDirichletNodes(residual, ansatz, dofOfPoint, constrainedFlags(constraints));
  const nodalFluxes = new Map(Array.from(constraints.constrained, (dof) => [dof, -residual[dof]]));
  return { field, nodalFluxes, condensedEnergy };
}

/**
 * OMSE does not satisfy the fine equations, so the unconstrained fine points keep a residual. Each Dirichlet node of
 * the grid takes the share of it that the node's bilinear hat has there, which makes that hat the test function of its
 * flux.
 */
function gatherAtDirichletNodes(
  residual: Float64Array,
  ansatz: Ansatz,
  dofOfPoint: Int32Array,
  isConstrained: Uint8Array,
): void {
  const { n: r, hats } = ansatz.line;
  const dofAt = (cell: number, i: number, j: number): number => dofOfPoint[(cell * (r + 1) + j) * (r + 1) + i];
  for (let cell = 0; cell < cellCount(ansatz.grid.mesh); cell++) {
    for (let j = 0; j <= r; j++) {
      for (let i = 0; i <= r; i++) {
        const dof = dofAt(cell, i, j);
        if (isConstrained[dof]) continue;
        for (let corner = 0; corner < 4; corner++) {
          if (ansatz.isFree(nodeAt(ansatz.grid, cell, corner))) continue;
          const endX = endOf(corner, 0);
          const endY = endOf(corner, 1);
          residual[dofAt(cell, r * endX, r * endY)] += hats[endX][i] * hats[endY][j] * residual[dof];
        }
        // A neighbouring cell must not count the point again.
        residual[dof] = 0;
      }
    }
  }
}

/**
 * What round-off the sweeps may suffer, since they work on assembled matrices. It grows with the contrast between the
 * cells' diagonal entries. It also grows where only weak reaction and Robin terms fix the constant part of u.
 */
export function roundOffIn(discrete: Discrete): Pick<SolveRecord, 'contrast' | 'constantRoundOff'> {
  const { matrices, cellRowSums = [], facetRowSums = [] } = discrete.system;
  let minDiagonal = Infinity;
  let maxDiagonal = 0;
  let trace = 0;
  for (const start of matrices.offsetOf) {
    for (let i = 0; i < 4; i++) {
      const diagonal = matrices.store[start + packedIndex(i, i)];
      minDiagonal = Math.min(minDiagonal, diagonal);
      maxDiagonal = Math.max(maxDiagonal, diagonal);
      trace += diagonal;
    }
  }
  const contrast = maxDiagonal / minDiagonal;
  const isGrounded = discrete.constraints.constrained.length > 0 || discrete.pureNeumann.length > 0;
  if (isGrounded) return { contrast, constantRoundOff: 0 };
  // The row sums add up to a(1, 1). The round-off in it is about ε times the trace of the matrix.
  const energyOfOne = sumOf(cellRowSums, Number) + sumOf(facetRowSums, Number);
  return { contrast, constantRoundOff: (Number.EPSILON * trace) / energyOfOne };
}

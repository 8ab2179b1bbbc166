// Proves that a problem has no more than n eigenvalues below a threshold ν. This is what keeps any from being missed.
//
// That number is the dimension of the largest space on which q(u) = a(u, u) − ν·m(u, u) is negative. On a triangle T
// with constant coefficients, let w = ν·ρ − c, and let ū be the mean of u. Poincaré's inequality gives
//
//     q_T(u) ≥ (1 − ℓ)·∫K∇u·∇u − w·|T|·ū²,        ℓ = max(w, 0)·h²/j²,
//
// where h is the longest side in the metric of K⁻¹, and j the first zero of the Bessel function J₁ (Laugesen and
// Siudeja, 2010). The integral is at least the least energy of any function with the same means over T and its sides.
// So q(u) is at least a quadratic form of those means, that of the lowest Raviart–Thomas method, and has no more
// negative directions than its matrix. This is the bound of Gallistl (2023), taken cell by cell.
//
// ℓ is called the "loss" of a cell, since the bound gives up that share of its energy.

import { denseOf } from '../../backends/algebra/dense.js';
import { hasAtMostNegative } from '../../backends/algebra/inertia.js';
import { sumOf, times } from '../../base/arrays.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, facetOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { EdgeModes } from '../certificate/edge-modes.js';
import { finestCellTest } from '../grading/finest-cells.js';
import { CoarseProblem } from '../singularities/coarse-problem.js';
import { bilinearValue, comparisonCells, determinantOf, type ComparisonCell, type Tensor } from './comparison-cell.js';

export interface CountClaim {
  /** ν */
  readonly threshold: number;
  /** n */
  readonly count: number;
  /** The loss that the gap between ν and the next eigenvalue leaves room for. */
  readonly affordableLoss: number;
}

/** The first positive zero of J₁, rounded down. */
const BESSEL_ZERO = 3.8317;
/** With no more loss than this, the mean over a cell has a positive pivot, and can be eliminated. */
const MAX_LOSS = 1 / 2;
/** A count takes some seconds on a mesh with this many cells. */
export const MAX_COUNTING_CELLS = 250_000;
/** Resolving the waves may add about this many cells. */
const MAX_CELLS_FOR_WAVES = 5000;
/** The outward normals of the reference triangle, each as long as its side. */
const NORMALS = times(3, (side): Point => {
  const [dXi, dEta] = sideTangent('triangle', side);
  return [dEta, -dXi];
});
/** An edge is coupled to itself and to the other two edges of each of its two cells. */
const COUPLED_EDGES = 5;

/**
 * `unproved` means that the count came out too high, as it does if the claim is false. With `outOfReach`, no mesh
 * within the limits has small enough losses.
 */
export type CountResult = 'proved' | 'unproved' | 'outOfReach';

/**
 * Tries to prove a claim, on a mesh that is refined from `start` until its losses are affordable. The method has its
 * own error too, so all cells are then quartered up to `maxRetries` times.
 */
export function proveCount(coarse: CoarseProblem, start: Mesh, claim: CountClaim, maxRetries: number): CountResult {
  const isFinest = finestCellTest(coarse);
  const goal = Math.min(MAX_LOSS, claim.affordableLoss);
  let mesh = start;
  let failures = 0;
  for (;;) {
    const setting = coarse.settingOn(mesh);
    const cells = times(cellCount(mesh), comparisonCells(setting, claim.threshold));
    const losses = cells.map(lossOf);
    const tooLarge = [...losses.keys()].filter((cell) => !(losses[cell] <= goal));
    if (tooLarge.length === 0) {
      if (hasAtMostNegative(matrixOf(setting, cells), claim.count)) return 'proved';
      if (failures++ === maxRetries || 4 * cells.length > MAX_COUNTING_CELLS) return 'unproved';
      mesh = coarse.quartered(mesh);
      continue;
    }
    // A bisection halves the loss. A large one may be an overestimate of the data, so it counts as moderate here.
    const cellsNeeded = sumOf(losses, (loss) => Math.max(1, (loss <= MAX_LOSS ? loss : MAX_LOSS) / goal));
    if (cellsNeeded > MAX_COUNTING_CELLS || tooLarge.some((cell) => isFinest(cell, mesh))) return 'outOfReach';
    const toQuarter = tooLarge.filter((cell) => losses[cell] > 2 * goal);
    mesh = coarse.matchPeriodicSides(bisect(mesh, tooLarge, toQuarter));
  }
}

/**
 * Refines a mesh until elements of a degree have 2π nodes to each wavelength at the `threshold`, so that a solve on it
 * is likely to show every mode below that. It leaves cells whose data has no bound, and stops at a moderate size.
 */
export function meshResolvingWaves(coarse: CoarseProblem, start: Mesh, threshold: number, degree: number): Mesh {
  const isFinest = finestCellTest(coarse);
  // With the wave number k, the loss is (k·h/j)².
  const maxLoss = (degree / BESSEL_ZERO) ** 2;
  let mesh = start;
  while (cellCount(mesh) < cellCount(start) + MAX_CELLS_FOR_WAVES) {
    const losses = times(cellCount(mesh), comparisonCells(coarse.settingOn(mesh), threshold)).map(lossOf);
    const tooLong = [...losses.keys()].filter(
      (cell) => losses[cell] > maxLoss && losses[cell] < Infinity && !isFinest(cell, mesh),
    );
    if (tooLong.length === 0) break;
    mesh = coarse.matchPeriodicSides(bisect(mesh, tooLong, []));
  }
  return mesh;
}

/** The squared length of each side in the metric of K⁻¹. */
function squaredSides(K: Tensor): number[] {
  return NORMALS.map((normal) => bilinearValue(K, normal, normal) / determinantOf(K));
}

/** ℓ. It is NaN for a cell with no positive K. */
function lossOf({ diffusion, netDensity }: ComparisonCell): number {
  return (Math.max(0, netDensity) * Math.max(...squaredSides(diffusion))) / BESSEL_ZERO ** 2;
}

/**
 * The form of one cell in the means uₑ over its sides, as a 3 × 3 matrix. The least energy with given means is that of
 * the Crouzeix–Raviart function, plus β·(ū − mean of the uₑ)² with β = 72/Σ(squared sides). The best ū is put in.
 */
function localMatrixOf(cell: ComparisonCell): Float64Array {
  const { diffusion, netDensity, alphas } = cell;
  const keptShare = 1 - lossOf(cell);
  const ofBubble = (keptShare * 72) / sumOf(squaredSides(diffusion), Number);
  // The reference triangle has the area ½.
  const ofMass = netDensity / 2;
  const ofMean = (ofMass * ofBubble) / (ofBubble - ofMass);
  return denseOf(3, 3, (i, j) => {
    const energy = 2 * keptShare * bilinearValue(diffusion, NORMALS[i], NORMALS[j]);
    return energy - ofMean / 9 + (i === j ? alphas[i] : 0);
  }).entries;
}

/** The matrix on the edges. Their means obey the conditions that the constant modes of the certificate's λ do. */
function matrixOf(setting: Setting, cells: readonly ComparisonCell[]): SparseMatrix {
  const edges = edgesOf(setting.mesh);
  const { unknownOf, tiedTo } = new EdgeModes(setting, /* modes on each edge */ 1);
  const localMatrices = cells.map(localMatrixOf);
  const builder = new MatrixBuilder(edges.count, edges.count, COUPLED_EDGES * edges.count);
  for (let row = 0; row < edges.count; row++) {
    // An edge that is fixed, or tied to another, gets a row of the identity.
    const isUnknown = unknownOf[row] === row;
    builder.add(row, isUnknown ? 0 : 1);
    const facets = isUnknown ? [row, ...(tiedTo.get(row) ?? [])].flatMap((edge) => edges.facets(edge)) : [];
    for (const facet of facets) {
      const cell = cellOfFacet(facet);
      for (let side = 0; side < 3; side++) {
        const column = unknownOf[edges.ofFacet[facetOf(cell, side)]];
        if (column >= 0) builder.add(column, localMatrices[cell][3 * sideOfFacet(facet) + side]);
      }
    }
    builder.finishRow();
  }
  return builder.build();
}

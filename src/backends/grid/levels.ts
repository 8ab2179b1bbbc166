// Geometric multigrid on a lattice, with stencils in place of matrices. The first coarse level keeps only the values at
// the vertices, later ones halve the number of squares in each direction, and algebraic multigrid takes what is left.
// The coarse matrices are Galerkin products, and the smoother is Gauss–Seidel.
//
// A lattice (lattice.ts) is a matrix on a grid of squares. Each grid point has one unknown for each field: field 0 is
// the value there, and the others are dofs on its edges. A segment is a horizontal stretch of free unknowns of one
// field whose rows have the same entries. A stencil computes y[row] = zWeight·z[row] + Σ weight·x[anchor + offset], and
// a run applies it to equally spaced rows. `stencils.stencil` takes zWeight first. Operators take (y, z, x).

import { memoize } from '../../base/cache.js';
import type { Iteration, Preconditioner } from '../algebra/conjugate-gradients.js';
import { toRowMatrix } from '../algebra/rows.js';
import { Workspace } from '../kernels/workspace.js';
import { algebraicMultigrid, inOriginalOrder } from '../multigrid/algebraic-multigrid.js';
import { MIN_NESTED_ROWS, nestedCycle, vCycle, type MultigridLevel } from '../multigrid/multigrid.js';
import { BILINEAR_TRANSFER, coarsenLattice, type InterpolationRule, type Transfer } from './coarsening.js';
import type { Lattice, Segment } from './lattice.js';
import { Stencils, type Stencil, type StencilEntry, type StencilRun } from './stencils.js';

/** A lattice with the rows of its matrix. */
interface LatticeRows {
  readonly lattice: Lattice;
  readonly segments: readonly Segment[];
}

/** What the set-up of every level needs. */
interface Hierarchy {
  readonly stencils: Stencils;
  readonly fieldRules: readonly InterpolationRule[];
  readonly isIsotropic: boolean;
}

// A lattice with no more squares than this, in all or across, is left to algebraic multigrid.
const MAX_COARSEST_SQUARES = 256;
const MAX_COARSEST_WIDTH = 2;

// Upper estimates of the memory that is needed.
/** Five vectors on the finest lattice and three on each coarser one come to less than ten on the finest. */
const VECTOR_BYTES_PER_UNKNOWN = 10 * Float64Array.BYTES_PER_ELEMENT;
const ALGEBRAIC_BYTES_PER_ROW = 800;
/** At worst a segment has four stencils of its own, whose lengths grow with the number of unknowns of a square. */
const SEGMENT_BYTES_PER_LOCAL = 2048;
const FIXED_BYTES = 2 ** 20;

// The values of zWeight for a stencil that ignores z, and for one that adds to it.
const WITHOUT_Z = 0;
const PLUS_Z = 1;
// The directions of a Gauss–Seidel sweep.
const FORWARD = 1;
const BACKWARD = -1;

/**
 * The product with the matrix of a lattice, and a multigrid cycle for it. It is undefined if WebAssembly, which the
 * stencils need, is missing or cannot hold the vectors.
 *
 * @param solveWorkspace The memory of the solve, which is used if it has room. Otherwise a larger one is made.
 * @param fieldRules How each field is interpolated from the values at the vertices, which are field 0.
 * @param isIsotropic Whether the couplings are about equally strong in all directions. Halving works only then, so
 *   otherwise algebraic multigrid takes over at the vertices.
 */
export function latticeIteration(
  solveWorkspace: Workspace,
  lattice: Lattice,
  fieldRules: readonly InterpolationRule[],
  isIsotropic: boolean,
): Iteration | undefined {
  const finest = { lattice, segments: lattice.segments() };
  const bytes = bytesNeeded(finest, isIsotropic);
  const workspace = solveWorkspace.hasRoom(bytes) ? solveWorkspace : new Workspace(bytes + solveWorkspace.bytes);
  if (!workspace.compiled || !workspace.hasRoom(bytes)) return undefined;
  const maxRunLength = lattice.nx + 1;
  const stencils = new Stencils(workspace, maxRunLength);
  return iterationOn(finest, { stencils, fieldRules, isIsotropic });
}

function bytesNeeded({ lattice, segments }: LatticeRows, isIsotropic: boolean): number {
  const algebraicBytesPerUnknown = isIsotropic ? 0 : ALGEBRAIC_BYTES_PER_ROW / lattice.fields;
  const unknownBytes = (VECTOR_BYTES_PER_UNKNOWN + algebraicBytesPerUnknown) * lattice.size;
  const stencilBytes = SEGMENT_BYTES_PER_LOCAL * lattice.locals.length * segments.length;
  return unknownBytes + stencilBytes + FIXED_BYTES;
}

function iterationOn(rows: LatticeRows, hierarchy: Hierarchy): Iteration {
  const { stencils } = hierarchy;
  const product = stencils.operator(runsAlongSegments(rows, (entries) => stencils.stencil(WITHOUT_Z, entries)));
  return {
    size: rows.lattice.size,
    workspace: stencils.workspace,
    multiply: (x, y) => product(y, x, x),
    preconditioner: cycleOn(rows, hierarchy),
  };
}

function cycleOn(fine: LatticeRows, hierarchy: Hierarchy): Preconditioner {
  const { stencils } = hierarchy;
  const { workspace } = stencils;
  const transfer = chooseTransfer(fine.lattice, hierarchy);
  if (!transfer) return inOriginalOrder(algebraicMultigrid(workspace, toRowMatrix(workspace, fine.lattice.toSparse())));

  const lattice = coarsenLattice(fine.lattice, transfer);
  const coarse = { lattice, segments: lattice.segments() };
  const level = stencilLevel(stencils, fine, coarse, transfer);
  // A nested cycle is a V-cycle that also offers a first guess, from a rough solve on the coarse level.
  if (lattice.size > MIN_NESTED_ROWS) return nestedCycle(level, iterationOn(coarse, hierarchy));
  return vCycle(level, cycleOn(coarse, hierarchy));
}

/** The prolongation from the next coarser lattice, or undefined if algebraic multigrid is to go on from here. */
function chooseTransfer({ fields, nx, ny }: Lattice, { fieldRules, isIsotropic }: Hierarchy): Transfer | undefined {
  // With the ratio 1 the squares stay, and only field 0 is kept.
  if (fields > 1) return { ratio: 1, rules: fieldRules };
  const isLarge = nx * ny > MAX_COARSEST_SQUARES && Math.min(nx, ny) > MAX_COARSEST_WIDTH;
  return isIsotropic && isLarge ? BILINEAR_TRANSFER : undefined;
}

/** The smoother and the transfers of one level. An operator that does not use z is given any vector in its place. */
function stencilLevel(stencils: Stencils, fine: LatticeRows, coarse: LatticeRows, transfer: Transfer): MultigridLevel {
  const forwardRuns = runsAlongSegments(fine, (entries) => sweepStencil(stencils, entries, FORWARD));
  const sweepForward = stencils.sweep(forwardRuns, FORWARD);
  const backwardRuns = runsAlongSegments(fine, (entries) => sweepStencil(stencils, entries, BACKWARD));
  const sweepBackward = stencils.sweep(backwardRuns.reverse(), BACKWARD);
  const findResidual = stencils.operator(runsAlongSegments(fine, (entries) => residualStencil(stencils, entries)));
  const restriction = stencils.operator(restrictionRuns(stencils, fine.lattice, coarse, transfer));
  const prolongation = stencils.operator(prolongationRuns(stencils, fine, coarse.lattice, transfer));

  const residual = stencils.vector(fine.lattice.size);
  const coarseResidual = stencils.vector(coarse.lattice.size);
  const coarseCorrection = stencils.vector(coarse.lattice.size);
  return {
    coarseResidual,
    coarseCorrection,
    presmooth(b, x) {
      sweepForward(x, b, x);
      findResidual(residual, x, x);
      return residual;
    },
    restrict: (fineResidual) => restriction(coarseResidual, coarseResidual, fineResidual),
    prolong: (x) => prolongation(x, x, coarseCorrection),
    postsmooth: (b, x) => sweepBackward(x, b, x),
  };
}

/**
 * The Gauss–Seidel update xᵢ = (bᵢ − Σ aᵢⱼ·xⱼ)/aᵢᵢ, summed over j ≠ i, for a row with these entries. The forward sweep
 * starts from x = 0, and so leaves out the j > i. The neighbour that the sweep has just updated has a weight of its
 * own.
 */
function sweepStencil(stencils: Stencils, entries: readonly StencilEntry[], direction: 1 | -1): Stencil {
  const weightAt = (offset: number): number => entries.find((entry) => entry.offset === offset)?.weight ?? 0;
  const diagonal = weightAt(0);
  const previousOffset = -direction;
  const neighbours = entries.filter(({ offset }) => (direction > 0 ? offset < 0 : offset !== 0));
  const farNeighbours = neighbours.filter(({ offset }) => offset !== previousOffset);
  const previousWeight = -weightAt(previousOffset) / diagonal;
  return stencils.stencil(1 / diagonal, scaleEntries(farNeighbours, -1 / diagonal), previousWeight);
}

/** After a forward sweep from x = 0, the residual b − A·x is −U·x, where U is the strict upper triangle of A. */
function residualStencil(stencils: Stencils, entries: readonly StencilEntry[]): Stencil {
  const upperEntries = entries.filter(({ offset }) => offset > 0);
  return stencils.stencil(WITHOUT_Z, scaleEntries(upperEntries, -1));
}

function scaleEntries(entries: readonly StencilEntry[], factor: number): StencilEntry[] {
  return entries.map(({ offset, weight }) => ({ offset, weight: factor * weight }));
}

/** One run for each segment. Segments with the same row share the stencil that is made from it. */
function runsAlongSegments(
  { lattice, segments }: LatticeRows,
  makeStencil: (entries: readonly StencilEntry[]) => Stencil,
): StencilRun[] {
  const stencilOf = memoize(makeStencil);
  return segments.map(({ i, j, field, count, entries }) => {
    const row = lattice.index(i, j, field);
    return { stencil: stencilOf(entries), count, row, rowStep: 1, anchor: row, anchorStep: 1 };
  });
}

/** The runs of y = Pᵀ·x: each free coarse point gathers from the fine unknowns that are interpolated from it. */
function restrictionRuns(stencils: Stencils, fine: Lattice, coarse: LatticeRows, transfer: Transfer): StencilRun[] {
  const { ratio, rules } = transfer;
  const children: StencilEntry[] = [];
  for (const rule of rules) {
    for (const [di, dj, weight] of rule.parents) {
      const offset = fine.offsetTo(rule.parityI - ratio * di, rule.parityJ - ratio * dj, rule.field);
      children.push({ offset, weight });
    }
  }
  const stencil = stencils.stencil(WITHOUT_Z, children);
  return coarse.segments.map(({ i, j, count }) => {
    const row = coarse.lattice.index(i, j, 0);
    const anchor = fine.index(ratio * i, ratio * j, 0);
    return { stencil, count, row, rowStep: 1, anchor, anchorStep: ratio };
  });
}

/** The runs of y = z + P·x: one for each fine segment and each rule that applies to some of its points. */
function prolongationRuns(stencils: Stencils, fine: LatticeRows, coarse: Lattice, transfer: Transfer): StencilRun[] {
  const { ratio, rules } = transfer;
  const stencilOfRule = rules.map(({ parents }) => {
    const entries = parents.map(([di, dj, weight]) => ({ offset: coarse.offsetTo(di, dj, 0), weight }));
    return stencils.stencil(PLUS_Z, entries);
  });
  const runs: StencilRun[] = [];
  for (const { i, j, field, count } of fine.segments) {
    rules.forEach((rule, k) => {
      // A rule applies to the points of its field whose i and j, modulo the ratio, are its two parities.
      if (rule.field !== field || rule.parityJ !== j % ratio) return;
      const first = i % ratio === rule.parityI ? i : i + 1;
      if (first >= i + count) return;
      runs.push({
        stencil: stencilOfRule[k],
        count: Math.ceil((i + count - first) / ratio),
        row: fine.lattice.index(first, j, field),
        rowStep: ratio,
        anchor: coarse.index(Math.floor(first / ratio), Math.floor(j / ratio), 0),
        anchorStep: 1,
      });
    });
  }
  return runs;
}

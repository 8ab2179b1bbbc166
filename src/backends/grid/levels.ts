import { cached } from '../../base/cache.js';
import type { Iteration, Preconditioner } from '../algebra/conjugate-gradients.js';
import { rowsOf } from '../algebra/rows.js';
import { Workspace } from '../kernels/workspace.js';
import { algebraicMultigrid, inGivenOrder } from '../multigrid/algebraic-multigrid.js';
import { MIN_NESTED_ROWS, nestedCycle, vCycle, type Level } from '../multigrid/multigrid.js';
import { coarsened, HALVING, type Link, type Transfer } from './coarsening.js';
import type { Lattice, Segment } from './lattice.js';
import { Stencils, type Entries, type Run, type Stencil } from './stencils.js';

/** A lattice with its rows. */
interface LatticeRows {
  readonly lattice: Lattice;
  readonly segments: readonly Segment[];
}

/** A lattice with no more squares than this, or this few across, is left to algebraic multigrid. */
const COARSEST_SQUARES = 256;
const NARROWEST = 2;

/** For each row, what algebraic multigrid may take at most. */
const ALGEBRAIC_BYTES = 800;

/**
 * The operator of a lattice and a multigrid cycle for it, neither of which stores a matrix. `links` interpolate the
 * fields from field 0. The lattice is then halved again and again if it is `isotropic`; algebraic multigrid does the
 * rest. Undefined where WebAssembly cannot hold the vectors.
 */
export function latticeIteration(
  given: Workspace,
  lattice: Lattice,
  links: readonly Link[],
  isotropic: boolean,
): Iteration | undefined {
  const top = { lattice, segments: lattice.segments() };
  // Five vectors here, three on each coarser lattice, and four stencils for each segment at worst.
  const bytes =
    (8 * 10 + (isotropic ? 0 : ALGEBRAIC_BYTES / lattice.fields)) * lattice.size +
    2048 * lattice.locals.length * top.segments.length +
    2 ** 20;
  const workspace = given.hasRoom(bytes) ? given : new Workspace(bytes + given.bytes);
  if (!workspace.compiled || !workspace.hasRoom(bytes)) return undefined;
  const stencils = new Stencils(workspace, lattice.nx + 1);
  const iterationOn = (fine: LatticeRows): Iteration => {
    const product = stencils.plan(stencilRuns(fine, (entries) => stencils.stencil(0, entries)));
    return { size: fine.lattice.size, workspace, multiply: (x, y) => product(y, x, x), preconditioner: cycle(fine) };
  };
  const cycle = (fine: LatticeRows): Preconditioner => {
    const { fields, nx, ny } = fine.lattice;
    const isHalved = isotropic && nx * ny > COARSEST_SQUARES && Math.min(nx, ny) > NARROWEST;
    if (fields === 1 && !isHalved) {
      return inGivenOrder(algebraicMultigrid(workspace, rowsOf(workspace, fine.lattice.asSparse())));
    }
    const transfer: Transfer = fields > 1 ? { ratio: 1, links } : HALVING;
    const coarser = coarsened(fine.lattice, transfer);
    const coarse = { lattice: coarser, segments: coarser.segments() };
    const level = latticeLevel(stencils, fine, coarse, transfer);
    return coarser.size > MIN_NESTED_ROWS ? nestedCycle(level, iterationOn(coarse)) : vCycle(level, cycle(coarse));
  };
  return iterationOn(top);
}

function latticeLevel(stencils: Stencils, fine: LatticeRows, coarse: LatticeRows, transfer: Transfer): Level {
  const scaled = (entries: Entries, factor: number, keep: (offset: number) => boolean): Entries =>
    entries.filter(([offset]) => keep(offset)).map(([offset, value]) => [offset, factor * value]);
  const sweep = (direction: 1 | -1): Run[] =>
    stencilRuns(fine, (entries) => {
      const valueAt = (wanted: number): number => entries.find(([offset]) => offset === wanted)?.[1] ?? 0;
      const others = scaled(entries, -1 / valueAt(0), (offset) =>
        direction > 0 ? offset < -1 : offset !== 0 && offset !== 1,
      );
      return stencils.stencil(1 / valueAt(0), others, -valueAt(-direction) / valueAt(0));
    });
  const forward = stencils.plan(sweep(1), 1);
  const backward = stencils.plan(sweep(-1).reverse(), -1);
  const above = (entries: Entries): Entries => scaled(entries, -1, (offset) => offset > 0);
  const upper = stencils.plan(stencilRuns(fine, (entries) => stencils.stencil(0, above(entries))));
  const restriction = stencils.plan(restrictionRuns(stencils, fine.lattice, coarse, transfer));
  const prolongation = stencils.plan(prolongationRuns(stencils, fine, coarse.lattice, transfer));
  const [residual, coarseResidual, coarseCorrection] = [fine, coarse, coarse].map(({ lattice }) =>
    stencils.vector(lattice.size),
  );
  return {
    coarseResidual,
    coarseCorrection,
    presmooth(b, x) {
      forward(x, b, x);
      upper(residual, x, x);
      return residual;
    },
    restrict: (own) => restriction(coarseResidual, coarseResidual, own),
    prolong: (x) => prolongation(x, x, coarseCorrection),
    postsmooth: (b, x) => backward(x, b, x),
  };
}

function stencilRuns({ lattice, segments }: LatticeRows, make: (entries: Entries) => Stencil): Run[] {
  const stencilOf = cached(make);
  return segments.map(({ i, j, field, count, entries }) => {
    const row = lattice.index(i, j, field);
    return { stencil: stencilOf(entries), count, row, rowStep: 1, anchor: row, anchorStep: 1 };
  });
}

function restrictionRuns(stencils: Stencils, fine: Lattice, coarse: LatticeRows, { ratio, links }: Transfer): Run[] {
  const children = links.flatMap(({ field, pi, pj, parents }) =>
    parents.map(
      ([di, dj, weight]) =>
        [fine.index(pi - ratio * di, pj - ratio * dj, field) - fine.index(0, 0, 0), weight] as const,
    ),
  );
  const stencil = stencils.stencil(0, children);
  return coarse.segments.map(({ i, j, count }) => {
    const row = coarse.lattice.index(i, j, 0);
    const anchor = fine.index(ratio * i, ratio * j, 0);
    return { stencil, count, row, rowStep: 1, anchor, anchorStep: ratio };
  });
}

function prolongationRuns(stencils: Stencils, fine: LatticeRows, coarse: Lattice, { ratio, links }: Transfer): Run[] {
  const ofLinks = links.map(({ parents }) =>
    stencils.stencil(
      1,
      parents.map(([di, dj, weight]) => [coarse.index(di, dj, 0) - coarse.index(0, 0, 0), weight]),
    ),
  );
  const runs: Run[] = [];
  for (const { i, j, field, count } of fine.segments) {
    links.forEach((link, k) => {
      const first = i + ((i + link.pi) % ratio);
      if (link.field !== field || link.pj !== j % ratio || first >= i + count) return;
      const row = fine.lattice.index(first, j, field);
      const anchor = coarse.index(Math.floor(first / ratio), Math.floor(j / ratio), 0);
      runs.push({
        stencil: ofLinks[k],
        count: Math.ceil((i + count - first) / ratio),
        row,
        rowStep: ratio,
        anchor,
        anchorStep: 1,
      });
    });
  }
  return runs;
}

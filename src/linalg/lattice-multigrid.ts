import type { Iteration, Preconditioner } from './conjugate-gradients.js';
import { FIXED, FREE, Lattice, type Stretch } from './lattice.js';
import { multigrid } from './multigrid.js';
import { Workspace, type Entries, type Run, type Stencil } from './workspace.js';

/** The points of a field at (ratio·I + pi, ratio·J + pj) take these shares of the coarse points at (I + di, J + dj). */
export interface Link {
  readonly field: number;
  readonly pi: number;
  readonly pj: number;
  readonly parents: readonly (readonly [di: number, dj: number, weight: number])[];
}

interface Transfer {
  readonly ratio: 1 | 2;
  readonly links: readonly Link[];
}

interface Level {
  readonly lattice: Lattice;
  readonly rows: readonly Stretch[];
}

const CORNERS = [0, 1, 2, 3].map((corner) => ({ field: 0, di: corner & 1, dj: corner >> 1 }));
const HALVING: Transfer = {
  ratio: 2,
  links: CORNERS.map(({ di: pi, dj: pj }) => {
    const parents = CORNERS.filter(({ di, dj }) => di <= pi && dj <= pj);
    return { field: 0, pi, pj, parents: parents.map(({ di, dj }) => [di, dj, 1 / parents.length] as const) };
  }),
};
const COARSEST_SQUARES = 256;

/**
 * The operator of a lattice and a multigrid cycle for it, neither of which stores a matrix. `links` interpolate the
 * fields from field 0. The lattice is then halved for as long as it can be, if it is `isotropic`; algebraic
 * multigrid does the rest. Undefined where WebAssembly cannot hold the vectors.
 */
export function latticeSolver(lattice: Lattice, links: readonly Link[], isotropic: boolean): Iteration | undefined {
  const top = { lattice, rows: lattice.stretches() };
  let workspace: Workspace;
  try {
    // Five vectors here, three on each coarser lattice, and four stencils for each stretch at worst.
    workspace = new Workspace(
      8 * 8 * lattice.size + 1024 * lattice.locals.length * top.rows.length + 2 ** 20,
      lattice.nx + 1,
    );
  } catch {
    return undefined;
  }
  const product = runsOf(top, (entries) => workspace.stencil(0, entries));
  const cycle = (fine: Level): Preconditioner => {
    const transfer = fine.lattice.fields > 1 ? { ratio: 1 as const, links } : isotropic ? HALVING : undefined;
    const coarser = transfer && coarsened(fine.lattice, transfer);
    if (!coarser) return multigrid(fine.lattice.asSparse());
    const coarse = { lattice: coarser, rows: coarser.stretches() };
    return twoLevels(workspace, fine, coarse, transfer, cycle(coarse));
  };
  return {
    size: lattice.size,
    vectors: workspace,
    multiply: (x, y) => workspace.execute(product, y, x, x),
    preconditioner: cycle(top),
  };
}

/** The Galerkin coarse lattice; undefined if the domain or its fixed points do not survive halving. */
function coarsened(fine: Lattice, transfer: Transfer): Lattice | undefined {
  const { ratio } = transfer;
  if (ratio === 2 && (fine.nx % 2 || fine.ny % 2 || fine.nx * fine.ny <= COARSEST_SQUARES)) return undefined;
  const coarse = new Lattice(fine.nx / ratio, fine.ny / ratio, 1, CORNERS);
  const known = new Map<string, number>();
  const reach = ratio - 1;
  for (let j = 0; j < coarse.ny; j++) {
    const [lower, upper] = [0, reach].map((dj) =>
      fine.squares.subarray((ratio * j + dj) * fine.nx, (ratio * j + dj + 1) * fine.nx),
    );
    for (let i = 0, end; i < coarse.nx; i = end) {
      end = endOfLikeSquares(lower, upper, i, ratio);
      const children = ratio === 1 ? [lower[i]] : [lower[2 * i], lower[2 * i + 1], upper[2 * i], upper[2 * i + 1]];
      if (children.every((child) => child === 0)) continue;
      if (children.includes(0)) return undefined;
      const id = known.get(String(children)) ?? coarse.matrices.push(projected(fine, transfer, children)) - 1;
      known.set(String(children), id);
      coarse.squares.fill(id, j * coarse.nx + i, j * coarse.nx + end);
    }
  }
  for (let j = 0; j <= coarse.ny; j++)
    copyEvery(ratio, fine.state, fine.index(0, ratio * j, 0), coarse.state, coarse.index(0, j, 0), coarse.nx + 1);
  for (let k = fine.state.indexOf(FIXED); k >= 0 && ratio === 2; k = fine.state.indexOf(FIXED, k + 1)) {
    const [i, j] = [(k - 1) % (fine.nx + 2), Math.floor((k - 1) / (fine.nx + 2)) - 1];
    const { parents } = transfer.links[(i & 1) + 2 * (j & 1)];
    if (parents.some(([di, dj]) => coarse.state[coarse.index((i >> 1) + di, (j >> 1) + dj, 0)] === FREE))
      return undefined;
  }
  return coarse;
}

function endOfLikeSquares(lower: Int32Array, upper: Int32Array, start: number, ratio: number): number {
  let k = ratio * (start + 1);
  while (k < lower.length && lower[k] === lower[k - ratio] && upper[k] === upper[k - ratio]) k++;
  return Math.floor(k / ratio);
}

function copyEvery(
  step: number,
  source: Uint8Array,
  from: number,
  target: Uint8Array,
  to: number,
  count: number,
): void {
  for (let k = 0; k < count; k++) target[to + k] = source[from + step * k];
}

/** Σ Pᵀ·K·P over the fine squares in a coarse one. */
function projected({ locals, matrices }: Lattice, { ratio, links }: Transfer, children: number[]): Float64Array {
  const result = new Float64Array(16);
  children.forEach((child, c) => {
    const shares = locals.map(({ field, di, dj }) => {
      const [i, j] = [(c & 1) + di, (c >> 1) + dj];
      const link = links.find((each) => each.field === field && each.pi === i % ratio && each.pj === j % ratio);
      return (link?.parents ?? []).map(([pi, pj, weight]) => ({
        corner: Math.floor(i / ratio) + pi + 2 * (Math.floor(j / ratio) + pj),
        weight,
      }));
    });
    matrices[child].forEach((value, k) => {
      for (const a of shares[Math.floor(k / locals.length)]) {
        for (const b of shares[k % locals.length]) result[4 * a.corner + b.corner] += a.weight * value * b.weight;
      }
    });
  });
  return result;
}

function runsOf({ lattice, rows }: Level, make: (entries: Entries) => Stencil): Run[] {
  const stencils = new Map<Entries, Stencil>();
  return rows.map(({ i, j, field, count, entries }) => {
    const stencil = stencils.get(entries) ?? make(entries);
    stencils.set(entries, stencil);
    const row = lattice.index(i, j, field);
    return { stencil, count, row, rowStep: 1, anchor: row, anchorStep: 1 };
  });
}

/** The same cycle as an algebraic level: a forward sweep from zero, the coarse correction, a backward sweep. */
function twoLevels(
  workspace: Workspace,
  level: Level,
  coarseLevel: Level,
  { ratio, links }: Transfer,
  coarser: Preconditioner,
): Preconditioner {
  const [{ lattice: fine, rows }, { lattice: coarse, rows: coarseRows }] = [level, coarseLevel];
  const scaled = (entries: Entries, factor: number, keep: (offset: number) => boolean): Entries =>
    entries.filter(([offset]) => keep(offset)).map(([offset, value]) => [offset, factor * value]);
  const sweep = (direction: 1 | -1): Run[] =>
    runsOf(level, (entries) => {
      const valueAt = (wanted: number): number => entries.find(([offset]) => offset === wanted)?.[1] ?? 0;
      const others = scaled(entries, -1 / valueAt(0), (offset) =>
        direction > 0 ? offset < -1 : offset !== 0 && offset !== 1,
      );
      return workspace.stencil(1 / valueAt(0), others, -valueAt(-direction) / valueAt(0));
    });
  const [forward, backward] = [sweep(1), sweep(-1).reverse()];
  const leftOver = runsOf(level, (entries) =>
    workspace.stencil(
      0,
      scaled(entries, -1, (offset) => offset > 0),
    ),
  );

  const gather = workspace.stencil(
    0,
    links.flatMap(({ field, pi, pj, parents }) =>
      parents.map(
        ([di, dj, weight]) =>
          [fine.index(pi - ratio * di, pj - ratio * dj, field) - fine.index(0, 0, 0), weight] as const,
      ),
    ),
  );
  const restriction = coarseRows.map(({ i, j, count }): Run => {
    return {
      stencil: gather,
      count,
      row: coarse.index(i, j, 0),
      rowStep: 1,
      anchor: fine.index(ratio * i, ratio * j, 0),
      anchorStep: ratio,
    };
  });
  const spreads = links.map(({ parents }) =>
    workspace.stencil(
      1,
      parents.map(([di, dj, weight]) => [coarse.index(di, dj, 0) - coarse.index(0, 0, 0), weight]),
    ),
  );
  const prolongation: Run[] = [];
  for (const { i, j, field, count } of rows) {
    links.forEach((link, k) => {
      const first = i + ((i + link.pi) % ratio);
      if (link.field !== field || link.pj !== j % ratio || first >= i + count) return;
      const anchor = coarse.index(Math.floor(first / ratio), Math.floor(j / ratio), 0);
      prolongation.push({
        stencil: spreads[k],
        count: Math.ceil((i + count - first) / ratio),
        row: fine.index(first, j, field),
        rowStep: ratio,
        anchor,
        anchorStep: 1,
      });
    });
  }

  const [residual, coarseResidual, correction] = [fine, coarse, coarse].map(({ size }) => workspace.vector(size));
  return {
    apply(b, x) {
      workspace.execute(forward, x, b, x);
      workspace.execute(leftOver, residual, x, x);
      workspace.execute(restriction, coarseResidual, coarseResidual, residual);
      coarser.apply(coarseResidual, correction);
      workspace.execute(prolongation, x, x, correction);
      workspace.execute(backward, x, b, x, -1);
    },
  };
}

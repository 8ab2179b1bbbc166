// A bound on sign·u from the comparison principle, for a source that is unbounded along a side. The thin cells there
// spoil every estimate of the error, and this bound needs none.

import { sumOf, times } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cornerPoints } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { constantValue } from '../../formula/tree.js';
import { boundsOf, boxAround } from '../../meshing/queries/bounds.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { Certified } from '../certificate/certified.js';
import { dirichletMaximum } from './dirichlet-maximum.js';

/** The distance from a side is cut into this many bands, each half as wide as the last. */
const BANDS = 40;
/**
 * What is left beside the side counts as this many of the last band. That covers u = d^0.05. A source that makes the
 * power so low leaves no figure an interval; see `unresolvedFigures`.
 */
const REMAINDER = 30;

/**
 * Let d be the distance from a side of the bounding box, F(d) the greatest of 0 and sign·f at that distance, and K the
 * diffusion across the side. Let −K·w″ = F, with w′ = 0 at the far side. Then sign·u − w has its maximum on the
 * boundary, and so sign·u is at most the greatest of
 *
 *     sign·g(x) + ∫ max(0, t − d(x))·F(t) dt / K
 *
 * over the Dirichlet data g. This gives the least such bound of the four sides, or ∞ where the argument does not apply.
 */
export function barrierBound(certified: Certified, sign: number): number {
  const { setting, certifier } = certified;
  if (!certifier.cells.some(({ isUnbounded }) => isUnbounded) || !isPlainDirichletProblem(certified)) return Infinity;
  const onBoundary = certifier.cells.flatMap((_, cell) => {
    const maximum = dirichletMaximum(certified, [cell], sign);
    return maximum ? { corners: cornerPoints(setting.mesh, cell), value: maximum.upper } : [];
  });
  const fromSides = [0, 1].flatMap((axis) =>
    [1, -1].map((direction) => {
      const riseBeyond = barrierRise(setting, sign, axis, direction);
      const sums = onBoundary.flatMap(({ corners, value }) => corners.map((at) => value + riseBeyond(at[axis])));
      return sums.reduce((a, b) => Math.max(a, b));
    }),
  );
  return Math.min(...fromSides.filter(Number.isFinite));
}

/** Gives how far w rises beyond a coordinate, going along an axis in a `direction`. F comes from interval arithmetic. */
function barrierRise(setting: Setting, sign: number, axis: number, direction: number): (coordinate: number) => number {
  const [{ diffusion, source }] = setting.materials.list;
  const { left, right, bottom, top } = boundsOf(setting.mesh.points);
  const [least, most] = axis === 0 ? [left, right] : [bottom, top];
  const side = direction > 0 ? least : most;
  const enclosure = new Enclosure([source.expression]);
  const bands = times(BANDS, (band) => {
    const outer = (most - least) / 2 ** band;
    const [from, to] = [outer / 2, outer].map((distance) => side + direction * distance).sort((a, b) => a - b);
    const [range] = enclosure.over(boxAround(axis === 0 ? [from, bottom, to, top] : [left, from, right, to]));
    const greatest = Math.max(0, sign > 0 ? range.most : -range.least);
    return { outer, greatest: band < BANDS - 1 ? greatest : (1 + REMAINDER) * greatest };
  });
  const diffusionAcross = Number(constantValue(diffusion.entries[2 * axis]));
  return (coordinate) => {
    const integralUpTo = (end: number): number => Math.max(0, end - direction * (coordinate - side)) ** 2 / 2;
    const rise = sumOf(bands, ({ outer, greatest }) => greatest * (integralUpTo(outer) - integralUpTo(outer / 2)));
    return rise / diffusionAcross;
  };
}

/** A plane polygon with Dirichlet data all round, one constant K, and no term but the source. */
function isPlainDirichletProblem({ setting, certifier }: Certified): boolean {
  const { mesh, materials, boundary } = setting;
  const [{ diffusion, reaction }, ...otherMaterials] = materials.list;
  const dirichlet = new Set(dirichletEdges(boundary));
  return (
    !mesh.isRevolved &&
    !mesh.curves &&
    edgesOf(mesh)
      .onBoundary()
      .every((edge) => dirichlet.has(edge)) &&
    otherMaterials.length === 0 &&
    diffusion.entries.every((entry) => constantValue(entry) !== undefined) &&
    constantValue(reaction.expression) === 0 &&
    certifier.cells.every(({ natural, tied, hasPointSource }) => natural.length + tied.length === 0 && !hasPointSource)
  );
}

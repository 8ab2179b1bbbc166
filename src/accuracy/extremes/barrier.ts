// A bound on the maximum of sign·u from the comparison principle, for a source that is unbounded along a side. The thin
// cells there spoil every estimate of the error, and this bound needs none. The sign is −1 for the minimum of u. The
// equation is −∇·(K∇u) = f with a constant K, and u = g on the whole boundary.

import { sumOf, times } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cornerPoints } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { constantValue } from '../../formula/tree.js';
import { boundsOf, boxCornersAround } from '../../meshing/queries/bounds.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { dirichletMaximum } from './dirichlet-maximum.js';
import { signedUpperEnd } from './maximum.js';

/** The distance from a side is cut into this many bands, each half as wide as the one before. */
const BAND_COUNT = 40;
/**
 * The strip between the last band and the side is taken to add this many times what that band does. For u = dᵃ at the
 * distance d, the ratio is 1/(2ᵃ − 1), so this covers a ≥ 0.05. With a lower power no figure gets an interval anyway.
 */
const LAST_STRIP_IN_BANDS = 30;

/** A side of the domain's bounding box: the axis across it (0 for x, 1 for y), and the inward direction along that. */
interface BoxSide {
  readonly axis: number;
  readonly inward: number;
}

const BOX_SIDES: readonly BoxSide[] = [
  { axis: 0, inward: 1 },
  { axis: 0, inward: -1 },
  { axis: 1, inward: 1 },
  { axis: 1, inward: -1 },
];

/**
 * Let d be the distance from a side of the bounding box, F(d) the greatest of 0 and sign·f at that distance, and K the
 * diffusion across the side. The barrier function w(d) solves −K·w″ = F, with w′ = 0 at the far side. Then sign·u − w
 * has its maximum on the boundary, and w is greatest at the far side. So sign·u is at most the greatest of
 *
 *     sign·g(x) + ∫ max(0, t − d(x))·F(t) dt / K
 *
 * over the Dirichlet data g. This gives the best such bound of the four sides. It gives ∞ where the argument does not
 * apply, and where all data is bounded, so that it is not needed.
 */
export function barrierBound(certified: CertifiedSolution, sign: number): number {
  const { setting, certifier } = certified;
  if (!certifier.cells.some((data) => data.hasUnboundedData) || !isPlainDirichletProblem(certified)) return Infinity;
  // The integral is monotone in d, so on each cell it is greatest at a corner.
  const boundaryValues: { corner: Point; value: number }[] = [];
  for (let cell = 0; cell < certifier.cells.length; cell++) {
    const maximum = dirichletMaximum(certified, [cell], sign);
    if (!maximum) continue;
    for (const corner of cornerPoints(setting.mesh, cell)) boundaryValues.push({ corner, value: maximum.upper });
  }
  const bounds = BOX_SIDES.map((side) => {
    const riseBeyond = barrierRise(setting, sign, side);
    return boundaryValues.map(({ corner, value }) => value + riseBeyond(corner)).reduce((a, b) => Math.max(a, b));
  });
  // A side of the box gives no finite bound if sign·f has no upper bound on one of its bands.
  return Math.min(...bounds.filter(Number.isFinite));
}

/** Gives ∫ max(0, t − d)·F(t) dt / K, by which w rises from a point to the far side. F is bounded band by band. */
function barrierRise(setting: Setting, sign: number, { axis, inward }: BoxSide): (point: Point) => number {
  const [{ diffusion, source }] = setting.materials.list;
  const { left, right, bottom, top } = boundsOf(setting.mesh.points);
  const min = axis === 0 ? left : bottom;
  const max = axis === 0 ? right : top;
  const sideCoordinate = inward > 0 ? min : max;
  const enclosure = new Enclosure([source.expression]);
  const bands = times(BAND_COUNT, (band) => {
    // The band reaches from half of this distance to the whole.
    const reach = (max - min) / 2 ** band;
    const near = sideCoordinate + inward * (reach / 2);
    const far = sideCoordinate + inward * reach;
    const from = Math.min(near, far);
    const to = Math.max(near, far);
    const [range] = enclosure.over(boxCornersAround(axis === 0 ? [from, bottom, to, top] : [left, from, right, to]));
    const maxSource = Math.max(0, signedUpperEnd(range, sign));
    const isLast = band === BAND_COUNT - 1;
    return { reach, maxSource: isLast ? (1 + LAST_STRIP_IN_BANDS) * maxSource : maxSource };
  });
  const [xx, , yy] = diffusion.entries;
  const diffusionAcross = Number(constantValue(axis === 0 ? xx : yy));
  return (point) => {
    const distance = inward * (point[axis] - sideCoordinate);
    const primitive = (t: number): number => Math.max(0, t - distance) ** 2 / 2;
    const rise = sumOf(bands, ({ reach, maxSource }) => maxSource * (primitive(reach) - primitive(reach / 2)));
    return rise / diffusionAcross;
  };
}

/** Whether this is a plane polygon with Dirichlet data all round, one constant K, and no other term but the source. */
function isPlainDirichletProblem({ setting, certifier }: CertifiedSolution): boolean {
  const { mesh, materials, boundary } = setting;
  if (mesh.isRevolved || mesh.curves || materials.list.length > 1) return false;
  const [{ diffusion, reaction }] = materials.list;
  const dirichlet = new Set(dirichletEdges(boundary));
  const boundaryEdges = edgesOf(mesh).onBoundary();
  return (
    boundaryEdges.every((edge) => dirichlet.has(edge)) &&
    diffusion.entries.every((entry) => constantValue(entry) !== undefined) &&
    constantValue(reaction.expression) === 0 &&
    certifier.cells.every((data) => data.naturalSides.length + data.tiedSides.length === 0 && !data.hasPointSource)
  );
}

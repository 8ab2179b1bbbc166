// The whole spectrum of a rectangle with constant coefficients, by separation of variables:
//
//     λ = (Kxx·k² + Kyy·l² + c)/ρ,
//
// where k and l are the wave numbers of the one-dimensional problems along x and along y.

import { sumOf, times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { centreOf } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { constantValue } from '../../formula/tree.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { CoarseProblem } from '../singularities/coarse-problem.js';

/** The condition on a whole side: the α of (K∇u)·n + α·u = 0, which is ∞ for u = 0, or a periodic one. */
type SideCondition = number | 'periodic';

/** The lowest so many eigenvalues of a problem, or undefined if its variables do not separate in this way. */
export function separableSpectrum({ setting, slitOpening }: CoarseProblem, count: number): number[] | undefined {
  const { mesh, samples } = setting;
  const constants = [...samples.keys()].map((material) =>
    materialFormulas(material).map((formula) => constantValue(formula) ?? NaN),
  );
  const [xx, xy, yy, reaction, density] = constants[0];
  // A formula that is no constant gives NaN, which equals nothing.
  const isUniform = constants.every((values) => values.every((value, k) => value === constants[0][k]));
  if (!isUniform || xy !== 0 || mesh.curves || mesh.isRevolved || slitOpening > 0) return undefined;

  const { left, right, bottom, top } = boundsOf(mesh.points);
  const conditions = conditionsOfSides(setting, [left, right, bottom, top]);
  if (!conditions) return undefined;
  const alongX = times(count, (index) => xx * waveNumber(index, right - left, xx, conditions.slice(0, 2)) ** 2);
  const alongY = times(count, (index) => yy * waveNumber(index, top - bottom, yy, conditions.slice(2)) ** 2);
  // The pair (i, j) lies above (i + 1)·(j + 1) − 1 others.
  const sums = alongX.flatMap((inX, i) => alongY.slice(0, Math.floor(count / (i + 1))).map((inY) => inX + inY));
  return sums
    .sort((a, b) => a - b)
    .slice(0, count)
    .map((sum) => (sum + reaction) / density);
}

/**
 * The conditions on the sides that have these coordinates: two of x, and then two of y. It is undefined if the domain
 * has any other boundary, or a condition that is not the same all along its side.
 */
function conditionsOfSides(
  { mesh, boundary, ties }: Setting,
  coordinates: readonly number[],
): SideCondition[] | undefined {
  const conditionOfEdge = conditionsByEdge(boundary);
  const sideOf = (edge: number): number =>
    coordinates.findIndex((coordinate, side) => endsOfEdge(mesh, edge).every((end) => end[side >> 1] === coordinate));
  const conditionOn = (edge: number, side: number): SideCondition => {
    const { kind = 'natural', alpha } = conditionOfEdge.get(edge) ?? {};
    if (kind === 'dirichlet') return Infinity;
    if (kind === 'natural') return alpha ? (constantValue(alpha.expression) ?? NaN) : 0;
    // The mate must lie straight across, as a translation puts it.
    const mate = ties.mates.get(edge);
    if (mate === undefined || sideOf(mate) !== (side ^ 1)) return NaN;
    const [along, mateAlong] = [edge, mate].map((member) => centreOf(endsOfEdge(mesh, member))[1 - (side >> 1)]);
    return Math.abs(along - mateAlong) <= SAME_POINT * extentOf(mesh) ? 'periodic' : NaN;
  };

  const conditions: SideCondition[] = [];
  for (const edge of [...edgesOf(mesh).onBoundary(), ...conditionOfEdge.keys()]) {
    const side = sideOf(edge);
    if (side < 0) return undefined;
    const condition = conditionOn(edge, side);
    conditions[side] ??= condition;
    if (conditions[side] !== condition) return undefined;
  }
  return conditions;
}

/**
 * Wave number j, from 0, of an interval of some length. With Robin conditions the eigenfunction is a cosine, whose
 * phase gives k·length = j·π + Σ atan(α/(K·k)) over both ends. That is solved by bisection.
 */
function waveNumber(index: number, length: number, diffusion: number, ends: readonly SideCondition[]): number {
  if (ends.includes('periodic')) return (2 * Math.PI * Math.ceil(index / 2)) / length;
  const lower = (index * Math.PI) / length;
  if (ends.every((alpha) => alpha === 0)) return lower;
  const phaseAt = (k: number): number =>
    index * Math.PI + sumOf(ends, (alpha) => Math.atan2(Number(alpha), diffusion * k));
  return rootBetween((k) => k * length - phaseAt(k), lower, lower + Math.PI / length, /* scale */ 0);
}

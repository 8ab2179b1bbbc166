// The fans to which the corner analysis does not apply: it needs every sector to have an angle.

import type { Mesh } from '../../core/mesh/mesh.js';
import { constantValue } from '../../formula/tree.js';
import { isAxisEdge } from '../../poisson/problem/axis.js';
import { asWritten, holdsTrace, type Condition } from '../../poisson/problem/problem.js';
import type { Singularity } from './singularity.js';
import { angleOf, lastRay, SAME_ARC, type Fan, type Sector } from './vertex-patch.js';

export type Gap = Required<Pick<Singularity, 'unknown' | 'cause'>>;

export const hasCusp = (fan: Fan): boolean => fan.sectors.some((sector) => angleOf(sector) < SAME_ARC);

/** What is left unknown at a fan, if anything. */
export function gapAt(fan: Fan, mesh: Mesh, hasSingularData: boolean): Gap | undefined {
  if (fan.isOnAxis && isTangentToAxis(fan, mesh)) {
    return { unknown: 'solution', cause: 'the curve that is tangent to the axis at' };
  }
  if (!hasCusp(fan)) return undefined;
  // Between materials K stays positive, so u is continuous and has finite energy (De Giorgi and Nash).
  if (fan.angle >= SAME_ARC) return { unknown: 'gradient', cause: 'the cusp between materials at' };
  return isHarmlessCusp(fan) && !hasSingularData ? undefined : { unknown: 'solution', cause: 'the cusp at' };
}

/**
 * In a cusp u is nearly constant across the gap. It follows the smooth data of a Dirichlet wall, provided that the other wall
 * does not ask for other values. Between two insulated walls it is smooth too, since only the source drives a flow.
 */
function isHarmlessCusp({ sectors, ends }: Fan): boolean {
  if (sectors.length > 1 || !ends) return false;
  const [first, last] = ends;
  if (holdsTrace(first) !== holdsTrace(last)) return true;
  return holdsTrace(first) ? haveSameValue(first, last) : isInsulated(first) && isInsulated(last);
}

function haveSameValue(first?: Condition, last?: Condition): boolean {
  const textOf = (condition?: Condition): string =>
    JSON.stringify(typeof condition?.value === 'object' ? condition.value.expression : condition?.value);
  return asWritten(first) === asWritten(last) || textOf(first) === textOf(last);
}

function isInsulated(condition?: Condition): boolean {
  if (!condition) return true;
  const { alpha, value } = condition;
  return !alpha && value !== 'exact' && constantValue(value.expression) === 0;
}

export const runsAlongAxis = ([x]: Sector['rays'][0]): boolean => Math.abs(x) < SAME_ARC;

/** Such a side or interface sweeps out a spike with no angle. */
function isTangentToAxis({ sectors, endEdges = [-1, -1] }: Fan, mesh: Mesh): boolean {
  const rays = [sectors[0].rays[0], ...sectors.map(lastRay)];
  const edges = [endEdges[0], ...sectors.slice(1).map(() => -1), endEdges[1]];
  return rays.some((ray, k) => runsAlongAxis(ray) && (edges[k] < 0 || !isAxisEdge(mesh, edges[k])));
}

// The vertex patches to which the corner analysis does not apply. Separation of variables, u = r^λ·g(θ), needs every
// sector to have a positive angle. This file recognises the cusps that break that, and says what each leaves unknown.
//
// A vertex patch is the cells round a vertex, in sectors between the interfaces that meet there; a ray is the unit
// vector along one of its edges. A condition "prescribes the trace" if it is Dirichlet, or floating (u is an unknown
// constant). An edge with no condition is insulated.

import type { Mesh } from '../../core/mesh/mesh.js';
import { constantValue } from '../../formula/tree.js';
import { isAxisEdge } from '../../poisson/problem/axis.js';
import { asWritten, prescribesTrace, type Condition } from '../../poisson/problem/problem.js';
import type { Singularity } from './singularity.js';
import {
  ANGLE_TOLERANCE,
  firstRay,
  lastRay,
  lastSector,
  runsAlongAxis,
  sectorAngle,
  type VertexPatch,
} from './vertex-patch.js';

/** What may be unbounded at a cusp, and the words that name the cusp in a note. */
export type CuspFinding = Required<Pick<Singularity, 'unknown' | 'cause'>>;

/** Whether some sector of a patch has a zero angle. */
export function hasCusp(patch: VertexPatch): boolean {
  return patch.sectors.some((sector) => sectorAngle(sector) < ANGLE_TOLERANCE);
}

/**
 * What a cusp leaves unknown at a patch; undefined if the patch has no cusp, or one at which u is smooth.
 * `hasSingularData` says whether a formula of the problem is singular at the vertex.
 */
export function classifyCusp(patch: VertexPatch, mesh: Mesh, hasSingularData: boolean): CuspFinding | undefined {
  if (patch.isOnAxis && hasEdgeTangentToAxis(patch, mesh)) {
    return { unknown: 'solution', cause: 'the curve that is tangent to the axis at' };
  }
  if (!hasCusp(patch)) return undefined;
  // If the domain itself has an angle here, the cusp lies between materials. K stays positive and bounded, so u is
  // continuous and has finite energy (the theorem of De Giorgi and Nash).
  if (patch.angle >= ANGLE_TOLERANCE) return { unknown: 'gradient', cause: 'the cusp between materials at' };
  if (isHarmlessCusp(patch) && !hasSingularData) return undefined;
  return { unknown: 'solution', cause: 'the cusp at' };
}

/**
 * Whether u is smooth in a cusp of the domain. There u is nearly constant across the gap, so it follows the smooth data
 * of a Dirichlet wall, provided that the other wall does not prescribe different values. Between two insulated walls u
 * is smooth too, since only the source drives a flow.
 */
function isHarmlessCusp({ sectors, endConditions }: VertexPatch): boolean {
  if (sectors.length > 1 || !endConditions) return false;
  const [first, last] = endConditions;
  if (prescribesTrace(first) !== prescribesTrace(last)) return true;
  return prescribesTrace(first) ? haveSameValue(first, last) : isInsulated(first) && isInsulated(last);
}

/** Whether two conditions are the same entry of the case, or have identical formulas. */
function haveSameValue(first?: Condition, last?: Condition): boolean {
  const valueText = (condition?: Condition): string =>
    JSON.stringify(typeof condition?.value === 'object' ? condition.value.expression : condition?.value);
  return asWritten(first) === asWritten(last) || valueText(first) === valueText(last);
}

function isInsulated(condition?: Condition): boolean {
  if (!condition) return true;
  const { alpha, value } = condition;
  return !alpha && value !== 'exact' && constantValue(value.expression) === 0;
}

/**
 * Whether a side or an interface leaves the vertex along the axis without being part of the axis. Revolved about the
 * axis, such a curve sweeps out a spike with no angle.
 */
function hasEdgeTangentToAxis(patch: VertexPatch, mesh: Mesh): boolean {
  const { sectors, endEdges } = patch;
  const isAxis = (edge?: number): boolean => edge !== undefined && isAxisEdge(mesh, edge);
  if (runsAlongAxis(firstRay(sectors[0])) && !isAxis(endEdges?.[0])) return true;
  if (runsAlongAxis(lastRay(lastSector(patch))) && !isAxis(endEdges?.[1])) return true;
  const interfaceRays = sectors.slice(0, -1).map(lastRay);
  return interfaceRays.some(runsAlongAxis);
}

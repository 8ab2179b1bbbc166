// Classifies a vertex patch by its shape and its conditions, chiefly to name the cause of a singularity in a note.
//
// A vertex patch is the cells round a vertex, grouped into sectors between the interfaces that meet there. Unless it
// goes all the way round, it has `endConditions` on its first and last edges. A condition "prescribes the trace" if it
// is Dirichlet, or floating (u is an unknown constant).

import { MAX_SPURIOUS_ANGLE } from '../../meshing/queries/bends.js';
import { asWritten, prescribesTrace } from '../../poisson/problem/problem.js';
import { crossesPeriodicSide, lastSector, type VertexPatch } from './vertex-patch.js';

/** An angle is π, or two curvatures are equal, if they differ by less than this. It bounds only round-off. */
const SAME_SHAPE_TOLERANCE = 1e-6;

function hasOneMaterial({ sectors }: VertexPatch): boolean {
  return sectors.every(({ material }) => material === sectors[0].material);
}

/**
 * Whether the boundary runs straight on at the vertex. Curved cells may turn a little there, since polynomial cells do
 * so along a smooth curve.
 */
function isNearlyStraight({ angle, isCurved }: VertexPatch): boolean {
  return Math.abs(angle - Math.PI) < (isCurved ? MAX_SPURIOUS_ANGLE : Math.PI * SAME_SHAPE_TOLERANCE);
}

function hasContinuousCurvature(patch: VertexPatch): boolean {
  const before = patch.sectors[0].firstCurvature;
  const after = lastSector(patch).lastCurvature;
  return Math.abs(before - after) <= SAME_SHAPE_TOLERANCE * Math.abs(before);
}

/** Whether the patch only marks the place where one smooth curve of the boundary continues across a periodic side. */
export function isSmoothAcrossPeriodicSide(patch: VertexPatch): boolean {
  return (
    crossesPeriodicSide(patch) &&
    hasOneMaterial(patch) &&
    Math.abs(patch.angle - Math.PI) < SAME_SHAPE_TOLERANCE &&
    hasContinuousCurvature(patch)
  );
}

/** Whether a boundary runs straight on through the vertex, with one condition and one material. */
export function isPlainSide(patch: VertexPatch): boolean {
  const { sectors, endConditions } = patch;
  // A condition that uses the normal is stored in pieces, so the entries that the user wrote are compared.
  const hasOneCondition = asWritten(endConditions?.[0]) === asWritten(endConditions?.[1]);
  return sectors.length === 1 && isNearlyStraight(patch) && hasOneCondition;
}

/** Words for what makes u singular at a patch. Its coordinates follow them in a note: "the corner (0, 1)". */
export function describePatch(patch: VertexPatch): string {
  const { sectors, endConditions, angle } = patch;
  if (crossesPeriodicSide(patch) && hasOneMaterial(patch)) return 'the end of a periodic side';
  if (patch.isOnAxis) return hasOneMaterial(patch) ? 'the tip of the cone' : 'the meeting of materials on the axis';
  if (sectors.some(({ lineSource }) => lineSource)) return 'the end or corner of a line source';

  // Where an interface between two branches of one formula ends in a corner, the corner is named instead.
  const isInterfaceToBlame = sectors.length > 1 && (isNearlyStraight(patch) || !hasOneMaterial(patch));
  if (!endConditions || isInterfaceToBlame) return 'the meeting of materials';

  // An angle of 2π is the tip of a slit.
  if (angle > 2 * Math.PI - MAX_SPURIOUS_ANGLE) return 'the tip';
  // Any angle above π can make the gradient unbounded. A smooth join of curves has a patch only if its data switches.
  if (angle > Math.PI * (1 + SAME_SHAPE_TOLERANCE)) return 'the re-entrant corner';
  if (isPlainSide(patch)) {
    return hasContinuousCurvature(patch) ? 'the switch in the boundary data' : 'the jump in curvature';
  }
  const isConvex = angle < Math.PI * (1 - SAME_SHAPE_TOLERANCE);
  const hasOneKindOfCondition = prescribesTrace(endConditions[0]) === prescribesTrace(endConditions[1]);
  return isConvex && hasOneKindOfCondition ? 'the corner' : 'the change of boundary condition';
}

// The checks that are made of a setting, which is a problem laid on a mesh, before it is solved. Each warning starts
// with the place in the case file that it concerns. A coefficient that is out of its range throws an error.

import type { Warn } from '../base/errors.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { JUST_INSIDE } from '../core/mesh/reference-cell.js';
import { candidateEdges, type BoundaryPart } from '../poisson/problem/boundary.js';
import { edgesWhere } from '../poisson/problem/predicate.js';
import type { Condition } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';
import { checkData } from './check-data.js';
import { warnOfJumpsInsideCells, warnOfRegionsCuttingCells } from './cuts.js';
import { warnOfUnresolvedData } from './unresolved-data.js';

/**
 * Checks the formulas and the overlaps of conditions, and also whether the mesh follows the jumps of the data and
 * resolves it. This is for a mesh that the user has chosen.
 */
export function checkProblemAndMesh(setting: Setting, warn: Warn): void {
  checkData(setting, warn);
  warnOfRegionsCuttingCells(setting, warn);
  const placesWithJumps = warnOfJumpsInsideCells(setting, warn);
  warnOfUnresolvedData(setting, warn, placesWithJumps);
  for (const part of setting.boundary.parts) {
    warnOfPartlySelectedEdges(part.condition, setting.mesh, warn);
    warnOfOverrides(part, warn);
  }
}

/**
 * Checks the formulas and the overlaps of conditions, but not whether the mesh suits them. This is for a solve that
 * fits its own meshes to the problem.
 */
export function checkProblemWithoutMeshFit(setting: Setting, warn: Warn): void {
  checkData(setting, warn);
  for (const part of setting.boundary.parts) warnOfOverrides(part, warn);
}

/**
 * The predicate `where` of a condition selects whole edges by their midpoints. This warns if testing it just inside
 * either end of the edges would select others.
 */
function warnOfPartlySelectedEdges(condition: Condition, mesh: Mesh, warn: Warn): void {
  const { where } = condition;
  if (!where) return;
  const candidates = candidateEdges(condition, mesh);
  const selectionAt = (share: number): string => edgesWhere(where.expression, mesh, candidates, share).join();
  const selections = new Set([selectionAt(JUST_INSIDE), selectionAt(1 / 2), selectionAt(1 - JUST_INSIDE)]);
  if (selections.size === 1) return;
  warn(
    `${where.place}: it changes partway along an edge, which goes by its middle; choose cells that put a vertex there.`,
  );
}

/** Warns where a condition replaces earlier ones on some of their edges. */
function warnOfOverrides({ condition: { place, name }, overrides }: BoundaryPart, warn: Warn): void {
  for (const earlier of overrides) {
    warn(`${place}: shares edges with "${earlier.name}"; the later entry, "${name}", holds there.`);
  }
}

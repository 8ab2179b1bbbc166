import type { Warn } from '../base/errors.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { JUST_INSIDE } from '../core/mesh/reference-cell.js';
import { candidateEdges, type BoundaryPart } from '../poisson/problem/boundary.js';
import { edgesWhere } from '../poisson/problem/predicate.js';
import type { Setting } from '../poisson/problem/setting.js';
import { checkData } from './check-data.js';
import { warnOfCuts } from './cuts.js';
import { warnOfHiddenData } from './hidden-data.js';

/** What can be seen of a problem before it is solved. A coefficient that is out of its range is refused. */
export function diagnoseSetting(setting: Setting, warn: Warn): void {
  checkData(setting, warn);
  warnOfHiddenData(setting, warn, warnOfCuts(setting, warn));
  for (const part of setting.boundary.parts) warnOfCondition(part, setting.mesh, warn);
}

/** The same for a mesh that has been fitted to the problem. */
export function checkSetting(setting: Setting, warn: Warn): void {
  checkData(setting, warn);
  for (const part of setting.boundary.parts) warnOfOverrides(part, warn);
}

function warnOfCondition(part: BoundaryPart, mesh: Mesh, warn: Warn): void {
  const { condition } = part;
  const { where } = condition;
  if (where) {
    const candidates = candidateEdges(condition, mesh);
    const chosen = [JUST_INSIDE, 1 / 2, 1 - JUST_INSIDE].map((along) =>
      String(edgesWhere(where.expression, mesh, candidates, along)),
    );
    if (new Set(chosen).size > 1) {
      warn(
        `${where.place}: it changes partway along an edge, which goes by its middle; choose cells that put a vertex there.`,
      );
    }
  }
  warnOfOverrides(part, warn);
}

function warnOfOverrides({ condition: { place, name }, overrides }: BoundaryPart, warn: Warn): void {
  for (const earlier of overrides) {
    warn(`${place}: shares edges with "${earlier.name}"; the later entry, "${name}", holds there.`);
  }
}

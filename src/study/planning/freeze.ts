import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import type { Case } from '../../case/case.js';
import { agreesWith, meshRecordOf, withSnapshot, type FileRecord } from '../../case/files/snapshot.js';
import type { Planned } from './plan.js';
import { cachedBasisFiles, prepare, type Task } from './task.js';

/**
 * The same plan, on cases that hold the bytes of the mesh and the bases that its tasks would use if they were solved here
 * and now. The tasks of a case share one copy, but for those whose basis was built from files that have changed since.
 */
export function withFrozenFiles(plan: readonly Planned[]): Planned[] {
  const freezerOf = perObject(freezer);
  return plan.map((planned) => ({ ...planned, case: freezerOf(planned.case)(planned.task) }));
}

function freezer(source: Case): (task: Task) => Case {
  const mesh = meshRecordOf(source);
  const current = withSnapshot(source, mesh);
  const specsRead = new Set<string>();
  const caseWith = perObject((basisFiles: FileRecord) =>
    agreesWith(current, basisFiles) ? current : withSnapshot(source, mesh, basisFiles),
  );
  return (task) => {
    const { spec } = task.choice;
    const basisFiles = cachedBasisFiles(source, task);
    const needsNoFile = basisFiles?.contents.size === 0;
    if (needsNoFile || (!specsRead.has(spec) && readsBasis(current, task))) specsRead.add(spec);
    return basisFiles ? caseWith(basisFiles) : current;
  };
}

/** Building a basis reads its files. It may not exist at one swept value, which the solve reports. */
function readsBasis(source: Case, task: Task): boolean {
  try {
    prepare(source, task);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

// A study may run for hours, in several processes. So that an edit to a mesh or basis file cannot change it half-way,
// those files are read once at the start, and every task (the description of one solve) carries a snapshot of them in
// its case, which is then called frozen.

import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import type { Case } from '../../case/case.js';
import { agreesWith, meshRecordOf, withSnapshot, type FileRecord } from '../../case/files/snapshot.js';
import type { PlannedTask } from './plan.js';
import { cachedBasisFiles, prepareJob, type Task } from './task.js';

/**
 * The same plan, on cases that hold the bytes of the mesh and basis files that its tasks would use if this process
 * solved them at once. The tasks of a case share one snapshot. The exception is a task whose basis this process has
 * cached from files that have changed since: its snapshot holds the earlier bytes.
 */
export function withFrozenFiles(plan: readonly PlannedTask[]): PlannedTask[] {
  const freezerOf = memoizePerObject(createFreezer);
  return plan.map((planned) => {
    const frozenCaseFor = freezerOf(planned.case);
    return { ...planned, case: frozenCaseFor(planned.task) };
  });
}

/** Gives the function that finds the frozen case for each task of one case. */
function createFreezer(source: Case): (task: Task) => Case {
  const meshFiles = meshRecordOf(source);
  // A snapshot keeps each file from the first time that it is read.
  const sharedCase = withSnapshot(source, meshFiles);
  // The bases whose files the shared snapshot has read, each by its SPEC, the text that names it.
  const capturedSpecs = new Set<string>();
  const caseForCachedBasis = memoizePerObject((basisFiles: FileRecord) =>
    agreesWith(sharedCase, basisFiles) ? sharedCase : withSnapshot(source, meshFiles, basisFiles),
  );
  return (task) => {
    const { spec } = task.choice;
    // This is undefined unless this process has built the task's basis already, and would reuse it. The call also moves
    // the cache of bases on, as solving the task would.
    const basisFiles = cachedBasisFiles(source, task);
    if (!capturedSpecs.has(spec)) {
      const needsNoFile = basisFiles?.contents.size === 0;
      if (needsNoFile || captureBasisFiles(sharedCase, task)) capturedSpecs.add(spec);
    }
    return basisFiles ? caseForCachedBasis(basisFiles) : sharedCase;
  };
}

/**
 * Builds the basis of a task, which reads its files into the snapshot, and says whether that succeeded. A basis may not
 * exist at one swept value. That task then fails when it is run, and a later task captures the files.
 */
function captureBasisFiles(frozenCase: Case, task: Task): boolean {
  try {
    prepareJob(frozenCase, task);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

// The module ritzlab/node, for what needs files, processes or threads. All that it exports is public, and must stay
// compatible between releases.

import type { Case } from '../case/case.js';
import { fileURLToPath } from 'node:url';
import { checkCases, checkOptions, checkString } from '../library/arguments.js';
import { STUDY_OPTIONS } from '../library/commands.js';
import type { Row } from '../study/rows/row.js';
import { loadRecordedCase } from './disk.js';
import { studyInParallel as studyOnWorkers, type BatchOptions } from './run-study.js';

export { diskFiles } from './disk.js';
export type { BatchOptions } from './run-study.js';
export { threads } from './threads.js';

const BATCH_OPTIONS = [...STUDY_OPTIONS, 'jobs', 'plugins', 'shard', 'journal', 'resume', 'signal', 'progress'];

/**
 * Reads a case file. The mesh and basis files that it names are found relative to it, and read when they are needed.
 */
export function loadCase(path: string | URL): Case {
  if (path instanceof URL) return loadRecordedCase(fileURLToPath(path));
  // Untyped callers may also give the path as a Buffer, as Node's own file functions allow.
  if (!Buffer.isBuffer(path)) checkString('loadCase: the path', path, 'a string or a file URL');
  return loadRecordedCase(String(path));
}

/**
 * A study on a pool of worker processes. Its rows, one for each solve, are those that the library's `study` gives,
 * whatever the number of workers.
 */
export async function studyInParallel(cases: Case | readonly Case[], options?: BatchOptions): Promise<Row[]> {
  checkCases('studyInParallel', cases);
  return studyOnWorkers(cases, checkOptions('studyInParallel', options, BATCH_OPTIONS));
}

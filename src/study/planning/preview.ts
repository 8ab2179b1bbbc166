// Planning needs the size of every task, or planned solve, but a sweep may have far too many tasks to build the problem
// and the basis of each. A preview is the part of a solve that decides its size, and is cheap to find.

import { studyOutlineOf, type Case, type StudyOutline } from '../../case/case.js';
import type { Method } from '../jobs/method.js';
import type { JobPreview } from './dof-limit.js';
import { prepareJob, type Task } from './task.js';

/** Gives the function that previews the tasks of one basis. It builds the basis once for each size that it may have. */
export function createPreviewer(source: Case): (task: Task) => JobPreview {
  const methodsBySize = new Map<string, Method>();
  return (task) => {
    const model = studyOutlineOf(source, task.set);
    const key = basisSizeKey(task, model);
    const method = methodsBySize.get(key) ?? prepareJob(source, task).method;
    methodsBySize.set(key, method);
    return { model, method, level: task.level, row: { case: source.path, basis: task.choice.spec } };
  };
}

/**
 * Tasks with the same key have bases of the same size. Only a parameter that is a whole number, such as a degree, can
 * change that size, so the key leaves out the values of the others.
 */
function basisSizeKey({ choice }: Task, { parameters }: StudyOutline): string {
  // The text that names the basis may use parameters of the case, as in lagrange:degree=p. Names are compared by their
  // leading letters, in lower case. That may take in too many parameters, which does no harm.
  const wordsOfSpec = new Set(choice.spec.toLowerCase().split(/[^\p{L}_]+/u));
  const mayBeInSpec = (name: string): boolean => wordsOfSpec.has(name.toLowerCase().replace(/[^\p{L}_].*/u, ''));
  const caseValues = [...parameters].filter(([name]) => mayBeInSpec(name));
  const values = [...caseValues, ...(choice.options ?? [])].map(([, value]) => Number(value));
  return values.map((value) => (Number.isInteger(value) ? value : 'fraction')).join();
}

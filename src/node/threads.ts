import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import type { Threads } from '../kernels/team.js';

/** For the option `threads`: a large solve then runs on this many, by default as many as there are cores. */
export function threads(count = availableParallelism()): Threads {
  if (!Number.isInteger(count) || count < 1)
    throw new InputError(`${count} is no number of threads; give a whole number from 1 up.`);
  return {
    count,
    start(source, workerData) {
      const script = `(${source})(require('node:worker_threads').workerData)`;
      try {
        new Worker(script, { eval: true, workerData, execArgv: [] }).on('error', () => {}).unref();
      } catch {
        // The work of a helper that cannot start is done by the others.
      }
    },
  };
}

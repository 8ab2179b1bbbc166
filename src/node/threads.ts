import { availableParallelism } from 'node:os';

import { InputError } from '../base/errors.js';
import type { Threads } from '../backends/kernels/team.js';
import { addressesLeft } from './memory.js';

/** The engine ends the whole process if it cannot reserve about this many bytes of addresses for a new thread. */
const ADDRESSES_FOR_A_THREAD = 2 ** 30;

export const hasRoomForThreads = (count: number): boolean => addressesLeft() >= count * ADDRESSES_FOR_A_THREAD;

/** For the option `threads`: a large solve then runs on this many, by default as many as there are cores. */
export function threads(count = availableParallelism()): Threads {
  if (!Number.isInteger(count) || count < 1) {
    throw new InputError(`${count} is no number of threads; give a whole number from 1 up.`);
  }
  return {
    count,
    start(source, workerData) {
      if (!hasRoomForThreads(count)) return;
      const script = `(${source})(require('node:worker_threads').workerData)`;
      try {
        // Loaded here, since that takes a fiftieth of a small solve.
        const { Worker } = process.getBuiltinModule('node:worker_threads');
        new Worker(script, { eval: true, workerData, execArgv: [] }).on('error', () => {}).unref();
      } catch {
        // The work of a helper that cannot start is done by the others.
      }
    },
  };
}

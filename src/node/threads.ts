// Supplies Node's worker threads to the WebAssembly kernels, which share the loops of a large solve among them.

import { availableParallelism } from 'node:os';
import type { Threads } from '../backends/kernels/team.js';
import { InputError } from '../base/errors.js';
import { addressesLeft } from './memory.js';

/** V8 ends the whole process if it cannot reserve about this many bytes of address space for a new thread. */
const ADDRESS_BYTES_PER_THREAD = 2 ** 30;

export const hasRoomForThreads = (count: number): boolean => addressesLeft() >= count * ADDRESS_BYTES_PER_THREAD;

/** A value for the option `threads`: a large solve then runs on `count` threads, by default one for each core. */
export function threads(count = availableParallelism()): Threads {
  if (!Number.isInteger(count) || count < 1) {
    throw new InputError(`${count} is no number of threads; give a whole number from 1 up.`);
  }
  return {
    count,
    // Starts one helper thread. `source` is the text of the function that the thread calls with `workerData`.
    start(source, workerData) {
      // Room is required for the whole team, since helpers that are still starting may not have reserved theirs yet.
      if (!hasRoomForThreads(count)) return;
      const script = `(${source})(require('node:worker_threads').workerData)`;
      try {
        // The module is loaded on first use, since loading it takes 2 % of the time of a small solve.
        const { Worker } = process.getBuiltinModule('node:worker_threads');
        // The empty `execArgv` keeps the process's Node options from the helper, such as --input-type=module, under
        // which the script would have no `require`. V8's flags hold for the whole process, and are not affected.
        new Worker(script, { eval: true, workerData, execArgv: [] }).on('error', () => {}).unref();
      } catch {
        // The work of a helper that cannot start is done by the others.
      }
    },
  };
}

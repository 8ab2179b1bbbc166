// Starts the workers in which the page solves. Their code is the text of the element "worker", since a page that is
// opened from a file may not load a second file.

import { byId } from '../dom.js';

/** early.ts and main.ts are separate bundles, so the first hands its worker to the second through the window. */
const handover = window as { earlyWorker?: Worker };

/** The worker that was started with the page, if nothing has taken it yet, and otherwise a new one. */
export function startWorker(): Worker {
  const { earlyWorker } = handover;
  delete handover.earlyWorker;
  if (earlyWorker) return earlyWorker;
  const source = byId('worker');
  source.dataset.url ??= URL.createObjectURL(new Blob([String(source.textContent)], { type: 'text/javascript' }));
  return new Worker(source.dataset.url);
}

/** Starts a worker for the first solve. If it fails it is dropped, and the next worker reports the same failure. */
export function startEarlyWorker(): void {
  const worker = startWorker();
  worker.onerror = () => delete handover.earlyWorker;
  handover.earlyWorker = worker;
}

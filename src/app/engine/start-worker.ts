// Starts the workers in which the page solves. Their code is the text of the element "worker", since a page that is
// opened from a file may not load a second file.

import { byId } from '../dom.js';

/**
 * The script that a worker starts with. It acknowledges its first message, and runs that as code. So a worker can start
 * before the page has been read as far as its code.
 */
const LOADER = 'onmessage = ({ data }) => { onmessage = null; postMessage(null); (0, eval)(data); };';
let loaderUrl: string | undefined;

/** early.ts and main.ts are separate bundles, so the first hands its worker to the second through the window. */
const handover = window as { earlyWorker?: Worker };

/** The worker that was started with the page, if nothing has taken it yet, and otherwise a new one. */
export function startWorker(): Worker {
  const { earlyWorker } = handover;
  delete handover.earlyWorker;
  if (earlyWorker) return earlyWorker;
  const worker = startLoader();
  sendCode(worker);
  return worker;
}

/**
 * Starts a worker for the first solve, and resolves once that has its code or has failed. A worker that fails is
 * dropped, and the next one reports the same failure.
 */
export async function startEarlyWorker(pageIsRead: Promise<unknown>): Promise<void> {
  const worker = startLoader();
  handover.earlyWorker = worker;
  const hasAnswered = new Promise((resolve) => {
    worker.addEventListener('message', resolve, { once: true });
    worker.onerror = (event) => {
      delete handover.earlyWorker;
      resolve(event);
    };
  });
  await pageIsRead;
  sendCode(worker);
  await hasAnswered;
}

function startLoader(): Worker {
  loaderUrl ??= URL.createObjectURL(new Blob([LOADER], { type: 'text/javascript' }));
  return new Worker(loaderUrl);
}

function sendCode(worker: Worker): void {
  worker.postMessage(byId('worker').textContent);
}

// The only script that the browser runs by itself. It starts a worker while the page is still being read, and then
// inflates and runs main.ts, which tools/page.js has stored deflated. The element "shipped" holds the built-in
// examples, the catalogue of bases and the schemas.

import { byId, make } from './dom.js';
import { startEarlyWorker } from './engine/start-worker.js';

/**
 * A worker needs the main thread until it has its code, and only then can the two threads compile at the same time. So
 * main.ts waits for that, but no longer than this.
 */
const MAX_WAIT_FOR_WORKER_MILLISECONDS = 200;

/** The text that the element with this id holds deflated and in base 64. */
function inflatedTextOf(id: string): Promise<string> {
  const binary = atob(String(byId(id).textContent));
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  // This stream has the bytes ready at once, whereas that of a Blob would first have to read them asynchronously.
  const deflated = new ReadableStream<Uint8Array<ArrayBuffer>>({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  return new Response(deflated.pipeThrough(new DecompressionStream('deflate'))).text();
}

/** Replaces the deflated content of an element with its text, which the rest of the page can then read at once. */
async function inflateInPlace(id: string): Promise<void> {
  byId(id).textContent = await inflatedTextOf(id);
}

async function start(): Promise<void> {
  const pageIsRead = new Promise((resolve) => addEventListener('DOMContentLoaded', resolve));
  const workerHasCode = startEarlyWorker(pageIsRead);
  await pageIsRead;
  const timeout = new Promise((resolve) => setTimeout(resolve, MAX_WAIT_FOR_WORKER_MILLISECONDS));
  const headStart = Promise.race([workerHasCode, timeout]);
  const [mainScript] = await Promise.all([inflatedTextOf('main'), inflateInPlace('shipped'), headStart]);
  document.body.append(make('script', { textContent: mainScript }));
}

void start();

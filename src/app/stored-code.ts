// tools/page.js stores some scripts and data in the page deflated, to keep the file small.

import { byId, make } from './dom.js';

/** The text that the element with this id holds deflated and in base 64. */
export function inflatedTextOf(id: string): Promise<string> {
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

/** Runs a script at once. The page's content security policy must list its hash. */
export function runScript(code: string): void {
  document.body.append(make('script', { textContent: code }));
}

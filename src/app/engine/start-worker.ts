import { byId } from '../dom.js';

/** The page's two scripts share nothing else. */
const shared = window as { earlyWorker?: Worker };

export function startWorker(): Worker {
  const { earlyWorker } = shared;
  delete shared.earlyWorker;
  if (earlyWorker) return earlyWorker;
  const source = byId('worker');
  source.dataset.url ??= URL.createObjectURL(new Blob([String(source.textContent)], { type: 'text/javascript' }));
  return new Worker(source.dataset.url);
}

/** Gets one going while the rest of the page is still being read. One that fails is left for the next to report. */
export function startEarly(): void {
  shared.earlyWorker = Object.assign(startWorker(), { onerror: () => delete shared.earlyWorker });
}

import { byId, make } from './dom.js';
import { startEarly } from './engine/start-worker.js';

/** A worker needs this thread to load it, and can then compile its code while this one compiles its own. */
const HEAD_START_MILLISECONDS = 25;

startEarly();
addEventListener('DOMContentLoaded', () =>
  setTimeout(
    () => document.body.append(make('script', { textContent: byId('main').textContent })),
    HEAD_START_MILLISECONDS,
  ),
);

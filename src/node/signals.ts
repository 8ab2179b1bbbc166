import { constants } from 'node:os';

/** The catchable signals by which a user, a terminal or a batch system ends a program. */
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGXCPU'] as const;
/** How long a signal may wait for its handler. */
const MAX_DELAY_MILLISECONDS = 50;

/**
 * Runs `work` and then `cleanUp`, such as the removal of a temporary file, even if the process is ended meanwhile.
 * Node handles a signal only while JavaScript pauses, so `work` must call `pauseIfDue` often and await its result.
 * After the clean-up the signal ends the process as it would have, unless the program has its own listener for it.
 */
export async function withCleanUp(
  cleanUp: () => void,
  work: (pauseIfDue: () => Promise<void> | undefined) => Promise<void>,
): Promise<void> {
  const onSignal = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) > 1) return;
    cleanUp();
    stopListening();
    if (process.platform === 'win32') process.exit(128 + constants.signals[signal]);
    process.kill(process.pid, signal);
  };
  const stopListening = (): void => {
    process.off('exit', cleanUp);
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
  };
  let lastPause = Date.now();
  const pauseIfDue = (): Promise<void> | undefined => {
    if (Date.now() - lastPause < MAX_DELAY_MILLISECONDS) return undefined;
    lastPause = Date.now();
    return letSignalsThrough();
  };

  process.on('exit', cleanUp);
  // Our listener goes first, so that a listener that was added with `once` is still there when ours counts them.
  for (const signal of ENDING_SIGNALS) process.prependListener(signal, onSignal);
  try {
    await work(pauseIfDue);
  } finally {
    // A signal that has arrived would be lost with its listener.
    await letSignalsThrough();
    stopListening();
    cleanUp();
  }
}

/** Resolves once waiting signals have been handled, which the event loop does between two rounds of immediates. */
function letSignalsThrough(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

import { constants } from 'node:os';

/** Those by which a user, a terminal or a batch system ends a program, and which it can catch. */
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGXCPU'] as const;
/** How long a signal may wait for its handler, in milliseconds. */
const MAX_DELAY = 50;

/**
 * Runs `work` and then `cleanUp`, also if the process ends meanwhile. A signal is handled only while JavaScript pauses, so
 * `work` calls `pauseIfDue` often and awaits what that gives. The signal then ends the process as it would have, unless
 * the program has a listener of its own for it.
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
    if (Date.now() - lastPause < MAX_DELAY) return undefined;
    lastPause = Date.now();
    return pendingSignals();
  };

  process.on('exit', cleanUp);
  // First in line, so that a listener that is added with `once` is still there to be counted.
  for (const signal of ENDING_SIGNALS) process.prependListener(signal, onSignal);
  try {
    await work(pauseIfDue);
  } finally {
    // A signal that has arrived would be lost with its listener.
    await pendingSignals();
    stopListening();
    cleanUp();
  }
}

/** The event loop looks for signals between any two of its rounds of immediates. */
function pendingSignals(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

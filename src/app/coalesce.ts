/**
 * Wraps an asynchronous task so that only one run of it is in progress at a time. Any number of calls during a run
 * lead to one further run after it. This keeps redrawing from falling behind a moving pointer.
 */
export function coalesce(task: () => Promise<void>): () => void {
  let isRunning = false;
  let isDue = false;
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

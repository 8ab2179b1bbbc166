/** Seconds spent so far in each phase of the work, for `--timings`. Phases do not nest. */
export const phaseSeconds = new Map<string, number>();

export function phase<T>(name: string, work: () => T): T {
  const start = performance.now();
  try {
    return work();
  } finally {
    phaseSeconds.set(name, (phaseSeconds.get(name) ?? 0) + (performance.now() - start) / 1000);
  }
}

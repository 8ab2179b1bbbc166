/** The names of ritzlab's entries in the platform's User Timing begin with this. */
export const PHASE_PREFIX = 'ritzlab: ';

/** Reports the time of `work` to any PerformanceObserver, such as that of `--timings`. Phases do not nest. */
export function phase<T>(name: string, work: () => T): T {
  const start = performance.now();
  try {
    return work();
  } finally {
    performance.measure(PHASE_PREFIX + name, { start });
    performance.clearMeasures(PHASE_PREFIX + name);
  }
}

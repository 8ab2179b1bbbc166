// Times the phases of a solve, such as meshing and assembly, through the standard User Timing API.

/** The prefix that marks a timing entry as ritzlab's. */
export const PHASE_PREFIX = 'ritzlab: ';

/** Runs `work`, and reports its time to any PerformanceObserver, such as that of `--timings`. Do not nest phases. */
export function timePhase<T>(name: string, work: () => T): T {
  const start = performance.now();
  try {
    return work();
  } finally {
    performance.measure(PHASE_PREFIX + name, { start });
    performance.clearMeasures(PHASE_PREFIX + name);
  }
}

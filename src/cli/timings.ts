import { PerformanceObserver, type PerformanceEntry } from 'node:perf_hooks';
import { PHASE_PREFIX } from '../base/phases.js';
import { peakMemory } from '../node/memory.js';

/**
 * Starts to add up the time that the solver spends in each phase, such as assembly. Returns a function that stops the
 * count and gives the JSON that `--timings` prints: the seconds by phase, and the peak memory.
 */
export function watchPhases(): () => string {
  const seconds: Record<string, number> = {};
  const record = (entries: PerformanceEntry[]): void => {
    for (const { name, duration } of entries.filter((entry) => entry.name.startsWith(PHASE_PREFIX))) {
      const key = name.slice(PHASE_PREFIX.length);
      seconds[key] = (seconds[key] ?? 0) + duration / 1000;
    }
  };
  const observer = new PerformanceObserver((list) => record(list.getEntries()));
  observer.observe({ type: 'measure' });
  return () => {
    record(observer.takeRecords());
    observer.disconnect();
    // `performance.now` counts from the start of the process.
    seconds.process = performance.now() / 1000;
    return JSON.stringify({ seconds, mebibytes: peakMemory() / 2 ** 20 });
  };
}

import { totalmem } from 'node:os';
import { numberIn, systemFile } from './system-files.js';

/**
 * The bytes that new work can have, with the caches that the system gives up when asked. Node's own figure takes those for
 * used on macOS and in a Linux control group, where they soon fill all that is free. If the system does not tell, it is all
 * the memory.
 */
export function freeMemory(): number {
  if (process.platform === 'win32') return process.availableMemory();
  if (process.platform === 'darwin') return freeOnMacOs(vmStat()) ?? totalmem();
  return freeOnLinux(systemFile, process.constrainedMemory() || Infinity) ?? totalmem();
}

/** `read` gives the text of a file of the system, and `limit` is the bytes that the control group may have. */
export function freeOnLinux(read: (path: string) => string, limit: number): number | undefined {
  const kibibytes = numberIn(read('/proc/meminfo'), /^MemAvailable:\s+(\d+)/m);
  if (kibibytes === undefined) return undefined;
  const statistics = groupStatistics(read);
  // Versions 2 and 1 of control groups have these names.
  const anonymous = numberIn(statistics, /^(?:anon|total_rss) (\d+)/m) ?? 0;
  const shared = numberIn(statistics, /^total_shmem (\d+)/m) ?? numberIn(statistics, /^shmem (\d+)/m) ?? 0;
  return Math.max(0, Math.min(1024 * kibibytes, limit - anonymous - shared));
}

/** A container may see its own group at the root, whatever path that has on the host. */
function groupStatistics(read: (path: string) => string): string {
  const groups = read('/proc/self/cgroup');
  const version1 = /^\d+:memory:(.*)$/m.exec(groups);
  const root = version1 ? '/sys/fs/cgroup/memory' : '/sys/fs/cgroup';
  const group = (version1 ?? /^0::(.*)$/m.exec(groups))?.[1] ?? '';
  return read(`${root}${group}/memory.stat`) || read(`${root}/memory.stat`);
}

/** The pages that are free, or that the system can take back at once. `report` is the output of vm_stat. */
export function freeOnMacOs(report: string): number | undefined {
  const pageSize = numberIn(report, /page size of (\d+) bytes/);
  const counts = [...report.matchAll(/^Pages (?:free|speculative|inactive|purgeable):\s+(\d+)/gm)];
  if (pageSize === undefined || counts.length === 0) return undefined;
  return pageSize * counts.reduce((sum, [, pages]) => sum + Number(pages), 0);
}

function vmStat(): string {
  // Loaded here, since a small solve needs no other process.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  return spawnSync('/usr/bin/vm_stat', { encoding: 'utf8' }).stdout ?? '';
}

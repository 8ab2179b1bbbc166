import { totalmem } from 'node:os';
import { numberIn, systemFile } from './system-files.js';

/**
 * The bytes of memory that a new solve can have, including the caches that the system gives up on demand. Node's
 * `availableMemory` counts those caches as used on macOS and in a Linux control group, where they soon fill all free
 * memory. If the system gives no figure, the result is the total memory.
 */
export function freeMemory(): number {
  if (process.platform === 'win32') return process.availableMemory();
  if (process.platform === 'darwin') return freeOnMacOs(vmStat()) ?? totalmem();
  return freeOnLinux(systemFile, process.constrainedMemory() || Infinity) ?? totalmem();
}

/**
 * The smaller of the machine's available bytes and the bytes that the control group has left. `read` gives the text of
 * a system file, and `limit` is the group's limit in bytes.
 */
export function freeOnLinux(read: (path: string) => string, limit: number): number | undefined {
  const kibibytes = numberIn(read('/proc/meminfo'), /^MemAvailable:\s+(\d+)/m);
  if (kibibytes === undefined) return undefined;
  const statistics = groupStatistics(read);
  // Anonymous and shared memory cannot be given up. The names with "total_" are those of version 1 of control groups.
  const anonymous = numberIn(statistics, /^(?:anon|total_rss) (\d+)/m) ?? 0;
  const shared = numberIn(statistics, /^total_shmem (\d+)/m) ?? numberIn(statistics, /^shmem (\d+)/m) ?? 0;
  return Math.max(0, Math.min(1024 * kibibytes, limit - anonymous - shared));
}

/** The text of the control group's memory.stat. A container may see its group at the root, not at the host's path. */
function groupStatistics(read: (path: string) => string): string {
  const groups = read('/proc/self/cgroup');
  const version1 = /^\d+:memory:(.*)$/m.exec(groups);
  const root = version1 ? '/sys/fs/cgroup/memory' : '/sys/fs/cgroup';
  const group = (version1 ?? /^0::(.*)$/m.exec(groups))?.[1] ?? '';
  return read(`${root}${group}/memory.stat`) || read(`${root}/memory.stat`);
}

/** The bytes in pages that are free, or that the system can take back at once. `report` is the output of vm_stat. */
export function freeOnMacOs(report: string): number | undefined {
  const pageSize = numberIn(report, /page size of (\d+) bytes/);
  const counts = [...report.matchAll(/^Pages (?:free|speculative|inactive|purgeable):\s+(\d+)/gm)];
  if (pageSize === undefined || counts.length === 0) return undefined;
  return pageSize * counts.reduce((sum, [, pages]) => sum + Number(pages), 0);
}

function vmStat(): string {
  // The module is loaded on first use, since a small solve needs no other process.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  return spawnSync('/usr/bin/vm_stat', { encoding: 'utf8' }).stdout ?? '';
}

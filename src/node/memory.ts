// What this process uses of memory and of address space, read from /proc/self where the system has that.

import { numberIn, systemFile } from './system-files.js';

/**
 * The peak resident memory in bytes. Linux carries `maxRSS` over from the program that started this one, so on Linux
 * the process's own high-water mark is read instead.
 */
export function peakMemory(): number {
  return 1024 * (numberInProcessFile('status', /^VmHWM:\s+(\d+)/m) ?? process.resourceUsage().maxRSS);
}

/** The bytes of address space that `ulimit -v` allows, or Infinity if the system reports no limit. */
export function addressLimit(): number {
  return numberInProcessFile('limits', /^Max address space +(\d+)/m) ?? Infinity;
}

/** The bytes of address space that the process can still reserve. */
export function addressesLeft(): number {
  return addressLimit() - 1024 * (numberInProcessFile('status', /^VmSize:\s+(\d+)/m) ?? 0);
}

/** The sizes in "status" are in kibibytes, as is `maxRSS`, and those in "limits" are in bytes. */
function numberInProcessFile(name: string, pattern: RegExp): number | undefined {
  return numberIn(systemFile(`/proc/self/${name}`), pattern);
}

import { numberIn, systemFile } from './system-files.js';

/** In bytes. Linux carries `maxRSS` over from the program that started this one, so there its own record is read. */
export function peakMemory(): number {
  return 1024 * (recorded('status', /^VmHWM:\s+(\d+)/m) ?? process.resourceUsage().maxRSS);
}

/** In bytes: what `ulimit -v` allows, as far as the system tells. */
export function addressLimit(): number {
  return recorded('limits', /^Max address space +(\d+)/m) ?? Infinity;
}

export function addressesLeft(): number {
  return addressLimit() - 1024 * (recorded('status', /^VmSize:\s+(\d+)/m) ?? 0);
}

function recorded(file: string, pattern: RegExp): number | undefined {
  return numberIn(systemFile(`/proc/self/${file}`), pattern);
}

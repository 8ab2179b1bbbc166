import { readFileSync } from 'node:fs';

/** In bytes. Linux carries `maxRSS` over from the program that started this one, so there its own record is read. */
export function peakMemory(): number {
  return 1024 * (recorded('status', /^VmHWM:\s+(\d+)/m) ?? process.resourceUsage().maxRSS);
}

/** In bytes, under `ulimit -v`, as far as the system tells. */
export function addressesLeft(): number {
  const limit = recorded('limits', /^Max address space +(\d+)/m) ?? Infinity;
  return limit - 1024 * (recorded('status', /^VmSize:\s+(\d+)/m) ?? 0);
}

function recorded(file: string, pattern: RegExp): number | undefined {
  try {
    const match = pattern.exec(readFileSync(`/proc/self/${file}`, 'utf8'));
    return match ? Number(match[1]) : undefined;
  } catch {
    return undefined;
  }
}

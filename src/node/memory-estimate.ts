// Estimates the memory of a solve before it starts, to decide how many may run at once and when to warn the user.

import { bytesText, integerText } from '../base/text.js';

/** The peak memory per degree of freedom on an unstructured mesh. A structured grid takes a fraction of this. */
export const BYTES_PER_DOF = 700;
const BYTES_PER_PROCESS = 100e6;

/** The estimated peak memory of a process that solves for this many degrees of freedom. */
export function estimatedBytes(dofs: number): number {
  return BYTES_PER_PROCESS + BYTES_PER_DOF * dofs;
}

/** A clause for a message, which sets the estimate beside the free memory. */
export function memoryShortageText(dofs: number, freeBytes: number): string {
  const need = `a solve of about ${integerText(dofs)} dofs can take ${bytesText(estimatedBytes(dofs))}`;
  return `${need}, and ${bytesText(freeBytes)} are free`;
}

import { bytesText, grouped } from '../base/text.js';

/** The peak on an unstructured mesh. A grid takes a fraction of it. */
export const BYTES_PER_DOF = 700;
const BYTES_PER_PROCESS = 100e6;

export const bytesFor = (dofs: number): number => BYTES_PER_PROCESS + BYTES_PER_DOF * dofs;

export function needText(dofs: number, free: number): string {
  return `a solve of about ${grouped(dofs)} dofs can take ${bytesText(bytesFor(dofs))}, and ${bytesText(free)} are free`;
}

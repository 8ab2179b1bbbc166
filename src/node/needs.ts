import { bytesText, grouped } from '../base/text.js';

/** The peak on an unstructured mesh. A grid takes a fraction of it. */
const BYTES = { process: 100e6, dof: 700 };

export const bytesFor = (dofs: number): number => BYTES.process + BYTES.dof * dofs;

export function needText(dofs: number, free: number): string {
  return `a solve of about ${grouped(dofs)} dofs can take ${bytesText(bytesFor(dofs))}, and ${bytesText(free)} are free`;
}

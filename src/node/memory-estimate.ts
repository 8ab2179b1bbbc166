// Estimates the memory of a solve before it starts, to decide how many may run at once and when to warn the user.

import { LIMITS } from '../base/limits.js';
import { bytesText, integerText } from '../base/text.js';
import type { PlannedTask } from '../study/planning/plan.js';

export type SolveSize = Pick<PlannedTask, 'dofs' | 'eigenvalueCount'>;

/** The peak memory per degree of freedom on an unstructured mesh. A structured grid takes a fraction of this. */
const BYTES_PER_DOF = 700;
/** An eigenvalue problem adds this much per dof for its further matrices, and the second amount for each eigenvalue. */
const EIGENPROBLEM_BYTES_PER_DOF = 400;
const BYTES_PER_EIGENVECTOR_ENTRY = 40;
const BYTES_PER_PROCESS = 100e6;

/** The estimated peak memory of a solve, without that which any process needs. */
export function bytesOfSolve({ dofs, eigenvalueCount }: SolveSize): number {
  const count = eigenvalueCount === 'all' ? Math.min(dofs, LIMITS.denseUnknowns) : eigenvalueCount;
  const ofEigenproblem = count > 0 ? EIGENPROBLEM_BYTES_PER_DOF + BYTES_PER_EIGENVECTOR_ENTRY * count : 0;
  return (BYTES_PER_DOF + ofEigenproblem) * dofs;
}

/** The estimated peak memory of a process that runs a solve. */
export function estimatedBytes(size: SolveSize): number {
  return BYTES_PER_PROCESS + bytesOfSolve(size);
}

/** A clause for a message, which sets the estimate beside the free memory. */
export function memoryShortageText(size: SolveSize, freeBytes: number): string {
  const need = `a solve of about ${integerText(size.dofs)} dofs can take ${bytesText(estimatedBytes(size))}`;
  return `${need}, and ${bytesText(freeBytes)} are free`;
}

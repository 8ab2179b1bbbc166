import type { Space } from './space.js';

/** u = level + Σ coefficients·functions. Besides the space's elements it is all plain data. */
export interface Field {
  readonly space: Space;
  readonly coefficients: Float64Array;
  /** A constant that is kept apart, so that differences of u do not lose digits to it. */
  readonly level: number;
  /** What rounding took off each coefficient, where a stiff material makes that count. */
  readonly remainders?: Float64Array;
}

/**
 * Copies the first `count` coefficients of a cell, less those of the constant that its first one gives. Returns nothing,
 * since a number that crosses a call is boxed; that constant goes to `local[count]`.
 */
export function gatherDifferences(
  { space, coefficients, remainders }: Field,
  unity: Float64Array,
  cell: number,
  count: number,
  local: Float64Array,
): void {
  const { cellDofs } = space;
  const first = space.cellStart[cell];
  const base = unity[0] * coefficients[cellDofs[first]];
  for (let i = 0; i < count; i++) local[i] = coefficients[cellDofs[first + i]] - unity[i] * base;
  local[count] = base;
  if (!remainders) return;
  const rest = unity[0] * remainders[cellDofs[first]];
  for (let i = 0; i < count; i++) local[i] += remainders[cellDofs[first + i]] - unity[i] * rest;
  local[count] += rest;
}

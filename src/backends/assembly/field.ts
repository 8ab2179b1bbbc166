import { times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { unrolled } from '../../base/unroll.js';
import type { Element } from '../../bases/element.js';
import type { ElementSpace } from '../../bases/space.js';

/** u = level + Σ coefficients·functions. Besides the space's elements it is all plain data. */
export interface Field {
  readonly space: ElementSpace;
  readonly coefficients: Float64Array;
  /** A constant that is kept apart, so that differences of u do not lose digits to it. */
  readonly level: number;
  /** What rounding took off each coefficient, where a stiff material makes that count. */
  readonly remainders?: Float64Array;
}

/** Returns nothing, since a number that crosses a call is boxed. */
export type Gather = (field: Field, cell: number, local: Float64Array) => void;

/**
 * Copies the first `count` coefficients of a cell, less those of the constant that its first one gives. That constant
 * goes to `local[count]`.
 */
export const differenceGatherer = perObject(({ unity }: Element) =>
  cached((count: number): Gather => {
    const copy = (array: string, operator: string): string[] => [
      `base = ${unity[0] ? `${array}[dofs[first]]` : 0}`,
      ...times(count, (i) => `local[${i}] ${operator} ${array}[dofs[first + ${i}]]${unity[i] ? ' - base' : ''}`),
      `local[${count}] ${operator} base`,
    ];
    return unrolled('{ space, coefficients, remainders }, cell, local', [
      'let dofs = space.cellDofs, first = space.cellStart[cell], base',
      ...copy('coefficients', '='),
      'if (!remainders) return',
      ...copy('remainders', '+='),
    ]);
  }),
);

/** Adds the first `count` entries of a cell's vector at its dofs. */
export const scatterer = cached((count: number) =>
  unrolled<(local: Float64Array, dofs: Int32Array, first: number, target: Float64Array) => void>(
    'local, dofs, first, target',
    times(count, (i) => `target[dofs[first + ${i}]] += local[${i}]`),
  ),
);

// The solver's vector of coefficients, and the moves between such a vector and a cell. Those run on every cell, so
// their code is generated with its loops unrolled.

import { times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { compileUnrolled } from '../../base/unroll.js';
import type { Element } from '../../bases/element.js';
import type { BasisSpace } from '../../bases/space.js';

/**
 * A solution as the fast solvers give it: u = offset + Σ (coefficients[i] + remainders[i])·Nᵢ. It is kept in these
 * three parts so that differences of u, and so fluxes, do not lose digits to its size.
 */
export interface OffsetField {
  readonly space: BasisSpace;
  readonly coefficients: Float64Array;
  /** The constant offset that was taken off u for the solve. */
  readonly offset: number;
  /** What rounding has taken off each coefficient. It is kept only where a high contrast makes it count. */
  readonly remainders?: Float64Array;
}

/**
 * Writes the coefficients of a cell into `local`. It returns nothing, since the engine would allocate an object for a
 * returned double.
 */
export type Gather = (field: OffsetField, cell: number, local: Float64Array) => void;

/**
 * For an element and a count, a function that gathers the first `count` coefficients of a cell as differences. The
 * cell's first coefficient is taken as a constant, the base, and written to `local[count]`. The entries before that
 * describe u − offset − base: the base is taken off each dof that is a value or a mean, which `unity` marks. If the
 * first dof is neither, the base is 0.
 */
export const differenceGatherer = memoizePerObject(({ unity }: Element) =>
  memoize((count: number): Gather => {
    const gatherFrom = (array: string, operator: '=' | '+='): string[] => [
      `base = ${unity[0] ? `${array}[dofs[first]]` : 0}`,
      ...times(count, (i) => `local[${i}] ${operator} ${array}[dofs[first + ${i}]]${unity[i] ? ' - base' : ''}`),
      `local[${count}] ${operator} base`,
    ];
    return compileUnrolled('{ space, coefficients, remainders }, cell, local', [
      'let dofs = space.cellDofs, first = space.cellStart[cell], base',
      ...gatherFrom('coefficients', '='),
      'if (!remainders) return',
      ...gatherFrom('remainders', '+='),
    ]);
  }),
);

/**
 * For a count, a function that adds so many entries of an element vector to `target`, at the dofs from `dofs[first]`
 * on.
 */
export const scatterer = memoize((count: number) =>
  compileUnrolled<(local: Float64Array, dofs: Int32Array, first: number, target: Float64Array) => void>(
    'local, dofs, first, target',
    times(count, (i) => `target[dofs[first + ${i}]] += local[${i}]`),
  ),
);

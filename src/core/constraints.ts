// Linear constraints between dofs. Dirichlet data, periodic sides and floating boundaries, on which u is one unknown
// constant, are all of this kind.

import { addTo, countBelow } from '../base/arrays.js';
import { MatrixBuilder, matrixOfRows } from './algebra/builder.js';
import type { SparseMatrix } from './algebra/sparse.js';

/**
 * u = C·û + g gives the coefficients u of all dofs in terms of the unknowns û. The unknowns are the dofs that are not
 * constrained, in their order. Their rows of C are rows of the identity, so only the other rows of C and g are stored.
 */
export interface Constraints {
  /** The number of dofs. */
  readonly size: number;
  /** The number of unknowns, which is the length of û. */
  readonly unknowns: number;
  /** The constrained dofs, in ascending order. */
  readonly constrained: Int32Array;
  /** Row k is the row of C for the dof `constrained[k]`. */
  readonly rows: SparseMatrix;
  /** Entry k is the entry of g for the dof `constrained[k]`. */
  readonly values: Float64Array;
}

/** The linear combination Σ factor·u[dof]. */
export type Terms = readonly (readonly [dof: number, factor: number])[];

/**
 * An equation follows from the earlier ones if substituting them leaves less than this fraction of its largest factor.
 */
const DEPENDENCE_TOLERANCE = 1e-7;

/** Gathers linear equations between dofs, and solves each for one dof by Gaussian elimination with pivoting. */
export class ConstraintBuilder {
  /**
   * u[dof] = value + terms, for each constrained dof. The dofs of the terms were free when the equation was added.
   * Later equations may have constrained them, so `substitute` is recursive.
   */
  private readonly solved = new Map<number, { terms: Terms; value: number }>();

  /**
   * Adds the equation terms = value, and gives 0. If the earlier equations already decide the left side, the new one is
   * dropped, and this gives the amount by which it disagrees with them: `value` less what they make the left side.
   */
  add(terms: Terms, value: number, tolerance = DEPENDENCE_TOLERANCE): number {
    // Most equations just fix one dof.
    if (terms.length === 1 && terms[0][1] !== 0 && !this.solved.has(terms[0][0])) {
      const [[dof, factor]] = terms;
      this.solved.set(dof, { terms: [], value: value / factor });
      return 0;
    }

    const freeTerms = new Map<number, number>();
    const rightSide = value - this.substitute(terms, 1, freeTerms);
    let pivotDof = 0;
    let pivot = 0;
    for (const [dof, factor] of freeTerms) {
      if (!(Math.abs(factor) > Math.abs(pivot))) continue;
      pivotDof = dof;
      pivot = factor;
    }
    const isIndependent = pivot !== 0 && terms.every(([, factor]) => Math.abs(pivot) > tolerance * Math.abs(factor));
    if (!isIndependent) return rightSide;

    const remainingTerms = [...freeTerms]
      .filter(([dof, factor]) => dof !== pivotDof && factor !== 0)
      .map(([dof, factor]) => [dof, -factor / pivot] as const);
    this.solved.set(pivotDof, { terms: remainingTerms, value: rightSide / pivot });
    return 0;
  }

  /**
   * The constraints on the first `size` dofs, which must include every dof that the equations name. `size` is less than
   * the number of all dofs when static condensation has eliminated those inside cells, which come last.
   */
  build(size: number): Constraints {
    for (const [dof, { terms }] of this.solved) {
      if (dof >= size || terms.some(([termDof]) => termDof >= size)) {
        throw new RangeError('a constraint names an interior dof; turn off condensation.');
      }
    }
    const constrained = Int32Array.from(this.solved.keys()).sort();
    const values = new Float64Array(constrained.length);
    const rows = Array.from(constrained, (dof, k): Terms => {
      const equation = this.solved.get(dof);
      if (equation?.terms.length === 0) {
        values[k] = equation.value;
        return equation.terms;
      }
      const freeTerms = new Map<number, number>();
      values[k] = this.substitute([[dof, 1]], 1, freeTerms);
      // A free dof's number among the unknowns is its own, less the constrained dofs before it.
      return [...freeTerms].map(([freeDof, factor]) => [freeDof - countBelow(constrained, freeDof), factor]);
    });
    const unknowns = size - constrained.length;
    return { size, unknowns, constrained, rows: matrixOfRows(rows, unknowns), values };
  }

  /**
   * Expresses scale·terms by the free dofs alone, those that no equation has been solved for. It adds their factors to
   * `freeTerms`, and gives the constant that remains.
   */
  private substitute(terms: Terms, scale: number, freeTerms: Map<number, number>): number {
    let constant = 0;
    for (const [dof, factor] of terms) {
      const equation = this.solved.get(dof);
      if (equation) {
        constant += scale * factor * equation.value + this.substitute(equation.terms, scale * factor, freeTerms);
      } else addTo(freeTerms, dof, scale * factor);
    }
    return constant;
  }
}

/** Adds g to the coefficients u. */
export function addValues({ constrained, values }: Constraints, u: Float64Array): void {
  for (let k = 0; k < constrained.length; k++) u[constrained[k]] += values[k];
}

/** The whole vector g, with an entry for each dof. */
export function constraintValues(constraints: Constraints): Float64Array {
  const g = new Float64Array(constraints.size);
  addValues(constraints, g);
  return g;
}

/** The whole matrix C, with a row for each dof and a column for each unknown. */
export function constraintMatrix({ size, unknowns, constrained, rows }: Constraints): SparseMatrix {
  const builder = new MatrixBuilder(size, unknowns, unknowns + rows.values.length);
  // k counts the constrained dofs so far, so a free dof is the unknown dof − k.
  let k = 0;
  for (let dof = 0; dof < size; dof++) {
    if (k < constrained.length && constrained[k] === dof) builder.addRow(rows, k++, 1);
    else builder.add(dof - k, 1);
    builder.finishRow();
  }
  return builder.build();
}

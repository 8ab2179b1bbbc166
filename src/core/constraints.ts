import { countUp } from '../backends/kernels/portable/layout.js';
import { addTo, sumOf } from '../base/arrays.js';
import { integers } from '../base/memory.js';
import { MatrixBuilder, matrixOfRows } from './algebra/builder.js';
import { forEachInRow, multiplyVector, type SparseMatrix } from './algebra/sparse.js';

/**
 * u = C·û + g: the coefficients u of `size` dofs, in terms of the unknowns û. The unknowns are the dofs that are not
 * constrained, in order, so only the other rows of C and g are held.
 */
export interface Constraints {
  readonly size: number;
  readonly unknowns: number;
  /** Ascending. */
  readonly constrained: Int32Array;
  /** Row k of C and entry k of g, for dof `constrained[k]`. */
  readonly rows: SparseMatrix;
  readonly values: Float64Array;
}

/** Σ factor·u[dof] */
export type Terms = readonly (readonly [dof: number, factor: number])[];

/** An equation with less than this share left after substitution follows from the others, but for round-off. */
const DEPENDENT = 1e-7;

/** Gathers linear equations between dofs, and solves each for one of them. Where two conflict, the first holds. */
export class ConstraintBuilder {
  /** dof = value + Σ terms, whose dofs were free when it was added. */
  private readonly solved = new Map<number, { terms: Terms; value: number }>();

  /** Σ terms = value. It is dropped if it follows from the earlier ones to within `tolerance` of its largest factor; then this gives what it leaves of the value, and else 0. */
  add(terms: Terms, value: number, tolerance = DEPENDENT): number {
    if (terms.length === 1 && terms[0][1] !== 0 && !this.solved.has(terms[0][0])) {
      this.solved.set(terms[0][0], { terms: [], value: value / terms[0][1] });
      return 0;
    }
    const free = new Map<number, number>();
    const rest = value - this.substitute(terms, 1, free);
    const [dof, pivot] = [...free].reduce(
      (best, term) => (Math.abs(term[1]) > Math.abs(best[1]) ? term : best),
      [0, 0],
    );
    if (!terms.every(([, factor]) => Math.abs(pivot) > tolerance * Math.abs(factor))) return rest;
    const others = [...free].flatMap(([other, factor]) =>
      other === dof || factor === 0 ? [] : [[other, -factor / pivot] as const],
    );
    this.solved.set(dof, { terms: others, value: rest / pivot });
    return 0;
  }

  /** For the first `size` dofs, which must hold all that the equations name. */
  build(size: number): Constraints {
    this.solved.forEach(({ terms }, dof) => {
      if (dof >= size || terms.some(([other]) => other >= size)) {
        throw new RangeError('a constraint names an interior dof; turn off condensation.');
      }
    });
    const constrained = Int32Array.from(this.solved.keys()).sort();
    const values = new Float64Array(constrained.length);
    const rows = Array.from(constrained, (dof, k) => {
      const own = this.solved.get(dof);
      values[k] = own?.value ?? 0;
      if (own?.terms.length === 0) return own.terms;
      const free = new Map<number, number>();
      values[k] = this.substitute([[dof, 1]], 1, free);
      return [...free].map(([other, factor]) => [other - countBelow(constrained, other), factor] as const);
    });
    const unknowns = size - constrained.length;
    return { size, unknowns, constrained, rows: matrixOfRows(rows, unknowns), values };
  }

  /** Adds scale·terms to `free` in terms of free dofs alone, and gives the constant that remains. */
  private substitute(terms: Terms, scale: number, free: Map<number, number>): number {
    return sumOf(terms, ([dof, factor]) => {
      const known = this.solved.get(dof);
      if (known) return scale * factor * known.value + this.substitute(known.terms, scale * factor, free);
      addTo(free, dof, scale * factor);
      return 0;
    });
  }
}

/** In place: from û, at the start of `vector`, to C·û. */
export function expand({ size, constrained, rows }: Constraints, vector: Float64Array): void {
  const own = new Float64Array(constrained.length);
  multiplyVector(rows, vector, own);
  for (let k = constrained.length - 1, end = size; k >= 0; end = constrained[k--]) {
    vector.copyWithin(constrained[k] + 1, constrained[k] - k, end - k - 1);
    vector[constrained[k]] = own[k];
  }
}

/** u += g */
export function addValues({ constrained, values }: Constraints, u: Float64Array): void {
  constrained.forEach((dof, k) => (u[dof] += values[k]));
}

/** In place: gives Cᵀ·vector, at the start of it. */
export function restrict(constraints: Constraints, vector: Float64Array): Float64Array {
  const own = Float64Array.from(constraints.constrained, (dof) => vector[dof]);
  const restricted = dropConstrained(constraints, vector);
  own.forEach((value, k) =>
    forEachInRow(constraints.rows, k, (unknown, factor) => (restricted[unknown] += factor * value)),
  );
  return restricted;
}

/** In place: gives the entries of the unknowns, at the start of an array with one for each dof. */
export function dropConstrained<T extends Float64Array | Int32Array | Uint8Array>(
  { size, unknowns, constrained }: Constraints,
  array: T,
): T {
  constrained.forEach((dof, k) => array.copyWithin(dof - k, dof + 1, constrained[k + 1] ?? size));
  return array.subarray(0, unknowns) as T;
}

/** The g with which these coefficients meet the constraints. */
export function violation(constraints: Constraints, u: Float64Array): Float64Array {
  const met = u.slice(0, constraints.size);
  dropConstrained(constraints, met);
  expand(constraints, met);
  return Float64Array.from(constraints.constrained, (dof) => u[dof] - met[dof]);
}

/** The whole of C. */
export function constraintMatrix({ size, unknowns, constrained, rows }: Constraints): SparseMatrix {
  const builder = new MatrixBuilder(size, unknowns, unknowns + rows.values.length);
  for (let dof = 0, k = 0; dof < size; dof++) {
    if (k < constrained.length && constrained[k] === dof) builder.addRow(rows, k++, 1);
    else builder.add(dof - k, 1);
    builder.finishRow();
  }
  return builder.build();
}

/** For each dof its number among the unknowns, or −1. */
export function unknownsOf({ size, constrained }: Constraints): Int32Array {
  const unknowns = integers(size);
  for (let k = 0, first = 0; k <= constrained.length; first = constrained[k++] + 1) {
    countUp(first, constrained[k] ?? size, unknowns, -k);
    if (k < constrained.length) unknowns[constrained[k]] = -1;
  }
  return unknowns;
}

/** 1 for each dof that is constrained. */
export function constrainedFlags({ size, constrained }: Constraints): Uint8Array {
  const isConstrained = new Uint8Array(size);
  for (const dof of constrained) isConstrained[dof] = 1;
  return isConstrained;
}

function countBelow(ascending: Int32Array, value: number): number {
  let low = 0;
  for (let high = ascending.length; low < high;) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

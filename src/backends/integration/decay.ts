import { times } from '../../base/arrays.js';
import { legendreTable } from '../../bases/functions/spectral-points.js';
import { lineRule } from '../../core/quadrature.js';
import { add, apply, constant, divide, multiply, ONE, type Expression } from '../../formula/tree.js';
import type { Program } from '../kernels/program.js';

const MIN_NORMAL = 2 ** -1022;

/**
 * How fast the Legendre coefficients of a function fall, judged by the highest three that its values at n Gauss points
 * show (null rules). A smooth function on a small cell falls fast; a singular one falls as slowly on any cell.
 */
export class Decay {
  /** The sizes of the coefficients of degree n − 1, n − 2 and n − 3. */
  top = 0;
  second = 0;
  third = 0;
  /** The mean of the function's size. */
  size = 0;
  private readonly weights: Float64Array;
  private readonly nullRules: Float64Array;

  /** n is at least 3. */
  constructor(private readonly n: number) {
    const { weights } = lineRule(n);
    this.weights = weights;
    this.nullRules = new Float64Array(3 * n).map((_, k) => {
      const i = Math.floor(k / 3);
      return weights[i] * legendreTable(n)[(n - 1 - (k % 3)) * n + i];
    });
  }

  reset(): void {
    this.top = this.second = this.third = this.size = 0;
  }

  /** Takes in n values, `stride` apart from `first` on. */
  addLine(values: Float64Array, first: number, stride: number): void {
    const { nullRules, weights, n } = this;
    let top = 0;
    let second = 0;
    let third = 0;
    let size = 0;
    for (let i = 0, k = first; i < n; i++, k += stride) {
      const value = values[k];
      top += nullRules[3 * i] * value;
      second += nullRules[3 * i + 1] * value;
      third += nullRules[3 * i + 2] * value;
      size += weights[i] * Math.abs(value);
    }
    this.top += Math.abs(top);
    this.second += Math.abs(second);
    this.third += Math.abs(third);
    this.size += size;
  }

  /** Takes in the n × n values on a piece, along both directions. */
  addSquare(values: Float64Array, first: number, stride: number): void {
    const { nullRules, weights, n } = this;
    // `addLine` written out for a row and a column at once, since this runs on every cell.
    let top = 0;
    let second = 0;
    let third = 0;
    let size = 0;
    for (let j = 0; j < n; j++) {
      let rowTop = 0;
      let rowSecond = 0;
      let rowThird = 0;
      let rowSize = 0;
      let columnTop = 0;
      let columnSecond = 0;
      let columnThird = 0; // prettier-ignore
      for (let i = 0, k = first + j * n * stride, l = first + j * stride; i < n; i++, k += stride, l += n * stride) {
        const inRow = values[k];
        const inColumn = values[l];
        rowTop += nullRules[3 * i] * inRow;
        columnTop += nullRules[3 * i] * inColumn;
        rowSecond += nullRules[3 * i + 1] * inRow;
        columnSecond += nullRules[3 * i + 1] * inColumn;
        rowThird += nullRules[3 * i + 2] * inRow;
        columnThird += nullRules[3 * i + 2] * inColumn;
        rowSize += weights[i] * Math.abs(inRow);
      }
      top += weights[j] * (Math.abs(rowTop) + Math.abs(columnTop));
      second += weights[j] * (Math.abs(rowSecond) + Math.abs(columnSecond));
      third += weights[j] * (Math.abs(rowThird) + Math.abs(columnThird));
      size += weights[j] * rowSize;
    }
    this.top += top / 2;
    this.second += second / 2;
    this.third += third / 2;
    this.size += size;
  }

  /** `addSquare` for some columns of n × n values, and then `ratio` and `last`, as values of a program. */
  judgedIn(
    program: Program,
    columns: readonly Expression[],
    typical: number,
  ): { scale: Expression; ratio: Expression; last: Expression } {
    const { nullRules, weights, n } = this;
    // Line l is a row of the square below n, and a column from there.
    const along = (l: number, q: number): number =>
      l < n ? (Math.floor(q / n) === l ? q % n : -1) : q % n === l - n ? Math.floor(q / n) : -1;
    const onLines = (column: Expression): Expression =>
      program.product(6 * n, n * n, (k, q) => nullRules[3 * along(Math.floor(k / 3), q) + (k % 3)] ?? 0, column);
    const sizes = (each: readonly Expression[]): Expression =>
      each.map((column) => apply('abs', column)).reduce((a, b) => add(a, b));
    const means = program.product(
      3,
      6 * n,
      (i, k) => (k % 3 === i ? weights[Math.floor(k / 3) % n] / 2 : 0),
      sizes(columns.map(onLines)),
    );
    const size = program.product(1, n * n, (_, q) => weights[q % n] * weights[Math.floor(q / n)], sizes(columns));
    const scale = apply('max', size, constant(typical));
    const [top, second, third] = times(3, (i) =>
      i === 2 && n === 3
        ? scale
        : program.sum(
            times(3, (k) => Number(k === i)),
            means,
          ),
    );
    // With the least number added, 0/0 is 1.
    const step = (a: Expression, b: Expression): Expression =>
      divide(add(a, constant(MIN_NORMAL)), add(b, constant(MIN_NORMAL)));
    const ratio = apply('min', ONE, apply('max', step(top, second), step(second, third)));
    return { scale, ratio, last: apply('max', top, multiply(second, ratio)) };
  }

  /**
   * The factor from one degree to the next, at most 1. It takes the slower of two steps, since symmetry can make every
   * other coefficient vanish. `scale` stands in for the coefficient of degree 0, which is small near a zero.
   */
  ratio(scale: number): number {
    const { top, second } = this;
    const third = this.n === 3 ? scale : this.third;
    return top >= second || second >= third ? 1 : Math.max(top / second, second / third);
  }

  /** The size of the top coefficient, were it not made small by symmetry. NaN if a value is not finite. */
  last(ratio: number): number {
    return this.size < Infinity ? Math.max(this.top, this.second * ratio) : NaN;
  }
}

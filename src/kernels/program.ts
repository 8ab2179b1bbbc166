import { times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { MOST_UNROLLED_POWER } from '../expression/compile.js';
import type { Operator } from '../expression/operations.js';
import {
  add,
  apply,
  constant,
  constantValue,
  divide,
  folder,
  multiply,
  ONE,
  subtract,
  variable,
  type Expression,
} from '../expression/tree.js';
import { Code, ROW_BYTES } from './portable/instructions.js';

const CODES: Partial<Record<Operator, Code>> = {
  ...{ '+': Code.Add, '-': Code.Subtract, '*': Code.Multiply, '/': Code.Divide, '^': Code.Power },
  ...{ abs: Code.Abs, sqrt: Code.Sqrt, min: Code.Min, max: Code.Max, floor: Code.Floor, ceil: Code.Ceil },
  ...{ sin: Code.Sin, cos: Code.Cos, tan: Code.Tan, asin: Code.Asin, acos: Code.Acos, atan: Code.Atan },
  ...{ exp: Code.Exp, log: Code.Log, sinh: Code.Sinh, cosh: Code.Cosh, tanh: Code.Tanh, atan2: Code.Atan2 },
  ...{ sign: Code.Sign, '<': Code.Less, '<=': Code.AtMost, and: Code.And, or: Code.Or, if: Code.If },
};

const REWRITTEN: Partial<Record<Operator, (a: Expression, b: Expression) => Expression>> = {
  negate: (a) => ({ kind: 'apply', operator: '*', operands: [constant(-1), a] }),
  hypot: (a, b) => apply('sqrt', add(multiply(a, a), multiply(b, b))),
  mod: (a, b) => subtract(a, multiply(b, apply('floor', divide(a, b)))),
};

/** Whether a program can compute a formula; some rare functions are left to JavaScript. */
export function isProgrammable(formula: Expression): boolean {
  return folder<boolean>(
    (node, operands) =>
      node.kind !== 'apply' || ((node.operator in CODES || node.operator in REWRITTEN) && operands.every(Boolean)),
  )(formula);
}

interface Step {
  readonly code: Code;
  /** Those that it goes through; `Largest` makes one of them. */
  readonly rows: number;
  readonly operands: readonly number[];
  /** In bytes, for the codes that take them in place of the second and third operands. */
  readonly places?: readonly number[];
}

/** What `runProgram` needs. */
export interface Instructions {
  readonly program: Int32Array;
  readonly patterns: Int32Array;
  readonly numbers: Float64Array;
  /** How many numbers the registers take. */
  readonly registers: number;
}

/**
 * Arithmetic on the numbers that each cell has, for SIMD over many cells at once. Its values are formulas, in variables that
 * stand for a column of numbers, such as one for each point of a rule. A column of one number goes with any other.
 */
export class Program {
  private readonly steps: Step[] = [];
  private readonly known = new Map<string, number>();
  private readonly patterns: number[] = [];
  private readonly numbers: number[] = [];
  private readonly stepOf: (value: Expression) => number = folder<number>((node, operands) =>
    this.lower(node, operands),
  );

  /** `count` of a cell's numbers, from `first` on. */
  read(first: number, count = 1): Expression {
    return this.named({ code: Code.Read, rows: count, operands: [], places: [8 * first] });
  }

  write(first: number, count: number, value: Expression): void {
    this.named({ code: Code.Write, rows: count, operands: [this.stepOf(value)], places: [8 * first] });
  }

  /** Σⱼ entry(i, j)·column[j], for each i. */
  product(rows: number, columns: number, entry: (i: number, j: number) => number, column: Expression): Expression {
    if (constantValue(column) === 0) return column;
    const { patterns, numbers } = this;
    const operand = this.stepOf(column);
    const isSingle = this.rowsOf(operand) === 1;
    const places = [4 * patterns.length, 8 * numbers.length];
    for (let i = 0; i < rows; i++) {
      const count = patterns.push(0) - 1;
      for (let j = 0; j < columns; j++) {
        const value = entry(i, j);
        if (value === 0) continue;
        if (isSingle && patterns[count] > 0) numbers[numbers.length - 1] += value;
        else {
          patterns[count]++;
          patterns.push(isSingle ? 0 : j * ROW_BYTES);
          numbers.push(value);
        }
      }
    }
    return this.named({ code: Code.Product, rows, operands: [operand], places });
  }

  /** Of a column's numbers that are not NaN. */
  largest(column: Expression): Expression {
    const operand = this.stepOf(column);
    return this.named({ code: Code.Largest, rows: this.rowsOf(operand), operands: [operand] });
  }

  /** A register is used again once its value is spent, so that all stay in the nearest cache. */
  instructions(): Instructions {
    const { steps } = this;
    const lastUse = steps.map((_, k) => k);
    steps.forEach(({ operands }, k) => operands.forEach((operand) => (lastUse[operand] = k)));
    const spare = cached<number, number[]>(() => []);
    const placeOf: number[] = [];
    let bytes = 0;
    const words = steps.flatMap(({ code, rows, operands, places = [] }, k) => {
      const own = this.rowsOf(k);
      placeOf[k] = spare(own).pop() ?? (bytes += own * ROW_BYTES) - own * ROW_BYTES;
      for (const spent of new Set([...operands, k]))
        if (lastUse[spent] === k) spare(this.rowsOf(spent)).push(placeOf[spent]);
      const [a = [0, 0], b = [places[0] ?? 0, 0], c = [places[1] ?? 0, 0]] = operands.map((operand) => [
        placeOf[operand],
        this.rowsOf(operand) > 1 ? ROW_BYTES : 0,
      ]);
      return [code, rows, placeOf[k], ...a, ...b, ...c];
    });
    return {
      program: Int32Array.from(words),
      patterns: new Int32Array(this.patterns),
      numbers: new Float64Array(this.numbers),
      registers: bytes / 8,
    };
  }

  private rowsOf(step: number): number {
    return this.steps[step].code === Code.Largest ? 1 : this.steps[step].rows;
  }

  private named(step: Step): Expression {
    return variable(String(this.steps.push(step) - 1));
  }

  private once(key: string, make: () => Step): number {
    return cached(() => this.steps.push(make()) - 1, this.known)(key);
  }

  private lower(node: Expression, operands: number[]): number {
    if (node.kind === 'variable') return Number(node.name);
    if (node.kind === 'number') {
      const place = (): number => 8 * (this.numbers.push(node.value) - 1);
      return this.once(String(node.value), () => ({ code: Code.Constant, rows: 1, operands, places: [place()] }));
    }
    const [a, b] = node.operands;
    const rewritten = node.operator === '^' ? simplerPower(a, constantValue(b)) : REWRITTEN[node.operator]?.(a, b);
    if (rewritten) return this.stepOf(rewritten);
    const code = CODES[node.operator];
    if (code === undefined)
      throw new RangeError(`a program cannot compute ${node.operator}; ask isProgrammable first.`);
    const rows = Math.max(...operands.map((operand) => this.rowsOf(operand)));
    return this.once(`${code} ${operands}`, () => ({ code, rows, operands }));
  }
}

function simplerPower(base: Expression, exponent = NaN): Expression | undefined {
  if (exponent === 0.5) return apply('sqrt', base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > MOST_UNROLLED_POWER) return undefined;
  const power = times(Math.abs(exponent), () => base).reduce((a, b) => multiply(a, b), ONE);
  return exponent > 0 ? power : divide(ONE, power);
}

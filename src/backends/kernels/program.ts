import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import type { NumberArray } from '../../base/memory.js';
import { MAX_UNROLLED_POWER } from '../../formula/compile.js';
import type { Operator } from '../../formula/operations.js';
import {
  add,
  apply,
  constant,
  constantValue,
  divide,
  folder,
  multiply,
  ONE,
  variable,
  type Expression,
} from '../../formula/tree.js';
import { Code, INSTRUCTION_LENGTH, ROW_BYTES } from './portable/instructions.js';

const CODES: Partial<Record<Operator, Code>> = {
  ...{ '+': Code.Add, '-': Code.Subtract, '*': Code.Multiply, '/': Code.Divide, '^': Code.Power },
  ...{ abs: Code.Abs, sqrt: Code.Sqrt, min: Code.Min, max: Code.Max, floor: Code.Floor, ceil: Code.Ceil },
  ...{ sin: Code.Sin, cos: Code.Cos, tan: Code.Tan, asin: Code.Asin, acos: Code.Acos, atan: Code.Atan },
  ...{ exp: Code.Exp, log: Code.Log, sinh: Code.Sinh, cosh: Code.Cosh, tanh: Code.Tanh, atan2: Code.Atan2 },
  ...{ sign: Code.Sign, '<': Code.Less, '<=': Code.AtMost, and: Code.And, or: Code.Or, if: Code.If },
};

/** Unlike `apply`, this does not take 0·x or 0/x for 0, which they are not for every x. */
const unsimplified = (operator: Operator, ...operands: Expression[]): Expression => ({
  kind: 'apply',
  operator,
  operands,
});

const REWRITTEN: Partial<Record<Operator, (a: Expression, b: Expression) => Expression | undefined>> = {
  '^': (a, b) => simplerPower(a, constantValue(b)),
  '/': (a, b) => (b.kind === 'number' && hasExactInverse(b.value) ? multiply(a, constant(1 / b.value)) : undefined),
  negate: (a) => unsimplified('*', constant(-1), a),
  hypot: (a, b) => apply('sqrt', add(multiply(a, a), multiply(b, b))),
  mod: (a, b) => unsimplified('-', a, unsimplified('*', b, apply('floor', unsimplified('/', a, b)))),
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
  readonly words?: readonly number[];
}

/** Each cell's numbers in an array of a workspace: they begin at `starts[cell]`, or at `starts`·cell. */
export interface ByCell<T> {
  readonly array: T;
  readonly starts: Int32Array | number;
}

/** What `runProgram` needs. */
export interface Instructions {
  readonly program: Int32Array;
  /** The words at its start that set the constants. */
  readonly constants: number;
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

  /** Those that it reads and writes. */
  readonly arrays: NumberArray[] = [];

  read(source: ByCell<Float64Array>): Expression {
    return this.named({ code: Code.Read, rows: 1, operands: [], words: this.placesOf(source) });
  }

  /** source[factor·index] for the first `count` of a cell's indices. */
  gather(source: Float64Array, { array, starts }: ByCell<Int32Array>, count: number, factor = 1): Expression {
    this.arrays.push(array);
    const words = [...this.placesOf({ array: source, starts }), array.byteOffset, factor];
    return this.named({ code: Code.Read, rows: count, operands: [], words });
  }

  /** Into a cell's numbers from `first` on. */
  write({ array, starts }: ByCell<Float64Array>, first: number, value: Expression, count = 1): void {
    const words = this.placesOf({ array: array.subarray(first), starts });
    this.named({ code: Code.Write, rows: count, operands: [this.stepOf(value)], words });
  }

  /** Σⱼ entry(i, j)·column[j], for each i. */
  product(rows: number, columns: number, entry: (i: number, j: number) => number, column: Expression): Expression {
    if (constantValue(column) === 0) return column;
    const { patterns, numbers } = this;
    const operand = this.stepOf(column);
    const isSingle = this.rowsOf(operand) === 1;
    const words = [4 * patterns.length, 8 * numbers.length];
    for (let i = 0; i < rows; i += 2) {
      const count = patterns.push(0) - 1;
      for (let j = 0; j < columns; j++) {
        const first = entry(i, j);
        const second = i + 1 < rows ? entry(i + 1, j) : 0;
        if (first === 0 && second === 0) continue;
        if (!isSingle || patterns[count] === 0) {
          patterns[count]++;
          patterns.push(isSingle ? 0 : j * ROW_BYTES);
          numbers.push(0, 0);
        }
        numbers[numbers.length - 2] += first;
        numbers[numbers.length - 1] += second;
      }
    }
    return this.named({ code: Code.Product, rows, operands: [operand], words });
  }

  /** Σⱼ weights[j]·column[j] */
  sum(weights: ArrayLike<number>, column: Expression): Expression {
    return this.product(1, weights.length, (_, j) => weights[j], column);
  }

  /** Whether a value is one number for each cell. */
  isSingle(value: Expression): boolean {
    return this.rowsOf(this.stepOf(value)) === 1;
  }

  /** Of a column's numbers that are not NaN. */
  largest(column: Expression): Expression {
    const operand = this.stepOf(column);
    return this.named({ code: Code.Largest, rows: this.rowsOf(operand), operands: [operand] });
  }

  /** A register is used again once its value is spent, so that all stay in the nearest cache. */
  instructions(): Instructions {
    const { steps } = this;
    const isConstant = (k: number): boolean => steps[k].code === Code.Constant;
    // Backward from what is written, which leaves out the steps that nothing needs.
    const lastUse = steps.map(({ code }, k) => (code === Code.Write ? k : -1));
    for (let k = steps.length - 1; k >= 0; k--) {
      for (const operand of lastUse[k] < 0 ? [] : steps[k].operands) lastUse[operand] = Math.max(lastUse[operand], k);
    }
    const needed = [...steps.keys()].filter((k) => lastUse[k] >= 0);
    const constants = needed.filter(isConstant);
    const spare = cached<number, number[]>(() => []);
    const placeOf: number[] = [];
    let bytes = 0;
    const program = [...constants, ...needed.filter((k) => !isConstant(k))].flatMap((k) => {
      const { code, rows, operands, words = [] } = steps[k];
      const own = this.rowsOf(k);
      // A product writes its rows in pairs.
      const room = (isConstant(k) ? 1 : own + (own % 2)) * ROW_BYTES;
      placeOf[k] = spare(own).pop() ?? (bytes += room) - room;
      for (const spent of new Set([...operands, k])) {
        if (lastUse[spent] === k && !isConstant(spent)) spare(this.rowsOf(spent)).push(placeOf[spent]);
      }
      const read = operands.flatMap((operand) => [placeOf[operand], this.rowsOf(operand) > 1 ? ROW_BYTES : 0]);
      const instruction = [code, rows, placeOf[k], ...read, ...words];
      return times(INSTRUCTION_LENGTH, (word) => instruction[word] ?? 0);
    });
    return {
      program: new Int32Array(program),
      constants: constants.length * INSTRUCTION_LENGTH,
      patterns: new Int32Array(this.patterns),
      numbers: new Float64Array(this.numbers),
      registers: bytes / 8,
    };
  }

  private placesOf({ array, starts }: ByCell<Float64Array>): number[] {
    this.arrays.push(array);
    if (typeof starts === 'number') return [array.byteOffset, 0, starts];
    this.arrays.push(starts);
    return [array.byteOffset, starts.byteOffset, 0];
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
      return this.once(String(node.value), () => ({ code: Code.Constant, rows: 1, operands, words: [place()] }));
    }
    const [a, b] = node.operands;
    const rewritten = REWRITTEN[node.operator]?.(a, b);
    if (rewritten) return this.stepOf(rewritten);
    const code = CODES[node.operator];
    if (code === undefined) {
      throw new RangeError(`a program cannot compute ${node.operator}; ask isProgrammable first.`);
    }
    const rows = Math.max(...operands.map((operand) => this.rowsOf(operand)));
    return this.once(`${code} ${operands}`, () => ({ code, rows, operands }));
  }
}

// Tests give 1 or 0, and NaN for NaN, so their product is 1 where all hold.
export const below = (a: Expression, b: Expression): Expression => apply('<', a, b);
export const atMost = (a: Expression, b: Expression): Expression => apply('<=', a, b);
export const allOf = (tests: readonly Expression[]): Expression => tests.reduce((a, b) => multiply(a, b), ONE);
export const isFiniteValue = (a: Expression): Expression => below(apply('abs', a), constant(Infinity));

/** Whether a number and its inverse are both finite powers of 2. */
function hasExactInverse(value: number): boolean {
  return 2 ** Math.round(Math.log2(value)) === value && Number.isFinite(value) && Number.isFinite(1 / value);
}

function simplerPower(base: Expression, exponent = NaN): Expression | undefined {
  // The square root of −0 is −0, but its power is 0.
  if (exponent === 0.5) return apply('abs', apply('sqrt', base));
  if (!Number.isInteger(exponent) || Math.abs(exponent) > MAX_UNROLLED_POWER) return undefined;
  const power = times(Math.abs(exponent), () => base).reduce((a, b) => multiply(a, b), ONE);
  return exponent > 0 ? power : divide(ONE, power);
}

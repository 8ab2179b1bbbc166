// A small compiler from formulas to programs, which simd/interpreter.ts runs on 16 cells at once with vector
// instructions. It lets a large solve evaluate coefficients, cell matrices and error norms in WebAssembly, although the
// user's formulas are not known until run time.

import type { NumberArray } from '../../base/memory.js';
import {
  apply,
  constant,
  constantValue,
  createFold,
  multiply,
  ONE,
  variable,
  type Expression,
} from '../../formula/tree.js';
import { Opcode, ROW_BYTES } from './portable/instructions.js';
import { encodeSteps, resultRows, type Step } from './program-encoding.js';
import { OPCODES, REWRITES } from './program-operators.js';

/** Whether a program can compute a formula. A few rare functions, such as cbrt, are left to JavaScript. */
export function isProgrammable(formula: Expression): boolean {
  return createFold<boolean>((node, operandsAreProgrammable) => {
    if (node.kind !== 'apply') return true;
    return (node.operator in OPCODES || node.operator in REWRITES) && operandsAreProgrammable.every(Boolean);
  })(formula);
}

/** An array in a workspace that has some numbers for each cell. */
export interface ByCell<T> {
  readonly array: T;
  /** The numbers of a cell begin at `starts[cell]` or, if this is a number, at `starts`·cell. */
  readonly starts: Int32Array | number;
}

/** A compiled program, as the kernel `runProgram` takes it once the arrays have been copied into the workspace. */
export interface Instructions {
  /** The instructions, encoded as portable/instructions.ts describes. */
  readonly program: Int32Array;
  /** The number of words at the start of `program` that load constants. */
  readonly constants: number;
  /** The sparsity patterns of the program's constant matrices. */
  readonly patterns: Int32Array;
  /** The entries of those matrices, and the scalar constants. */
  readonly numbers: Float64Array;
  /** The number of doubles of scratch that each thread needs for its registers. */
  readonly registers: number;
}

/**
 * Builds the arithmetic that is to be done for each cell. Every value is a column of numbers, such as one for each
 * quadrature point, and is represented by an `Expression`. So values are combined by the ordinary functions on
 * formulas, which act row by row; a column with a single row is repeated to match any other. For example:
 *
 *     const u = program.gather(coefficients, cellDofs, size);
 *     const atPoints = program.product(pointCount, size, (q, i) => shapeValues[q][i], u);
 *     program.write(results, 0, program.sum(weights, multiply(atPoints, atPoints)));
 */
export class Program {
  /** The arrays that the program reads and writes. It holds their addresses, so they must all lie in its workspace. */
  readonly arrays: NumberArray[] = [];

  private readonly steps: Step[] = [];
  /** The steps for constants and operators by what they compute, so that a repeated subexpression is computed once. */
  private readonly stepsByKey = new Map<string, number>();
  private readonly patterns: number[] = [];
  private readonly numbers: number[] = [];
  /** The index of the step that computes a value. It adds the steps that are missing. */
  private readonly stepOf: (value: Expression) => number = createFold<number>((node, operands) =>
    this.compileNode(node, operands),
  );

  /** The first number of each cell, as a single row. */
  read(source: ByCell<Float64Array>): Expression {
    return this.addValue({ opcode: Opcode.Read, rows: 1, operands: [], furtherWords: this.addressWords(source) });
  }

  /**
   * The column source[factor·index], for the first `count` of each cell's indices. A factor of 2 takes the x of
   * vertices from an array of x and y, for example.
   */
  gather(source: Float64Array, indices: ByCell<Int32Array>, count: number, factor = 1): Expression {
    this.arrays.push(indices.array);
    const sourceWords = this.addressWords({ array: source, starts: indices.starts });
    const furtherWords = [...sourceWords, indices.array.byteOffset, factor];
    return this.addValue({ opcode: Opcode.Read, rows: count, operands: [], furtherWords });
  }

  /** Stores `count` rows of a value among each cell's numbers, from the one at index `first` on. */
  write({ array, starts }: ByCell<Float64Array>, first: number, value: Expression, count = 1): void {
    const furtherWords = this.addressWords({ array: array.subarray(first), starts });
    const operands = [this.stepOf(value)];
    this.addStep({ opcode: Opcode.Write, rows: count, operands, furtherWords });
  }

  /** The product of a constant matrix with a column: row i of the result is Σⱼ entry(i, j)·column[j]. */
  product(rows: number, columns: number, entry: (i: number, j: number) => number, column: Expression): Expression {
    if (constantValue(column) === 0) return column;
    const operand = this.stepOf(column);
    const furtherWords = [
      Int32Array.BYTES_PER_ELEMENT * this.patterns.length,
      Float64Array.BYTES_PER_ELEMENT * this.numbers.length,
    ];
    const isOperandRepeated = resultRows(this.steps[operand]) === 1;
    for (let i = 0; i < rows; i += 2) {
      const upperRow = (j: number): number => entry(i, j);
      const lowerRow = (j: number): number => (i + 1 < rows ? entry(i + 1, j) : 0);
      this.storeRowPair(columns, upperRow, lowerRow, isOperandRepeated);
    }
    return this.addValue({ opcode: Opcode.Product, rows, operands: [operand], furtherWords });
  }

  /** Σⱼ weights[j]·column[j], as a single row. */
  sum(weights: ArrayLike<number>, column: Expression): Expression {
    return this.product(1, weights.length, (_, j) => weights[j], column);
  }

  /** The maximum over the rows of a column, ignoring NaN, as a single row. */
  maxOverRows(column: Expression): Expression {
    const operand = this.stepOf(column);
    return this.addValue({ opcode: Opcode.MaxOfRows, rows: resultRows(this.steps[operand]), operands: [operand] });
  }

  /** Whether a value is a single number for each cell, as one is that does not vary across the cell. */
  hasSingleRow(value: Expression): boolean {
    const step = this.stepOf(value);
    return resultRows(this.steps[step]) === 1;
  }

  /** Compiles what is needed for the calls of `write` so far. */
  instructions(): Instructions {
    const { words, constantsLength, registerBytes } = encodeSteps(this.steps);
    return {
      program: words,
      constants: constantsLength,
      patterns: new Int32Array(this.patterns),
      numbers: new Float64Array(this.numbers),
      registers: registerBytes / Float64Array.BYTES_PER_ELEMENT,
    };
  }

  /**
   * Stores two rows of a constant matrix, leaving out the columns in which both are zero. `patterns` gets the number of
   * columns and then the byte offset of the operand's row for each, and `numbers` gets two entries for each. If the
   * operand is one repeated row, all columns are summed into one.
   */
  private storeRowPair(
    columns: number,
    upperRow: (j: number) => number,
    lowerRow: (j: number) => number,
    isOperandRepeated: boolean,
  ): void {
    const { patterns, numbers } = this;
    const countIndex = patterns.length;
    patterns.push(0);
    for (let j = 0; j < columns; j++) {
      const upper = upperRow(j);
      const lower = lowerRow(j);
      if (upper === 0 && lower === 0) continue;
      if (!isOperandRepeated || patterns[countIndex] === 0) {
        patterns[countIndex]++;
        patterns.push(isOperandRepeated ? 0 : j * ROW_BYTES);
        numbers.push(0, 0);
      }
      numbers[numbers.length - 2] += upper;
      numbers[numbers.length - 1] += lower;
    }
  }

  /** The words `array`, `starts` and `stride` of a `Read` or a `Write`. It also records the arrays as used. */
  private addressWords({ array, starts }: ByCell<Float64Array>): number[] {
    this.arrays.push(array);
    // The address 0 stands for no array of starts, and the stride is then used.
    if (typeof starts === 'number') return [array.byteOffset, 0, starts];
    this.arrays.push(starts);
    return [array.byteOffset, starts.byteOffset, 0];
  }

  /** Appends a step, and returns its index. */
  private addStep(step: Step): number {
    this.steps.push(step);
    return this.steps.length - 1;
  }

  /** Appends a step, and returns a variable that stands for its result. The variable's name is the step's index. */
  private addValue(step: Step): Expression {
    return variable(String(this.addStep(step)));
  }

  private addStepOnce(key: string, makeStep: () => Step): number {
    const index = this.stepsByKey.get(key) ?? this.addStep(makeStep());
    this.stepsByKey.set(key, index);
    return index;
  }

  /** The step for one node of a formula, given the steps of its operands. */
  private compileNode(node: Expression, operands: number[]): number {
    // Every variable comes from `addValue`, and so is named by the index of its step.
    if (node.kind === 'variable') return Number(node.name);
    if (node.kind === 'number') {
      return this.addStepOnce(String(node.value), () => {
        const byteOffset = Float64Array.BYTES_PER_ELEMENT * this.numbers.length;
        this.numbers.push(node.value);
        return { opcode: Opcode.Constant, rows: 1, operands, furtherWords: [byteOffset] };
      });
    }
    const [a, b] = node.operands;
    const rewritten = REWRITES[node.operator]?.(a, b);
    if (rewritten) return this.stepOf(rewritten);
    const opcode = OPCODES[node.operator];
    if (opcode === undefined) {
      throw new RangeError(`a program cannot compute ${node.operator}; ask isProgrammable first.`);
    }
    const rows = Math.max(...operands.map((operand) => resultRows(this.steps[operand])));
    return this.addStepOnce(`${opcode} ${operands}`, () => ({ opcode, rows, operands }));
  }
}

// Conditions on the values of a program. A condition is 1 where it holds, 0 where it fails, and NaN on NaN.

export const lessThan = (a: Expression, b: Expression): Expression => apply('<', a, b);
export const atMost = (a: Expression, b: Expression): Expression => apply('<=', a, b);
export const isFiniteValue = (a: Expression): Expression => lessThan(apply('abs', a), constant(Infinity));

/** The product of some conditions, which is 1 exactly where all of them hold. */
export function allOf(conditions: readonly Expression[]): Expression {
  return conditions.reduce((product, condition) => multiply(product, condition), ONE);
}

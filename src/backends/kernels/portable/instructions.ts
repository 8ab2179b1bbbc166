// The instruction set of a `Program`, which does the same arithmetic on many cells at once. ../program.ts writes the
// instructions and ../simd/interpreter.ts runs them. A value lives in a register, which is one or more rows (for
// example, one for each quadrature point), and a row holds one double for each cell of the batch.

/** The number of cells in a batch. */
export const LANES = 16;
export const ROW_BYTES = 8 * LANES;

/**
 * The number of 32-bit words in an instruction. They are, in order, and padded with zeros:
 *
 * - the `Opcode`, the number of rows to process, and the register of the result;
 * - for each operand, its register and the step between its rows, which is 0 if one row serves for all;
 * - the further words that some opcodes need.
 *
 * Steps are in bytes, and a register is given by its distance in bytes from the first.
 */
export const INSTRUCTION_LENGTH = 9;

/** The operations. The interpreter tells the groups below apart by comparing opcodes, so their order matters. */
// prettier-ignore
export enum Opcode {
  /**
   * Loads numbers of each cell from an array. Its further words are `array`, `starts`, `stride`, `indices` and
   * `factor`, where an array is given by its address, or by 0 if it is absent. A cell's data begin at start =
   * starts[cell], or without `starts` at stride·cell. Without `indices` the result is the one row array[start]. With
   * them, row r is array[factor·indices[start + r]]. A factor of 2 picks one coordinate from an array of x, y pairs.
   */
  Read,
  /** Stores row r of its operand in array[start + r]. Its further words are the first three of `Read`. */
  Write,
  /** Fills a row with a constant. Its further word is the byte offset of that constant in the program's `numbers`. */
  Constant,
  /**
   * Multiplies the operand, as a column, by a constant sparse matrix. Its further words are the byte offsets of the
   * matrix in the program's `patterns` and `numbers`.
   */
  Product,
  /** Reduces the rows of its operand to their maximum, ignoring NaN. */
  MaxOfRows,
  // Each of these takes one or a few vector instructions.
  Add, Subtract, Multiply, Divide, Abs, Sqrt, Min, Max, Floor, Ceil, Less, AtMost,
  // These are vectorised polynomials, unless an argument is too large for them.
  Sin, Cos, Exp,
  // These are computed for one number at a time.
  Power, Log, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Sign, And, Or, If,
}

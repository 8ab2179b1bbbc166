/** A program works on this many cells at once. A row of a register holds one number for each. */
export const LANES = 16;
export const ROW_BYTES = 8 * LANES;

/**
 * An instruction is its code, its number of rows, where its result goes, and for each operand where that is and how far
 * apart its rows are, in bytes from the first register. Some codes have further words after those.
 */
export const INSTRUCTION_LENGTH = 9;

// prettier-ignore
export enum Code {
  /**
   * Reads each cell's numbers from an array, or writes them. The further words are the address of the array, that of the
   * cells' starts in it or 0, and what to multiply a cell's number by for want of those. With the address of indices, and
   * a factor for them, it is those that the cell has, and they say where to read.
   */
  Read, Write,
  /** The number at this place among the program's. */
  Constant,
  /** A table times the operand, with the places of its pattern and of its numbers. */
  Product,
  /** The largest of as many rows of the operand. It passes over NaN. */
  Largest,
  Add, Subtract, Multiply, Divide, Abs, Sqrt, Min, Max, Floor, Ceil, Less, AtMost, Sin, Cos, Exp,
  Power, Log, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Sign, And, Or, If,
}

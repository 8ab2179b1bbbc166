/** A program works on this many cells at once. A row of a register holds one number for each. */
export const LANES = 16;
export const ROW_BYTES = 8 * LANES;

/**
 * An instruction is its code, its number of rows, where its result goes, and for each of three operands where that is and
 * how far apart its rows are. Places are in bytes from the first register.
 */
export const INSTRUCTION_LENGTH = 9;

// prettier-ignore
export enum Code {
  /** From, or to, the numbers of each cell that begin at the second operand's place. */
  Read, Write,
  /** The number at the second operand's place. */
  Constant,
  /** A table times the first operand. Its pattern is at the second operand's place, and its numbers at the third's. */
  Product,
  /** The largest of as many rows of the first operand. It passes over NaN. */
  Largest,
  Add, Subtract, Multiply, Divide, Abs, Sqrt, Min, Max, Floor, Ceil, Sin, Cos, Exp,
  Power, Log, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Sign, Less, AtMost, And, Or, If,
}

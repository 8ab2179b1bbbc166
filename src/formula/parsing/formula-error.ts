import { InputError } from '../../base/errors.js';

/** The characters that are quoted on each side of a fault, so that a long formula fits on a line. */
const QUOTED_CHARACTERS = 40;

/** A fault at `offset` characters into a formula. The message quotes the formula around it. */
export class FormulaError extends InputError {
  constructor(
    cause: string,
    formula: string,
    readonly offset: number,
  ) {
    const from = Math.max(0, offset - QUOTED_CHARACTERS);
    const to = offset + QUOTED_CHARACTERS;
    const excerpt = `${from > 0 ? '…' : ''}${formula.slice(from, to)}${to < formula.length ? '…' : ''}`;
    super(`in "${excerpt.replace(/\s/g, ' ')}" at character ${offset + 1}: ${cause}`);
  }
}

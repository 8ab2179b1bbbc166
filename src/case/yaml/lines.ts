// What the text of a single line of YAML shows without parsing, and the type of a proposed change to such lines. Both
// serve the search for a wrong indent or separator in a file that cannot be read.

/** A proposed change to a text. Lines and columns are counted from 0. */
export interface Edit {
  /** The first line that changes, and the column that the message points at. */
  readonly line: number;
  readonly column: number;
  /** What to do, as a clause such as "move it to the left by 1 space, so that it lines up with line 5". */
  readonly advice: string;
  /** Whether it changes an indent, and not a separator. */
  readonly isIndent: boolean;
  /** All the lines of the text after the change. */
  readonly editedLines: readonly string[];
  /** Whether the change would make YAML of almost any text, and so counts only if the result meets the schema too. */
  readonly mustBeValid?: boolean;
}

/** A search looks at most this many lines up and down. */
export const SEARCH_RADIUS = 40;

/** The key that a line such as "left: 100" or "- left: 100" starts with, without any quotes. */
export function keyOf(line: string): string | undefined {
  return /^\s*(?:- +)?["']?([^\s"'#:[\]{}][^"'#:[\]{}]*)["']?:(?:\s|$)/.exec(line)?.[1];
}

export const hasKey = (line: string): boolean => keyOf(line) !== undefined;

/** Whether a line starts an item of a list. */
export const isItem = (line: string): boolean => /^\s*-(\s|$)/.test(line);

/** Whether a line is neither blank nor a comment. */
export const isContent = (line: string): boolean => /^\s*[^\s#]/.test(line);

export const indentOf = (line: string): number => line.search(/\S/);

/** The column at which the key of a line starts. In an item of a list, that is after the dash. */
export const keyColumnOf = (line: string): number => line.search(/[^\s-]|$/);

/** Whether a line ends with the colon of a key, or with a comment after it, so that its value is the lines below. */
export const opensBlock = (line: string): boolean => /:\s*(#.*)?\s*$/.test(line);

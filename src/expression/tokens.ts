import { InputError } from '../base/errors.js';

/** Characters quoted on each side of a fault, so that a long formula fits on a line. */
const QUOTED_REACH = 40;

export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'superscript' | 'end';
  /** In plain spelling: "−" has become "-", and "²" has become "2". */
  readonly text: string;
  readonly offset: number;
}

/** A fault at `offset` characters into a formula. */
export class FormulaError extends InputError {
  constructor(
    cause: string,
    formula: string,
    readonly offset: number,
  ) {
    const [from, to] = [Math.max(0, offset - QUOTED_REACH), offset + QUOTED_REACH];
    const excerpt = `${from > 0 ? '…' : ''}${formula.slice(from, to)}${to < formula.length ? '…' : ''}`;
    super(`in "${excerpt.replace(/\s/g, ' ')}" at character ${offset + 1}: ${cause}`);
  }
}

// prettier-ignore
const SPELLINGS = new Map(Object.entries({
  '−': '-', '–': '-', '‐': '-', '‑': '-', '·': '*', '⋅': '*', '∙': '*', '×': '*', '∗': '*', '÷': '/', '∕': '/',
  '⁄': '/', '**': '^', '≤': '<=', '≥': '>=', '≠': '!=', '&&': 'and', '||': 'or',
}));
const WORD_SYMBOLS = ['and', 'or', 'not'];

const PATTERNS: [Token['kind'] | 'fraction' | 'space', RegExp][] = [
  ['space', /[\s\u200b\u2061\u2062]+/y],
  ['number', /(\d+\.?\d*|\.\d+)([eE][-+−–]?\d+)?/y],
  ['fraction', /[¼-¾⅐-⅞]/y],
  ['superscript', /[⁻⁺]?[⁰¹²³⁴-⁹]+/y],
  ['symbol', /\*\*|[<>=!]=|&&|\|\||[-+*/^()[\]{},?:<>!√−–‐‑·⋅∙×∗÷∕⁄≤≥≠]/y],
  ['name', /π|(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}_])(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}\d_₀-₉])*/uy],
];

const HINTS: Record<string, string> = {
  '=': 'give only the right-hand side, or write == to compare',
  '|': 'write abs(…) for an absolute value',
  '%': 'write mod(a, b) for a remainder',
  '\\': 'LaTeX is not read; write plain text such as sin(pi*x)/2',
};

export function tokenize(formula: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < formula.length;) {
    const found = matchAt(formula, offset);
    if (!found) {
      const character = String.fromCodePoint(formula.codePointAt(offset) ?? 0);
      const hint = HINTS[character] ?? 'remove it';
      throw new FormulaError(`"${character}" has no meaning in a formula; ${hint}.`, formula, offset);
    }
    const [kind, written] = found;
    if (kind !== 'space') tokens.push({ ...plainSpelling(kind, written), offset });
    offset += written.length;
  }
  return [...tokens, { kind: 'end', text: '', offset: formula.length }];
}

function matchAt(formula: string, offset: number): [(typeof PATTERNS)[number][0], string] | undefined {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const match = pattern.exec(formula);
    if (match) return [kind, match[0]];
  }
  return undefined;
}

function plainSpelling(kind: Token['kind'] | 'fraction', written: string): Omit<Token, 'offset'> {
  if (kind === 'symbol') return { kind, text: SPELLINGS.get(written) ?? written };
  const text = written.normalize('NFKC');
  if (kind === 'fraction') {
    const [numerator, denominator] = text.split('⁄').map(Number);
    return { kind: 'number', text: String(numerator / denominator) };
  }
  if (WORD_SYMBOLS.includes(text.toLowerCase())) return { kind: 'symbol', text: text.toLowerCase() };
  return { kind, text: text === 'π' ? 'pi' : text.replace(/[−–]/, '-') };
}

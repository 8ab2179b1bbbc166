import { InputError } from '../../base/errors.js';
import { X, Y } from '../tree.js';
import { functionNamed } from './calls.js';
import { valueNamed, type Scope } from './scope.js';

/** Characters quoted on each side of a fault, so that a long formula fits on a line. */
const QUOTED_REACH = 40;

export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'superscript' | 'end';
  /** In plain spelling: "−" has become "-", and "²" has become "2". */
  readonly text: string;
  readonly offset: number;
  /** For a name that had a module before it, as in np.pi, and so is no parameter. */
  readonly isQualified?: boolean;
}

/** A fault at `offset` characters into a formula. */
export class FormulaError extends InputError {
  constructor(
    cause: string,
    formula: string,
    readonly offset: number,
  ) {
    const from = Math.max(0, offset - QUOTED_REACH);
    const to = offset + QUOTED_REACH;
    const excerpt = `${from > 0 ? '…' : ''}${formula.slice(from, to)}${to < formula.length ? '…' : ''}`;
    super(`in "${excerpt.replace(/\s/g, ' ')}" at character ${offset + 1}: ${cause}`);
  }
}

// prettier-ignore
const SPELLINGS = new Map(Object.entries({
  '−': '-', '–': '-', '‐': '-', '‑': '-', '·': '*', '⋅': '*', '∙': '*', '×': '*', '∗': '*', '÷': '/', '∕': '/',
  '⁄': '/', '**': '^', '≤': '<=', '≥': '>=', '≠': '!=', '~=': '!=', '&&': 'and', '||': 'or',
}));
const WORD_SYMBOLS = ['and', 'or', 'not'];

const PATTERNS: [Token['kind'] | 'fraction' | 'space', RegExp][] = [
  // The dot of MATLAB's .* and Julia's sin.(x) only says "for each point". A form feed is the \f of LaTeX's \frac.
  ['space', /(?:[^\S\f]|[\u200b\u2061\u2062])+|\.(?=[-+*/^<>]|[=!~]=)|(?<=\p{L}\d*)\.(?=\()/uy],
  ['number', /(\d+\.?\d*|\.\d+)([eE][-+−–]?\d+)?/y],
  ['fraction', /[¼-¾⅐-⅞]/y],
  ['superscript', /[⁻⁺]?[⁰¹²³⁴-⁹]+/y],
  ['symbol', /\*\*|[<>=!~]=|&&|\|\||[-+*/^()[\]{},?:<>!√−–‐‑·⋅∙×∗÷∕⁄≤≥≠]/y],
  ['name', /π|(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}_])(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}\d_₀-₉])*/uy],
];

/** What joins a module to a name in it. */
const QUALIFIER = /(?:\.|::)(?=[\p{L}_])/uy;
/** As in x[0], x(1), x[[1]], x[:, 0], x(:, 1) and x[i]. Any other bracket after a coordinate is a factor. */
const INDEX = /\s*(?:[[({]+\s*(?:\d+\s*[\])},]|:|\.\.\.)|\[\s*(?:-\d+|(?![xy]+\s*\])[a-z_]\w*)\s*\])/iy;
const SUBSCRIPT = /\[\s*\d+\s*\]/y;
/** MATLAB's [a b], which would be a product. */
const VECTOR = /^\s*\[\s*[\p{L}\d_.]+(\s+[\p{L}\d_.]+)+\s*\]\s*$/u;
export const INDEX_REMEDY = 'a coordinate takes no index here; write x for the first coordinate and y for the second';

const LATEX = String.raw`LaTeX is not read; write plain text, such as sin(pi*x)/2 for \frac{\sin \pi x}{2}`;
const HINTS: Record<string, string> = {
  '=': 'give only the right-hand side, or write == to compare',
  '|': 'write abs(…) for an absolute value, and "or" between conditions',
  '&': 'write "and" between conditions',
  '~': 'write "not" before a condition',
  '%': 'write mod(a, b) for a remainder',
  '@': 'give only the formula, in x and y',
  '.': 'write * to multiply, and a function before its argument, as in sin(x)',
  // In double quotes YAML makes control characters of \a, \b, \e and \f.
  ...Object.fromEntries([...'\\$\x07\b\x1b\f'].map((character) => [character, LATEX])),
};

export function tokenize(formula: string, scope: Scope): Token[] {
  if (VECTOR.test(formula)) {
    throw new FormulaError(
      'a formula gives one number; write a list as [a, b], with commas and no quotes, or a product with *.',
      formula,
      0,
    );
  }
  const tokens: Token[] = [];
  for (let offset = 0, isQualified = false; offset < formula.length;) {
    const found = matchAt(formula, offset);
    if (!found) {
      const character = String.fromCodePoint(formula.codePointAt(offset) ?? 0);
      const shown = character < ' ' ? '\\' : character;
      const hint = HINTS[character] ?? (/\p{Lm}/u.test(character) ? 'write a power with ^, as in e^x' : 'remove it');
      throw new FormulaError(`"${shown}" has no meaning in a formula; ${hint}.`, formula, offset);
    }
    const [kind, written] = found;
    const token = kind === 'space' ? undefined : { ...plainSpelling(kind, written), offset, isQualified };
    offset += written.length;
    isQualified = false;
    const isValue = (): boolean =>
      token?.kind === 'name' ? !functionNamed(token.text) && !/^[xy]$/i.test(written) : token?.text === ')';
    if (formula[offset] === '[' && textAt(SUBSCRIPT, formula, offset) && isValue()) {
      throw new FormulaError(
        `nothing takes an index in a formula; write x and y for the coordinates, and * for a product.`,
        formula,
        offset,
      );
    }
    if (token?.kind !== 'name') {
      if (token) tokens.push(token);
      continue;
    }
    const value = valueNamed(token.text, scope);
    if ((value === X || value === Y) && textAt(INDEX, formula, offset)) {
      throw new FormulaError(`${INDEX_REMEDY}. For a product, write a *.`, formula, token.offset);
    }
    const qualifier: string | undefined = value ? undefined : textAt(QUALIFIER, formula, offset);
    if (qualifier) {
      offset = offset + qualifier.length;
      isQualified = true;
    }
    // "xy" is x·y, unless a parameter has that name.
    else if (!value && /^[xy]{2,}$/i.test(token.text)) {
      tokens.push(...[...token.text].map((text, index) => ({ ...token, text, offset: token.offset + index })));
    } else tokens.push(token);
  }
  return [...tokens, { kind: 'end', text: '', offset: formula.length }];
}

function textAt(pattern: RegExp, formula: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(formula)?.[0];
}

function matchAt(formula: string, offset: number): [(typeof PATTERNS)[number][0], string] | undefined {
  // The commonest characters need no search.
  if ('+-^()'.includes(formula[offset])) return ['symbol', formula[offset]];
  for (const [kind, pattern] of PATTERNS) {
    const written = textAt(pattern, formula, offset);
    if (written) return [kind, written];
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

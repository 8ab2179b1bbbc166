import { X, Y } from '../tree.js';
import { functionNamed } from './calls.js';
import { FormulaError } from './formula-error.js';
import { valueNamed, type Scope } from './scope.js';

// The lexer of formulas. Users paste formulas from papers and from Python, MATLAB or Julia, so it accepts many
// spellings of each operator, and refuses with a remedy the notation that would otherwise be misread.

export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'superscript' | 'end';
  /** The text in its plain spelling: "−" has become "-", and "²" has become "2". */
  readonly text: string;
  /** Where it starts in the formula, in characters. */
  readonly offset: number;
  /** Whether a module stood before this name, as in np.pi. Such a name cannot be a parameter. */
  readonly isQualified?: boolean;
}

/** A piece of a formula as it is written. */
interface Lexeme {
  readonly kind: Exclude<Token['kind'], 'end'> | 'fraction' | 'space';
  readonly written: string;
}

// prettier-ignore
const PLAIN_SYMBOLS = new Map(Object.entries({
  '−': '-', '–': '-', '‐': '-', '‑': '-', '·': '*', '⋅': '*', '∙': '*', '×': '*', '∗': '*', '÷': '/', '∕': '/',
  '⁄': '/', '**': '^', '≤': '<=', '≥': '>=', '≠': '!=', '~=': '!=', '&&': 'and', '||': 'or',
}));
const WORD_SYMBOLS = ['and', 'or', 'not'];

/** The pattern of each kind of lexeme. The first that matches wins. */
const PATTERNS: [Lexeme['kind'], RegExp][] = [
  // Space includes the invisible operators of typeset text, and the dot of MATLAB's .* and Julia's sin.(x), which only
  // says "at each point". It excludes the form feed, which is what YAML makes of the \f in LaTeX's \frac.
  ['space', /(?:[^\S\f]|[\u200b\u2061\u2062])+|\.(?=[-+*/^<>]|[=!~]=)|(?<=\p{L}\d*)\.(?=\()/uy],
  ['number', /(\d+\.?\d*|\.\d+)([eE][-+−–]?\d+)?/y],
  ['fraction', /[¼-¾⅐-⅞]/y],
  ['superscript', /[⁻⁺]?[⁰¹²³⁴-⁹]+/y],
  ['symbol', /\*\*|[<>=!~]=|&&|\|\||[-+*/^()[\]{},?:<>!√−–‐‑·⋅∙×∗÷∕⁄≤≥≠]/y],
  // The letter π is always a name by itself, so that πx is a product.
  ['name', /π|(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}_])(?:(?!π)[\p{Ll}\p{Lu}\p{Lo}\d_₀-₉])*/uy],
];

/** What joins a module to a name in it, as in np.sin and std::sin. */
const QUALIFIER = /(?:\.|::)(?=[\p{L}_])/uy;
/** The coordinates that papers multiply with no sign between them. All but x and y occur only in basis files. */
const COORDINATE = /[xyξη]|[Lλd]\d/gi;
/** An index after a coordinate: x[0], x(1), x[[1]], x[:, 0], x(:, 1) or x[i]. Any other bracket there is a factor. */
const COORDINATE_INDEX = /\s*(?:[[({]+\s*(?:\d+\s*[\])},]|:|\.\.\.)|\[\s*(?:-\d+|(?![xy]+\s*\])[a-z_]\w*)\s*\])/iy;
/** An index after any other value, as in k[0]. */
const NUMERIC_INDEX = /\[\s*\d+\s*\]/y;
/** MATLAB's vector [a b], which would be read as a product. */
const VECTOR = /^\s*\[\s*[\p{L}\d_.]+(\s+[\p{L}\d_.]+)+\s*\]\s*$/u;

export const INDEX_REMEDY = 'a coordinate takes no index here; write x for the first coordinate and y for the second';
const LATEX_REMEDY = String.raw`LaTeX is not read; write plain text, such as sin(pi*x)/2 for \frac{\sin \pi x}{2}`;

/** What to write in place of a character that has a meaning in some other notation. */
const CHARACTER_REMEDIES: Record<string, string> = {
  '=': 'give only the right-hand side, or write == to compare',
  '|': 'write abs(…) for an absolute value, and "or" between conditions',
  '&': 'write "and" between conditions',
  '~': 'write "not" before a condition',
  '%': 'write mod(a, b) for a remainder',
  '@': 'give only the formula, in x and y',
  '.': 'write * to multiply, and a function before its argument, as in sin(x)',
  // In double quotes YAML makes control characters of \a, \b, \e and \f.
  ...Object.fromEntries([...'\\$\x07\b\x1b\f'].map((character) => [character, LATEX_REMEDY])),
};

/** The tokens of a formula, followed by one of the kind "end". The scope tells parameters from modules and products. */
export function tokenize(formula: string, scope: Scope): Token[] {
  if (VECTOR.test(formula)) {
    const cause = 'a formula gives one number; write a list as [a, b], with commas and no quotes, or a product with *.';
    throw new FormulaError(cause, formula, 0);
  }
  const tokens: Token[] = [];
  let offset = 0;
  /** The offset just after the latest module and its dot. */
  let qualifiedOffset = -1;
  while (offset < formula.length) {
    const start = offset;
    const lexeme = lexemeAt(formula, start);
    offset += lexeme.written.length;
    if (lexeme.kind === 'space') continue;

    const token: Token = { ...plainSpelling(lexeme), offset: start, isQualified: start === qualifiedOffset };
    checkNumericIndex(formula, token, lexeme.written);
    if (token.kind !== 'name') {
      tokens.push(token);
      continue;
    }
    const value = valueNamed(token.text, scope);
    if ((value === X || value === Y) && matchAt(COORDINATE_INDEX, formula, offset)) {
      throw new FormulaError(`${INDEX_REMEDY}. For a product, write a *.`, formula, start);
    }
    const qualifier = value ? undefined : matchAt(QUALIFIER, formula, offset);
    if (qualifier) {
      // The name is that of a module, and is dropped.
      offset += qualifier.length;
      qualifiedOffset = offset;
    } else {
      tokens.push(...(value ? [token] : splitIntoCoordinates(token, scope)));
    }
  }
  return [...tokens, { kind: 'end', text: '', offset: formula.length }];
}

/** Reads a name such as xy, ξη or L1L2 as a product, if the scope knows each factor. Any other name stays whole. */
function splitIntoCoordinates(token: Token, scope: Scope): Token[] {
  const matches = [...token.text.matchAll(COORDINATE)];
  const factors = matches.map(([text]) => text);
  const isProduct = factors.join('') === token.text && factors.every((factor) => valueNamed(factor, scope));
  return isProduct ? matches.map(({ 0: text, index }) => ({ ...token, text, offset: token.offset + index })) : [token];
}

/** The text that a sticky pattern matches at an offset. */
function matchAt(pattern: RegExp, formula: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(formula)?.[0];
}

function lexemeAt(formula: string, offset: number): Lexeme {
  // The commonest characters need no search.
  if ('+-^()'.includes(formula[offset])) return { kind: 'symbol', written: formula[offset] };
  for (const [kind, pattern] of PATTERNS) {
    const written = matchAt(pattern, formula, offset);
    if (written) return { kind, written };
  }
  const character = String.fromCodePoint(formula.codePointAt(offset) ?? 0);
  // A control character has come from a backslash and a letter.
  const shown = character < ' ' ? '\\' : character;
  const isRaisedLetter = /\p{Lm}/u.test(character);
  const remedy = CHARACTER_REMEDIES[character] ?? (isRaisedLetter ? 'write a power with ^, as in e^x' : 'remove it');
  throw new FormulaError(`"${shown}" has no meaning in a formula; ${remedy}.`, formula, offset);
}

function plainSpelling({ kind, written }: Lexeme): Pick<Token, 'kind' | 'text'> {
  if (kind === 'symbol') return { kind, text: PLAIN_SYMBOLS.get(written) ?? written };
  // Unicode's compatibility form turns ² into 2, ½ into 1⁄2, and a mathematical italic letter into a plain one.
  const text = written.normalize('NFKC');
  if (kind === 'fraction') {
    const [numerator, denominator] = text.split('⁄').map(Number);
    return { kind: 'number', text: String(numerator / denominator) };
  }
  if (WORD_SYMBOLS.includes(text.toLowerCase())) return { kind: 'symbol', text: text.toLowerCase() };
  return { kind: kind as Token['kind'], text: text === 'π' ? 'pi' : text.replace(/[−–]/, '-') };
}

/** Refuses k[0] and f(x)[0], which would be read as products. Mathematica's Sin[1] is a call, and passes. */
function checkNumericIndex(formula: string, token: Token, written: string): void {
  const end = token.offset + written.length;
  if (formula[end] !== '[' || !matchAt(NUMERIC_INDEX, formula, end)) return;
  // An index after a coordinate has a message of its own.
  const isOtherName = token.kind === 'name' && !functionNamed(token.text) && !/^[xy]$/i.test(written);
  if (isOtherName || token.text === ')') {
    const cause = 'nothing takes an index in a formula; write x and y for the coordinates, and * for a product.';
    throw new FormulaError(cause, formula, end);
  }
}

import { valueNamed, type Scope } from './scope.js';
import type { Token } from './tokens.js';

// Finds the names in a formula that stand where a physical unit would: straight after a value, as the K in 293 K.
// Whether such a name was meant as a unit is judged in units.ts.

export const OPENING_BRACKETS = ['(', '[', '{'];
export const CLOSING_BRACKETS = [')', ']', '}'];

/** This many tokens after a name are enough to see the next symbol of a compound unit such as W/(m K). */
const LOOKAHEAD = 4;

/** A name that follows a value, with at most a slash or an opening bracket between them. */
export interface Suffix {
  /** The value as it is written: 293, 10³, (273 + 20), T0 or (T0 + 5). */
  readonly valueText: string;
  /** Whether the value is a plain number: a numeral, perhaps with a superscript, or numerals alone in brackets. */
  readonly isLiteral: boolean;
  readonly name: Token;
  /** How the parser joins the value and the name. */
  readonly operator: '*' | '/';
  /** Whether the name stands in brackets, as in 293 [K]. */
  readonly isBracketed: boolean;
  /** Whether the name stands apart. It does unless it touches a numeral or the slash after one, as in 2k or 2/k. */
  readonly isApart: boolean;
  /** The first few tokens after the name. */
  readonly following: readonly Token[];
}

/** The suffixes of a formula that has been parsed without error. */
export function suffixesIn(formula: string, tokens: readonly Token[], scope: Scope): Suffix[] {
  const suffixes: Suffix[] = [];
  for (let end = 0; end < tokens.length; end++) {
    const literalStart = startOfLiteral(tokens, end);
    const start = literalStart ?? startOfValue(tokens, end, scope);
    if (start === undefined) continue;

    let nameIndex = end + 1;
    const operator = tokens[nameIndex].text === '/' ? '/' : '*';
    if (operator === '/') nameIndex++;
    const isBracketed = OPENING_BRACKETS.includes(tokens[nameIndex].text);
    if (isBracketed) nameIndex++;
    const name = tokens[nameIndex];
    if (name.kind !== 'name') continue;

    suffixes.push({
      valueText: formula.slice(tokens[start].offset, tokens[end + 1].offset).trim(),
      isLiteral: literalStart !== undefined,
      name,
      operator,
      isBracketed,
      isApart: isBracketed || tokens[end].kind !== 'number' || /\s/.test(formula[name.offset - 1]),
      following: tokens.slice(nameIndex + 1, nameIndex + 1 + LOOKAHEAD),
    });
  }
  return suffixes;
}

/** The index at which a value in numerals starts, if one ends at the token `end`: 293, 10³ or (273 + 20). */
function startOfLiteral(tokens: readonly Token[], end: number): number | undefined {
  const { kind, text } = tokens[end];
  // An exponent is only a part of a value, as in T0^2 K. The parser has refused 10^3 K and 10^-3 m as ambiguous.
  if (kind === 'number') return tokens[end - 1]?.text === '^' ? undefined : end;
  if (kind === 'superscript') return tokens[end - 1].kind === 'number' ? end - 1 : undefined;
  if (!CLOSING_BRACKETS.includes(text)) return undefined;
  let start = end - 1;
  while (start > 0 && !isNameOrBracket(tokens[start])) start--;
  // A bracket after a name may hold the argument of a call, as in sin(2).
  const isAfterName = tokens[start - 1]?.kind === 'name';
  return OPENING_BRACKETS.includes(tokens[start].text) && !isAfterName ? start : undefined;
}

function isNameOrBracket({ kind, text }: Token): boolean {
  return kind === 'name' || OPENING_BRACKETS.includes(text) || CLOSING_BRACKETS.includes(text);
}

/** The index at which any value starts, if one ends at the token `end`: a number, name, bracket, call or power. */
function startOfValue(tokens: readonly Token[], end: number, scope: Scope): number | undefined {
  const { kind, text } = tokens[end];
  if (kind === 'superscript') return startOfValue(tokens, end - 1, scope);
  let start = end;
  if (CLOSING_BRACKETS.includes(text)) {
    start = openingBracketOf(tokens, end);
    const before = tokens[start - 1];
    // A name that touches the bracket is quoted with it, as in max(T0, 3). One that stands apart is left out.
    const isCall = before?.kind === 'name' && before.offset + before.text.length === tokens[start].offset;
    if (isCall) start--;
  } else {
    const isValue = kind === 'number' || (kind === 'name' && valueNamed(text, scope) !== undefined);
    if (!isValue) return undefined;
  }
  const isExponent = tokens[start - 1]?.text === '^';
  return isExponent ? startOfValue(tokens, start - 2, scope) : start;
}

/** The index of the opening bracket that matches the closing one at an index. */
function openingBracketOf(tokens: readonly Token[], closing: number): number {
  let index = closing;
  let depth = 1;
  while (depth > 0 && index > 0) {
    index--;
    if (CLOSING_BRACKETS.includes(tokens[index].text)) depth++;
    if (OPENING_BRACKETS.includes(tokens[index].text)) depth--;
  }
  return index;
}

import { constantValue } from '../tree.js';
import { parameterNamed, valueNamed, type Scope } from './scope.js';
import type { Token } from './tokens.js';

/** Symbols of units that a case may well be written in. */
const COMMON_UNIT = /^(?:[pnμumckMG]?(?:[mgsAKNJWVFTSΩC]|Pa|Hz|mol)|e|deg[CF]?|rad|inch|in|ft|bar|psi|hr|day|yr)$/;
/** Symbols that far more often stand for a quantity: a temperature, a count, gravity and a source. */
const USUAL_QUANTITY = /^[TNgS]$/;
/** What may follow the first symbol of a compound unit, as in W/(m K). */
const FURTHER_UNIT = /^(?:[cm]?m|K|s|kg)$/i;
/** Units whose measurements are mostly small numbers. */
const UNIT_OF_SMALL_NUMBERS = /^(?:[cm]?m|V)$/;
/** Units that a parameter may define by a number other than a power of ten. */
const NON_DECIMAL_UNIT = /^(?:deg|inch|in|ft|psi|hr|day|yr)$/;
/** The coefficient of a factor, as in 2k, is seldom larger, while a temperature or a power mostly is. */
const MAX_USUAL_COEFFICIENT = 10;

/** A smaller number before a k is seldom a temperature in kelvin. */
const MIN_USUAL_KELVIN = 100;

const OPENING = ['(', '[', '{'];
const CLOSING = [')', ']', '}'];
const WITHIN_TERM = ['*', '/', '^', '√', ...OPENING];

/** An e with a signed whole number after it. With a space on each side of the sign, it is plainly a sum. */
const BROKEN_EXPONENT = /^e(?!\s+[-+−–]\s)\s*([-+−–])\s*(\d+)(?![\d.]|\s*[\p{L}*/^(])/iu;

/** A name that stands after a value, where a unit would. */
interface Suffix {
  /** The value as it is written: 293, 10³, (273 + 20), T0 or (T0 + 5). */
  readonly number: string;
  /** Whether that is in figures alone. */
  readonly isLiteral: boolean;
  readonly name: Token;
  readonly operator: '*' | '/';
  /** Whether a space or a bracket parts them. */
  readonly isApart: boolean;
  readonly following: readonly Token[];
}

export const isUnitSymbol = (name: string): boolean => COMMON_UNIT.test(name);

/**
 * Formulas have no units, so in "293 K" the K is a factor, if it is known at all. This says what was understood wherever
 * such a product was more likely meant as a measurement.
 */
export function unitWarnings(formula: string, tokens: readonly Token[], scope: Scope): string[] {
  const suffixes = suffixesIn(formula, tokens, scope);
  // As 2 m + 2 L is: one of its products cannot be a measurement.
  const isAlgebra = suffixes.some(({ name }) => parameterNamed(name.text, scope) && !isUnitSymbol(name.text));
  return suffixes.flatMap((suffix) => {
    const { number, name, operator } = suffix;
    const value = valueNamed(name.text, scope);
    if (!value) return [];
    const exponent = suffix.isLiteral && operator === '*' && BROKEN_EXPONENT.exec(formula.slice(name.offset));
    if (exponent) {
      const [, sign, digits] = exponent;
      return (
        `"${number}${suffix.isApart ? ' ' : ''}${exponent[0]}" is read as ${number}*${name.text} ${sign} ${digits}. ` +
        `For a power of ten write ${number}e${sign}${digits}, with no space.`
      );
    }
    const parameter = parameterNamed(name.text, scope);
    const isInOtherCase = parameter !== undefined && parameter.normalize('NFKC') !== name.text;
    const isSuspect = isInOtherCase
      ? mayBeUnit(suffix)
      : looksLikeMeasurement(suffix, isAlgebra) && !definesUnit(name.text, constantValue(value));
    if (!isSuspect) return [];
    const understood = `${number}${operator}${parameter ?? name.text}`;
    return (
      `"${name.text}" after ${number} is read as ${parameter === undefined ? 'a factor' : `the parameter ${parameter}`}, ` +
      `which gives ${understood}, since formulas have no units. If it is a unit, remove it; if not, write ${understood}.`
    );
  });
}

function suffixesIn(formula: string, tokens: readonly Token[], scope: Scope): Suffix[] {
  return tokens.flatMap((last, k): Suffix | [] => {
    const literalStart = startOfNumber(tokens, k);
    const start = literalStart ?? startOfValue(tokens, k, scope);
    if (start === undefined) return [];
    const operator = tokens[k + 1].text === '/' ? '/' : '*';
    const next = operator === '/' ? k + 2 : k + 1;
    // The unit may stand in brackets, as in 293 [K].
    const isBracketed = OPENING.includes(tokens[next].text);
    const place = isBracketed ? next + 1 : next;
    const name = tokens[place];
    if (name.kind !== 'name') return [];
    const following = tokens.slice(place + 1, place + 5);
    if (isBracketed && !CLOSING.includes(following[0].text) && !isCompoundUnit(name, following)) return [];
    const number = formula.slice(tokens[start].offset, tokens[k + 1].offset).trim();
    const isApart = isBracketed || last.kind !== 'number' || /\s/.test(formula[name.offset - 1]);
    return { number, isLiteral: literalStart !== undefined, name, operator, isApart, following };
  });
}

/** The first token of the number that ends at this one. It may be a power, or a bracket that holds no name. */
function startOfNumber(tokens: readonly Token[], end: number): number | undefined {
  const { kind, text } = tokens[end];
  if (kind === 'number') return tokens[end - 1]?.text === '^' ? undefined : end;
  if (kind === 'superscript') return tokens[end - 1].kind === 'number' ? end - 1 : undefined;
  if (!CLOSING.includes(text)) return undefined;
  let start = end - 1;
  while (start > 0 && tokens[start].kind !== 'name' && ![...OPENING, ...CLOSING].includes(tokens[start].text)) start--;
  return OPENING.includes(tokens[start].text) && tokens[start - 1]?.kind !== 'name' ? start : undefined;
}

/** The first token of any value that ends at this one: a name, a bracket, a call or a power. */
function startOfValue(tokens: readonly Token[], end: number, scope: Scope): number | undefined {
  const { kind, text } = tokens[end];
  if (kind === 'superscript') return startOfValue(tokens, end - 1, scope);
  let start = end;
  if (CLOSING.includes(text)) {
    for (let depth = 1; depth > 0 && start > 0;) {
      start--;
      depth += Number(CLOSING.includes(tokens[start].text)) - Number(OPENING.includes(tokens[start].text));
    }
    const callee = tokens[start - 1];
    if (callee?.kind === 'name' && callee.offset + callee.text.length === tokens[start].offset) start--;
  } else if (kind !== 'number' && !(kind === 'name' && valueNamed(text, scope))) return undefined;
  return tokens[start - 1]?.text === '^' ? startOfValue(tokens, start - 2, scope) : start;
}

/** As mm: 1e-3 does. A single letter is mostly a quantity whatever its value, but a factor of 1 does no harm. */
function definesUnit(name: string, value: number | undefined): boolean {
  if (value === undefined) return false;
  if (value === 1 || NON_DECIMAL_UNIT.test(name)) return true;
  return name.length > 1 && /^1\.0+e/.test(value.toExponential(9));
}

/** For a name that matches a parameter only in another letter case. Straight after a number, that is sign enough. */
function mayBeUnit(suffix: Suffix): boolean {
  const { isLiteral, operator, name } = suffix;
  if (isLiteral) return operator === '*' || isUnitSymbol(name.text);
  return operator === '*' && isUnitSymbol(name.text) && endsTerm(suffix);
}

/**
 * For a name that is spelled as it is defined. There are three signs of a measurement: the name stands apart, it ends its
 * term, and the number is typical of the unit. Two are needed. A parameter of one letter is mostly a factor, as in 2 W,
 * so there the number must be one of them.
 */
function looksLikeMeasurement(suffix: Suffix, isAlgebra: boolean): boolean {
  const { number, name, isApart, following } = suffix;
  if (!suffix.isLiteral || suffix.operator === '/') return false;
  const isLast = endsTerm(suffix);
  if (!isLast && (following[0].kind === 'name' || name.text === 'e')) return false;
  const isLarge = Number(number) > MAX_USUAL_COEFFICIENT;
  // A k may be kelvin, or straight after the number a thousand.
  if (name.text === 'k') return isLast && (isApart ? Number(number) >= MIN_USUAL_KELVIN : isLarge);
  if (!isUnitSymbol(name.text) || USUAL_QUANTITY.test(name.text)) return false;
  const isTypical =
    isLarge || isCompoundUnit(name, following) || (UNIT_OF_SMALL_NUMBERS.test(name.text) && isLast && !isAlgebra);
  if (name.text.length === 1 && name.text !== 'e' && !isTypical) return false;
  return [isApart, isLast, isTypical].filter(Boolean).length >= 2;
}

const endsTerm = ({ name, following }: Suffix): boolean =>
  !continuesTerm(following[0]) || isCompoundUnit(name, following);

/** As m² and W/(m K) are. */
function isCompoundUnit(name: Token, following: readonly Token[]): boolean {
  const [next] = following;
  if (next.kind === 'superscript' || next.text === '^') return name.text.endsWith('m');
  const factor = following.find(({ text }) => !WITHIN_TERM.includes(text));
  return factor?.kind === 'name' && FURTHER_UNIT.test(factor.text);
}

const continuesTerm = ({ kind, text }: Token): boolean =>
  kind === 'name' || kind === 'superscript' || WITHIN_TERM.includes(text);

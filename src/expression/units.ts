import { parameterNamed, valueNamed, type Scope } from './scope.js';
import type { Token } from './tokens.js';
import { constantValue } from './tree.js';

/** Symbols of units that a case may well be written in. */
const COMMON_UNIT = /^(?:[pnμumckMG]?(?:[mgsAKNJWVFTSΩC]|Pa|Hz|mol)|e|deg[CF]?|rad|inch|in|ft|bar|psi|hr|day|yr)$/;
/** Symbols of rarer units, or in the wrong letter case, which far more often are a factor. */
const RARE_UNIT = /^[HLRMadhltkcvw]$/;
/** What may follow the first symbol of a compound unit, as in W/(m K). */
const FURTHER_UNIT = /^(?:[cm]?m|K|s|kg)$/i;
/** Units whose measurements are mostly small numbers. */
const UNIT_OF_SMALL_NUMBERS = /^(?:[cm]?m|V)$/;
/** Units that a parameter may define by a number other than a power of ten. */
const NON_DECIMAL_UNIT = /^(?:deg|inch|in|ft|psi|hr|day|yr)$/;
/** The coefficient of a factor, as in 2k, is seldom larger, while a temperature or a power mostly is. */
const MAX_USUAL_COEFFICIENT = 10;

const OPENING = ['(', '[', '{'];
const CLOSING = [')', ']', '}'];
const WITHIN_TERM = ['*', '/', '^', '√', ...OPENING];

/** An e with a signed whole number after it. With a space on each side of the sign, it is plainly a sum. */
const BROKEN_EXPONENT = /^e(?!\s+[-+−–]\s)\s*([-+−–])\s*(\d+)(?![\d.]|\s*[\p{L}*/^(])/iu;

/** A name that stands after a number, where a unit would. */
interface Suffix {
  /** As it is written: 293, 10³ or (273 + 20). */
  readonly number: string;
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
  return suffixesIn(formula, tokens).flatMap((suffix) => {
    const { number, name, operator } = suffix;
    const value = valueNamed(name.text, scope);
    if (!value) return [];
    const exponent = operator === '*' && BROKEN_EXPONENT.exec(formula.slice(name.offset));
    if (exponent) {
      const [, sign, digits] = exponent;
      return (
        `"${number}${suffix.isApart ? ' ' : ''}${exponent[0]}" is read as ${number}*${name.text} ${sign} ${digits}. ` +
        `For a power of ten write ${number}e${sign}${digits}, with no space.`
      );
    }
    const parameter = parameterNamed(name.text, scope);
    const isInOtherCase = parameter !== undefined && parameter.normalize('NFKC') !== name.text;
    const isSuspect =
      operator === '/'
        ? isInOtherCase && isUnitSymbol(name.text)
        : isInOtherCase || (looksLikeMeasurement(suffix) && !definesUnit(name.text, constantValue(value)));
    if (!isSuspect) return [];
    const understood = `${number}${operator}${parameter ?? name.text}`;
    return (
      `"${name.text}" after ${number} is read as ${parameter === undefined ? 'a factor' : `the parameter ${parameter}`}, ` +
      `which gives ${understood}, since formulas have no units. If it is a unit, remove it; if not, write ${understood}.`
    );
  });
}

function suffixesIn(formula: string, tokens: readonly Token[]): Suffix[] {
  return tokens.flatMap((last, k): Suffix | [] => {
    const start = startOfNumber(tokens, k);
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
    return { number, name, operator, isApart, following };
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

/** As mm: 1e-3 does. A single letter is mostly a quantity whatever its value, but a factor of 1 does no harm. */
function definesUnit(name: string, value: number | undefined): boolean {
  if (value === undefined) return false;
  if (value === 1 || NON_DECIMAL_UNIT.test(name)) return true;
  return name.length > 1 && /^1\.0+e/.test(value.toExponential(9));
}

/**
 * There are three signs of a measurement: the name stands apart, it ends its term, and the number is large. A common
 * unit needs two of them, and a rare one all three.
 */
function looksLikeMeasurement({ number, name, isApart, following }: Suffix): boolean {
  const [next] = following;
  const isLast = !continuesTerm(next) || isCompoundUnit(name, following);
  if (!isLast && (next.kind === 'name' || name.text === 'e')) return false;
  const isTypical = Number(number) > MAX_USUAL_COEFFICIENT || (UNIT_OF_SMALL_NUMBERS.test(name.text) && isLast);
  const signs = [isApart, isLast, isTypical].filter(Boolean).length;
  if (isUnitSymbol(name.text)) return signs >= 2;
  // A k straight after a large number may be kelvin or a thousand.
  return RARE_UNIT.test(name.text) && isLast && isTypical && (isApart || name.text === 'k');
}

/** As m² and W/(m K) are. */
function isCompoundUnit(name: Token, following: readonly Token[]): boolean {
  const [next] = following;
  if (next.kind === 'superscript' || next.text === '^') return name.text.endsWith('m');
  const factor = following.find(({ text }) => !WITHIN_TERM.includes(text));
  return factor?.kind === 'name' && FURTHER_UNIT.test(factor.text);
}

const continuesTerm = ({ kind, text }: Token): boolean =>
  kind === 'name' || kind === 'superscript' || WITHIN_TERM.includes(text);

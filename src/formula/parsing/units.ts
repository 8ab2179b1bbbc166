import { constantValue, type Expression } from '../tree.js';
import { parameterNamed, valueNamed, type Scope } from './scope.js';
import { CLOSING_BRACKETS, OPENING_BRACKETS, suffixesIn, type Suffix } from './suffixes.js';
import type { Token } from './tokens.js';

// Formulas have no units. So in "293 K" the K is a factor, and if the case file has a conductivity k, which a name
// matches in either letter case, the formula is valid and silently wrong. The heuristics in this file tell such a
// measurement from an ordinary product such as "2 W", and warn. They judge each suffix: a name that stands straight
// after a value.

/** Symbols of units that a case may well be written in. The e is the elementary charge. */
const COMMON_UNIT = /^(?:[pnμumckMG]?(?:[mgsAKNJWVFTSΩC]|Pa|Hz|mol)|e|deg[CF]?|rad|inch|in|ft|bar|psi|hr|day|yr)$/;
/** Unit symbols that far more often stand for a quantity: a temperature, a count, gravity and a source. */
const USUAL_QUANTITY = /^[TNgS]$/;
/** What may follow the first symbol of a compound unit, as in W/(m K). */
const SECOND_UNIT = /^(?:[cm]?m|K|s|kg)$/i;
/** Units whose measurements are mostly small numbers. */
const UNIT_OF_SMALL_NUMBERS = /^(?:[cm]?m|V)$/;
/** Units that a parameter may define by a number other than a power of ten. */
const NON_DECIMAL_UNIT = /^(?:deg|inch|in|ft|psi|hr|day|yr)$/;

/** The coefficient of a factor, as in 2k, is seldom larger than this, while a temperature or a power mostly is. */
const MAX_USUAL_COEFFICIENT = 10;
/** A smaller number before a k is seldom a temperature in kelvin. */
const MIN_USUAL_KELVIN = 100;

/** The symbols after which a term of a sum goes on. */
const WITHIN_TERM = ['*', '/', '^', '√', ...OPENING_BRACKETS];

/**
 * The exponent of "1 e-3" or "1e -3", which a space has split off. With spaces around its sign, it is plainly a sum.
 */
const SPLIT_EXPONENT = /^e(?!\s+[-+−–]\s)\s*([-+−–])\s*(\d+)(?![\d.]|\s*[\p{L}*/^(])/iu;

export const isUnitSymbol = (name: string): boolean => COMMON_UNIT.test(name);

/** A warning for each product in a formula that was more likely meant as a measurement, or as a power of ten. */
export function unitWarnings(formula: string, tokens: readonly Token[], scope: Scope): string[] {
  // A name in brackets counts only if it is alone there, as in 293 [K], or starts a compound unit.
  const suffixes = suffixesIn(formula, tokens, scope).filter(
    (suffix) => !suffix.isBracketed || CLOSING_BRACKETS.includes(suffix.following[0].text) || isCompoundUnit(suffix),
  );
  // In 2 m + 2 L, the product 2 L cannot be a measurement, so 2 m is probably none either.
  const isAlgebra = suffixes.some(({ name }) => parameterNamed(name.text, scope) && !isUnitSymbol(name.text));
  return suffixes.flatMap((suffix) => {
    const value = valueNamed(suffix.name.text, scope);
    if (!value) return [];
    const parameter = parameterNamed(suffix.name.text, scope);
    return splitExponentWarning(suffix, formula) ?? unitWarning(suffix, value, parameter, isAlgebra) ?? [];
  });
}

/** The warning for a number such as "1 e-3", which is read as 1·e − 3. */
function splitExponentWarning(suffix: Suffix, formula: string): string | undefined {
  const { valueText, name } = suffix;
  if (!suffix.isLiteral || suffix.operator !== '*') return undefined;
  const match = SPLIT_EXPONENT.exec(formula.slice(name.offset));
  if (!match) return undefined;
  const [exponent, sign, digits] = match;
  return (
    `"${valueText}${suffix.isApart ? ' ' : ''}${exponent}" is read as ${valueText}*${name.text} ${sign} ${digits}. ` +
    `For a power of ten write ${valueText}e${sign}${digits}, with no space.`
  );
}

/** The warning for a name that seems to be a unit. The name has `value`, and is read as `parameter` if it is one. */
function unitWarning(
  suffix: Suffix,
  value: Expression,
  parameter: string | undefined,
  isAlgebra: boolean,
): string | undefined {
  const { valueText, name, operator } = suffix;
  const differsInCase = parameter !== undefined && parameter.normalize('NFKC') !== name.text;
  const isSuspect = differsInCase
    ? mayBeUnitInOtherCase(suffix)
    : looksLikeMeasurement(suffix, isAlgebra) && !definesUnit(name.text, constantValue(value));
  if (!isSuspect) return undefined;
  const meaning = parameter === undefined ? 'a factor' : `the parameter ${parameter}`;
  const reading = `${valueText}${operator}${parameter ?? name.text}`;
  return (
    `"${name.text}" after ${valueText} is read as ${meaning}, which gives ${reading}, since formulas have no units. ` +
    `If it is a unit, remove it; if not, write ${reading}.`
  );
}

/**
 * Whether a parameter is there to serve as a unit, as "mm: 1e-3" is. A single letter is mostly a quantity whatever its
 * value, but a factor of 1 does no harm.
 */
function definesUnit(name: string, value: number | undefined): boolean {
  if (value === undefined) return false;
  if (value === 1 || NON_DECIMAL_UNIT.test(name)) return true;
  // In exponential notation, a power of ten reads 1.000000000e….
  const isPowerOfTen = /^1\.0+e/.test(value.toExponential(9));
  return name.length > 1 && isPowerOfTen;
}

/** Judges a name that matches a parameter only in another letter case. After a numeral, that alone is suspicious. */
function mayBeUnitInOtherCase(suffix: Suffix): boolean {
  const { isLiteral, operator, name } = suffix;
  // After a slash it must also be a unit symbol, as in 0.004/K, since a quotient such as 1/L is common.
  if (isLiteral) return operator === '*' || isUnitSymbol(name.text);
  return operator === '*' && isUnitSymbol(name.text) && endsTerm(suffix);
}

/**
 * Judges a name that is spelled just as it is defined. There are three signs of a measurement: the name stands apart,
 * it ends its term, and the number is typical of the unit. Two are needed. A parameter of one letter is mostly a
 * factor, as in 2 W, so there the typical number must be one of the two. `isAlgebra` says that the formula has other
 * such products, whose names cannot be units.
 */
function looksLikeMeasurement(suffix: Suffix, isAlgebra: boolean): boolean {
  const { isApart, following } = suffix;
  const symbol = suffix.name.text;
  // A division by a name in its own spelling, as in 20/m, is taken to be meant.
  if (!suffix.isLiteral || suffix.operator === '/') return false;
  const isLastInTerm = endsTerm(suffix);
  // In 20 m x the m is one of a chain of factors, and in 20 e^x the e is Euler's number.
  if (!isLastInTerm && (following[0].kind === 'name' || symbol === 'e')) return false;

  const number = Number(suffix.valueText);
  const isLarge = number > MAX_USUAL_COEFFICIENT;
  // A k may mean kelvin, as in 293 k, or a thousand, as in 50k.
  if (symbol === 'k') return isLastInTerm && (isApart ? number >= MIN_USUAL_KELVIN : isLarge);
  if (!isUnitSymbol(symbol) || USUAL_QUANTITY.test(symbol)) return false;

  const isSmallMeasurement = UNIT_OF_SMALL_NUMBERS.test(symbol) && isLastInTerm && !isAlgebra;
  const isTypical = isLarge || isCompoundUnit(suffix) || isSmallMeasurement;
  if (symbol.length === 1 && symbol !== 'e' && !isTypical) return false;
  return [isApart, isLastInTerm, isTypical].filter(Boolean).length >= 2;
}

/** Whether nothing follows the name within its term, except the rest of a compound unit. */
function endsTerm(suffix: Suffix): boolean {
  const [{ kind, text }] = suffix.following;
  const termGoesOn = kind === 'name' || kind === 'superscript' || WITHIN_TERM.includes(text);
  return !termGoesOn || isCompoundUnit(suffix);
}

/** Whether the name starts something like m² or W/(m K). */
function isCompoundUnit({ name, following }: Suffix): boolean {
  const [next] = following;
  if (next.kind === 'superscript' || next.text === '^') return name.text.endsWith('m');
  const nextFactor = following.find(({ text }) => !WITHIN_TERM.includes(text));
  return nextFactor?.kind === 'name' && SECOND_UNIT.test(nextFactor.text);
}

// Recognises the simple fraction that a floating-point number stands for, such as 1/3 for 0.3333333333333333.

/** Beyond these bounds on q and on p·q, some fraction p/q is close to any number at all. */
const MAX_DENOMINATOR = 1e6;
const MAX_PRODUCT = 1e12;
/** The relative error that a match may have lies between the round-off of one operation and that of many. */
const MIN_MATCH_TOLERANCE = 1e-15;
const MAX_MATCH_TOLERANCE = 1e-12;
/** Any number has fractions p/q within a relative distance 1/(p·q). One closer by this factor is seldom chance. */
const CHANCE_FACTOR = 1e-4;

/** A fraction in lowest terms, whose denominator is positive. */
export interface Ratio {
  readonly numerator: number;
  readonly denominator: number;
}

/**
 * The fraction that a number equals but for round-off, if there is one. It is the first close enough convergent of the
 * continued fraction [a₀; a₁, …], by the recurrence pₖ = aₖ·pₖ₋₁ + pₖ₋₂ and qₖ = aₖ·qₖ₋₁ + qₖ₋₂.
 */
export function fractionOf(value: number): Ratio | undefined {
  const size = Math.abs(value);
  let previous: Ratio = { numerator: 1, denominator: 0 };
  let beforePrevious: Ratio = { numerator: 0, denominator: 1 };
  for (let rest = size; Number.isFinite(rest); rest = 1 / (rest % 1)) {
    const a = Math.floor(rest);
    const p = a * previous.numerator + beforePrevious.numerator;
    const q = a * previous.denominator + beforePrevious.denominator;
    if (q > MAX_DENOMINATOR || p * q > MAX_PRODUCT) break;
    const tolerance = Math.max(MIN_MATCH_TOLERANCE, Math.min(MAX_MATCH_TOLERANCE, CHANCE_FACTOR / (p * q)));
    if (Math.abs(p / q - size) <= tolerance * size) return { numerator: value < 0 ? -p : p, denominator: q };
    beforePrevious = previous;
    previous = { numerator: p, denominator: q };
  }
  return undefined;
}

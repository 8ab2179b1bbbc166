// Sine, cosine and exponential of two numbers at once, to about two units in the last place. Constants are read from memory,
// since the engine would otherwise build each anew at every use.

/** Adding 1.5·2⁵² rounds a number to a whole one, and leaves that in the low bits. */
const ROUNDER = memory.data<f64>([6755399441055744]);
const SIGN_BIT = memory.data<u64>([0x8000000000000000]);
/** 1/π, and then π in three parts, the first two of which have exact products with small whole numbers. The same of ln 2. */
const PI_PARTS = memory.data<f64>([1 / Math.PI, 3.141592651605606, 1.9841871583270443e-9, 1.034036596358821e-18]);
const LN2_PARTS = memory.data<f64>([1 / Math.LN2, 0.6931471796706319, 8.893134238886677e-10]);
/** The Taylor series of (sin r − r)/r³ in r², for |r| ≤ π/2, and of (eʳ − 1 − r)/r², for |r| ≤ ln 2/2. */
const SINE_TERMS = memory.data<f64>([
  -1.0 / 6.0,
  1.0 / 120.0,
  -1.0 / 5040.0,
  1.0 / 362880.0,
  -1.0 / 39916800.0,
  1.0 / 6227020800.0,
  -1.0 / 1307674368000.0,
  1.0 / 355687428096000.0,
  -1.0 / 121645100408832000.0,
  1.0 / 51090942171709440000.0,
]);
const EXP_TERMS = memory.data<f64>([
  1.0 / 2.0,
  1.0 / 6.0,
  1.0 / 24.0,
  1.0 / 120.0,
  1.0 / 720.0,
  1.0 / 5040.0,
  1.0 / 40320.0,
  1.0 / 362880.0,
  1.0 / 3628800.0,
  1.0 / 39916800.0,
  1.0 / 479001600.0,
  1.0 / 6227020800.0,
]);
/** The first two parts of π have 27 and 30 bits, so their products with a number of half turns are exact up to 2²²·π. */
const MAX_ANGLE: f64 = 1e7;
/**
 * AssemblyScript's sine, cosine and tangent are wrong from 2¹⁹·π to 2²², where its reduction of the argument reads before the
 * start of a table. So between this angle and `MAX_ANGLE` they are never called.
 */
const MAX_LIBRARY_ANGLE: f64 = 1e6;
/** Beyond this, 2ᵏ may not be a normal number. */
const MAX_EXPONENT: f64 = 700;

function both(table: usize, k: i32): v128 {
  return v128.load64_splat(table + 8 * k);
}

/** The terms k to k + 3 of a series in t, over tᵏ. Taken in pairs, they need not wait for each other. */
function fourTerms(table: usize, k: i32, t: v128, squared: v128): v128 {
  return plusTimes(
    plusTimes(both(table, k), t, both(table, k + 1)),
    squared,
    plusTimes(both(table, k + 2), t, both(table, k + 3)),
  );
}

/** An r with |r| ≤ π/2 and sin r = sin(x + shift·π), by the reduction of Cody and Waite. */
function reducedAngle(x: v128, shift: v128): v128 {
  const rounded = f64x2.add(plusTimes(shift, x, both(PI_PARTS, 0)), both(ROUNDER, 0));
  const halfTurns = f64x2.sub(f64x2.sub(rounded, both(ROUNDER, 0)), shift);
  let r = f64x2.sub(x, f64x2.mul(halfTurns, both(PI_PARTS, 1)));
  r = f64x2.sub(r, f64x2.mul(halfTurns, both(PI_PARTS, 2)));
  r = f64x2.sub(r, f64x2.mul(halfTurns, both(PI_PARTS, 3)));
  return v128.xor(r, i64x2.shl(rounded, 63));
}

function sineOfReduced(r: v128): v128 {
  const t = f64x2.mul(r, r);
  const squared = f64x2.mul(t, t);
  const fourth = f64x2.mul(squared, squared);
  const high = plusTimes(
    fourTerms(SINE_TERMS, 4, t, squared),
    fourth,
    plusTimes(both(SINE_TERMS, 8), t, both(SINE_TERMS, 9)),
  );
  const series = plusTimes(fourTerms(SINE_TERMS, 0, t, squared), fourth, high);
  // The sum alone would turn −0 into 0.
  return v128.or(plusTimes(r, f64x2.mul(r, t), series), v128.and(r, both(SIGN_BIT, 0)));
}

/** The sine, cosine or tangent of any one number. */
function trigonometric(code: Code, x: f64): f64 {
  if (Math.abs(x) > MAX_LIBRARY_ANGLE && Math.abs(x) <= MAX_ANGLE) {
    const sineAndCosine = sineOfReduced(reducedAngle(f64x2.splat(x), f64x2(0, 0.5)));
    const sine = f64x2.extract_lane(sineAndCosine, 0);
    const cosine = f64x2.extract_lane(sineAndCosine, 1);
    if (code === Code.Tan) return sine / cosine;
    return code === Code.Sin ? sine : cosine;
  }
  if (code === Code.Tan) return Math.tan(x);
  return code === Code.Sin ? Math.sin(x) : Math.cos(x);
}

/** The k of x = k·ln 2 + r, plus `ROUNDER`. */
function doublingsIn(x: v128): v128 {
  return plusTimes(both(ROUNDER, 0), x, both(LN2_PARTS, 0));
}

function reducedExponent(x: v128): v128 {
  const back = f64x2.sub(both(ROUNDER, 0), doublingsIn(x));
  return plusTimes(plusTimes(x, back, both(LN2_PARTS, 1)), back, both(LN2_PARTS, 2));
}

/** 2ᵏ·eʳ. `one` is 1 twice. */
function expOfReduced(x: v128, r: v128, one: v128): v128 {
  const squared = f64x2.mul(r, r);
  const fourth = f64x2.mul(squared, squared);
  const high = plusTimes(fourTerms(EXP_TERMS, 4, r, squared), fourth, fourTerms(EXP_TERMS, 8, r, squared));
  const series = plusTimes(fourTerms(EXP_TERMS, 0, r, squared), fourth, high);
  return i64x2.add(f64x2.add(one, plusTimes(r, squared, series)), i64x2.shl(doublingsIn(x), 52));
}

/** One of the three, over some bytes. False if an argument was too large, or no number. */
function elementary(code: Code, target: usize, source: usize, bytes: i32): bool {
  const limit = f64x2.splat(code === Code.Exp ? MAX_EXPONENT : MAX_ANGLE);
  const second = f64x2.splat(code === Code.Exp ? 1 : code === Code.Cos ? 0.5 : 0);
  let isWithin = i64x2.splat(-1);
  for (let k = 0; k < bytes; k += 16) {
    const x = v128.load(source + k);
    isWithin = v128.and(isWithin, f64x2.le(f64x2.abs(x), limit));
    v128.store(target + k, code === Code.Exp ? reducedExponent(x) : reducedAngle(x, second));
  }
  // In a loop of their own, the series of many numbers are under way at once.
  for (let k = 0; k < bytes; k += 16) {
    const r = v128.load(target + k);
    v128.store(target + k, code === Code.Exp ? expOfReduced(v128.load(source + k), r, second) : sineOfReduced(r));
  }
  return i64x2.all_true(isWithin);
}

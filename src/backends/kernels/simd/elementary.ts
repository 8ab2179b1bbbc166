// Sine, cosine and exponential of two doubles at once, in AssemblyScript, to about two units in the last place. The
// argument is reduced to a small r by the method of Cody and Waite (1980), and a Taylor polynomial in r is evaluated by
// Estrin's scheme. Constants are read from memory, since the engine would otherwise build each anew at every use.

/** Adding 1.5·2⁵² rounds a number to an integer, and leaves that integer in the low bits of the sum. */
const ROUNDING_SHIFT = memory.data<f64>([6755399441055744]);
const SIGN_BIT = memory.data<u64>([0x8000000000000000]);
/** 1/π, and then three parts that sum to π. The first two are short, so their products with integers are exact. */
const PI_PARTS = memory.data<f64>([1 / Math.PI, 3.141592651605606, 1.9841871583270443e-9, 1.034036596358821e-18]);
/** 1/ln 2, and then two parts that sum to ln 2. The first is short, so its products with integers are exact. */
const LN2_PARTS = memory.data<f64>([1 / Math.LN2, 0.6931471796706319, 8.893134238886677e-10]);
/** The Taylor coefficients of (sin r − r)/r³ in powers of r², enough for |r| ≤ π/2. */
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
/** The Taylor coefficients of (eʳ − 1 − r)/r² in powers of r, enough for |r| ≤ (ln 2)/2. */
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

/** The first two parts of π have 27 and 30 bits, so the reduction is exact for angles up to 2²²·π, just above this. */
const MAX_REDUCIBLE_ANGLE: f64 = 1e7;
/**
 * AssemblyScript's sine, cosine and tangent are wrong from 2¹⁹·π to 2²², where its reduction of the argument reads
 * before the start of a table. They are therefore never called between this angle and `MAX_REDUCIBLE_ANGLE`.
 */
const MAX_LIBRARY_ANGLE: f64 = 1e6;
/** Beyond this argument, eˣ may not be a normal double. */
const MAX_EXP_ARGUMENT: f64 = 700;

/** Entry k of a table of doubles, in both lanes. */
function splatEntry(table: usize, k: i32): v128 {
  return v128.load64_splat(table + 8 * k);
}

/** c[k] + c[k + 1]·t */
function twoTerms(c: usize, k: i32, t: v128): v128 {
  return plusTimes(splatEntry(c, k), t, splatEntry(c, k + 1));
}

/** c[k] + c[k + 1]·t + c[k + 2]·t² + c[k + 3]·t³, as two pairs that need not wait for each other. */
function fourTerms(c: usize, k: i32, t: v128, tSquared: v128): v128 {
  return plusTimes(twoTerms(c, k, t), tSquared, twoTerms(c, k + 2, t));
}

/** An r with |r| ≤ π/2 and sin r = sin(x + phase·π). The phase is 0 for the sine of x, and 1/2 for its cosine. */
function reduceAngle(x: v128, phase: v128): v128 {
  // With n the integer nearest to x/π + phase, r = ±(x − (n − phase)·π).
  const shiftedN = f64x2.add(plusTimes(phase, x, splatEntry(PI_PARTS, 0)), splatEntry(ROUNDING_SHIFT, 0));
  const halfTurns = f64x2.sub(f64x2.sub(shiftedN, splatEntry(ROUNDING_SHIFT, 0)), phase);
  let r = f64x2.sub(x, f64x2.mul(halfTurns, splatEntry(PI_PARTS, 1)));
  r = f64x2.sub(r, f64x2.mul(halfTurns, splatEntry(PI_PARTS, 2)));
  r = f64x2.sub(r, f64x2.mul(halfTurns, splatEntry(PI_PARTS, 3)));
  // The lowest bit of n, moved to the sign bit, negates r if n is odd.
  return v128.xor(r, i64x2.shl(shiftedN, 63));
}

/** sin r, for |r| ≤ π/2. */
function sineOfReduced(r: v128): v128 {
  const t = f64x2.mul(r, r);
  const tSquared = f64x2.mul(t, t);
  const tFourth = f64x2.mul(tSquared, tSquared);
  const highTerms = plusTimes(fourTerms(SINE_TERMS, 4, t, tSquared), tFourth, twoTerms(SINE_TERMS, 8, t));
  const series = plusTimes(fourTerms(SINE_TERMS, 0, t, tSquared), tFourth, highTerms);
  // The sign of r is copied, since the sum alone would turn −0 into 0.
  return v128.or(plusTimes(r, f64x2.mul(r, t), series), v128.and(r, splatEntry(SIGN_BIT, 0)));
}

/** The sine, cosine or tangent of one number of any size. */
function scalarTrigonometric(opcode: Opcode, x: f64): f64 {
  if (Math.abs(x) > MAX_LIBRARY_ANGLE && Math.abs(x) <= MAX_REDUCIBLE_ANGLE) {
    const sineAndCosine = sineOfReduced(reduceAngle(f64x2.splat(x), f64x2(0, 0.5)));
    const sine = f64x2.extract_lane(sineAndCosine, 0);
    const cosine = f64x2.extract_lane(sineAndCosine, 1);
    if (opcode === Opcode.Tan) return sine / cosine;
    return opcode === Opcode.Sin ? sine : cosine;
  }
  if (opcode === Opcode.Tan) return Math.tan(x);
  return opcode === Opcode.Sin ? Math.sin(x) : Math.cos(x);
}

/** k + `ROUNDING_SHIFT`, where k is the integer nearest to x/ln 2. */
function shiftedBinaryExponent(x: v128): v128 {
  return plusTimes(splatEntry(ROUNDING_SHIFT, 0), x, splatEntry(LN2_PARTS, 0));
}

/** r = x − k·ln 2, where k is the integer nearest to x/ln 2. */
function reduceExponent(x: v128): v128 {
  const minusK = f64x2.sub(splatEntry(ROUNDING_SHIFT, 0), shiftedBinaryExponent(x));
  return plusTimes(plusTimes(x, minusK, splatEntry(LN2_PARTS, 1)), minusK, splatEntry(LN2_PARTS, 2));
}

/** eˣ = 2ᵏ·eʳ, given r = `reduceExponent(x)`. The caller passes 1 in both lanes, so that it is built only once. */
function expOfReduced(x: v128, r: v128, ones: v128): v128 {
  const rSquared = f64x2.mul(r, r);
  const rFourth = f64x2.mul(rSquared, rSquared);
  const highTerms = plusTimes(fourTerms(EXP_TERMS, 4, r, rSquared), rFourth, fourTerms(EXP_TERMS, 8, r, rSquared));
  const series = plusTimes(fourTerms(EXP_TERMS, 0, r, rSquared), rFourth, highTerms);
  // Adding k to the exponent field, which starts at bit 52, multiplies by 2ᵏ.
  return i64x2.add(f64x2.add(ones, plusTimes(r, rSquared, series)), i64x2.shl(shiftedBinaryExponent(x), 52));
}

/**
 * Applies `Sin`, `Cos` or `Exp` to the doubles in some bytes from the address `source` on, and writes the results at
 * `target`. Returns false if an argument was too large or NaN, in which case the results must not be used.
 */
function tryElementary(opcode: Opcode, target: usize, source: usize, bytes: i32): bool {
  const isExp = opcode === Opcode.Exp;
  const limit = f64x2.splat(isExp ? MAX_EXP_ARGUMENT : MAX_REDUCIBLE_ANGLE);
  const phase = f64x2.splat(opcode === Opcode.Cos ? 0.5 : 0);
  let isWithinLimit = i64x2.splat(-1);
  for (let k = 0; k < bytes; k += 16) {
    const x = v128.load(source + k);
    isWithinLimit = v128.and(isWithinLimit, f64x2.le(f64x2.abs(x), limit));
    v128.store(target + k, isExp ? reduceExponent(x) : reduceAngle(x, phase));
  }
  // In a loop of their own, the polynomials of many numbers are under way in the processor at once.
  const ones = f64x2.splat(1);
  for (let k = 0; k < bytes; k += 16) {
    const r = v128.load(target + k);
    v128.store(target + k, isExp ? expOfReduced(v128.load(source + k), r, ones) : sineOfReduced(r));
  }
  return i64x2.all_true(isWithinLimit);
}

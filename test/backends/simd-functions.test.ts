import { describe, expect, it } from 'vitest';
import * as portable from '../../src/backends/kernels/portable/index.js';
import { isProgrammable, Program } from '../../src/backends/kernels/program.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { times } from '../../src/base/arrays.js';
import { OPERATIONS } from '../../src/formula/operations.js';
import { apply, constant } from '../../src/formula/tree.js';
import { expectRelative, solve } from '../support/helpers.js';

const MAX_RELATIVE_ERROR = 3 * Number.EPSILON;
const workspace = new Workspace(2 ** 26);

/** A formula of some columns of numbers, by a program. */
function computed(formulaOf, columns) {
  return workspace.scoped(() => {
    const program = new Program();
    const results = workspace.floats(columns[0].length);
    const operands = columns.map((column) =>
      program.read({ array: workspace.copy(Float64Array.from(column)), starts: 1 }),
    );
    program.write({ array: results, starts: 1 }, 0, formulaOf(...operands));
    const instructions = program.instructions();
    workspace.run(
      'runProgram',
      [0, results.length],
      workspace.copy(instructions.program),
      instructions.constants,
      instructions.program.length,
      workspace.copy(instructions.patterns),
      workspace.copy(instructions.numbers),
      workspace.floats(instructions.registers),
      workspace.copy(new Int32Array(results.length).map((_, cell) => cell)),
    );
    return results.slice();
  });
}

/** Zeros must have the same sign, which a later division would show. */
function agrees(found, wanted, allowance) {
  if (Object.is(found, wanted)) return true;
  if (!Number.isFinite(wanted) || (found === 0 && wanted === 0)) return false;
  return Math.abs(found - wanted) <= MAX_RELATIVE_ERROR * Math.abs(wanted) + allowance;
}

/** The first few operands at which a program differs from JavaScript. `allowanceAt` gives a further, absolute error. */
function disagreements(formulaOf, evaluate, columns, allowanceAt = () => Number.MIN_VALUE) {
  const listed = [];
  computed(formulaOf, columns).forEach((found, k) => {
    const operands = columns.map((column) => column[k]);
    const wanted = evaluate(...operands);
    if (!agrees(found, wanted, allowanceAt(...operands)) && listed.length < 5) listed.push({ operands, found, wanted });
  });
  return listed;
}

function disagreementsOf(operator, columns, allowanceAt = undefined) {
  return disagreements(
    (...operands) => apply(operator, ...operands),
    OPERATIONS[operator].evaluate,
    columns,
    allowanceAt,
  );
}

/** Spread evenly over [0, 1), and the same in every run. */
const fraction = (k) => (k * Math.SQRT2) % 1;
const withBothSigns = (numbers) => [...numbers, ...numbers.map((x) => -x)];
const withNeighbours = (x) => [x * (1 - Number.EPSILON), x, x * (1 + Number.EPSILON)];
const allPairs = (firsts, seconds) => [
  firsts.flatMap((first) => seconds.map(() => first)),
  firsts.flatMap(() => seconds),
];

/** So many numbers with each exponent, subnormal ones included. They are in order, since a batch takes one path for all lanes. */
const ofEveryExponent = (count) =>
  withBothSigns(times(2098 * count, (k) => 2 ** (Math.floor(k / count) - 1074) * (1 + fraction(k))));

const LIMITS = [0, Number.MIN_VALUE, 2 ** -1022, 0.5, 1, 2, 3, 2 ** 31, 2 ** 53, Number.MAX_VALUE, Infinity];
/** Where the functions overflow, underflow or change their method. */
const THRESHOLDS = [1e-300, 2.5, 700, 708.4, 709.782712893384, 710.4758600739439, 745.1332191019411, 1e6, 1647099, 1e7];
const SPECIAL = [NaN, ...withBothSigns([...LIMITS, ...THRESHOLDS].flatMap(withNeighbours))];
/** Each special value fills a batch, so that no other decides its path. */
const SPECIAL_BATCHES = SPECIAL.flatMap((x) => times(16, () => x));
const POWERS_OF_TWO = withBothSigns(times(2098, (k) => withNeighbours(2 ** (k - 1074))).flat());
const MODERATE = withBothSigns(times(8000, (k) => 750 * ((k + fraction(k)) / 8000) ** 3));
const NEAR_ONE = withBothSigns(times(2000, (k) => 1 + (-1) ** k * 2 ** (-53 * fraction(k))));
const ARGUMENTS = [...SPECIAL_BATCHES, ...SPECIAL, ...ofEveryExponent(4), ...POWERS_OF_TWO, ...MODERATE, ...NEAR_ONE];

const operatorsOf = (arity) =>
  Object.keys(OPERATIONS).filter(
    (operator) => OPERATIONS[operator].arity === arity && isProgrammable({ kind: 'apply', operator, operands: [] }),
  );

describe('a program agrees with JavaScript', () => {
  it.each(operatorsOf(1))('on %s, for every exponent', (operator) => {
    expect(disagreementsOf(operator, [ARGUMENTS])).toEqual([]);
  });

  it.each(['sin', 'cos', 'tan'])('on %s, near its zeros and poles', (operator) => {
    const quarterTurns = times(20_000, (k) => Math.floor(2 ** (k / 500)) * (Math.PI / 2));
    // The three parts of π hold 110 bits, which leaves an error of 2⁻¹¹⁰·|x| in the reduced angle.
    const slopeAt = (x) => (operator === 'tan' ? 1 + Math.tan(x) ** 2 : 1);
    const allowanceAt = (x) => 2 ** -110 * Math.abs(x) * slopeAt(x);
    expect(disagreementsOf(operator, [withBothSigns(quarterTurns)], allowanceAt)).toEqual([]);
  });

  it.each(['sin', 'cos', 'tan'])('on %s at map coordinates, whatever else is in the batch', (operator) => {
    const angles = withBothSigns(times(20_000, (k) => 1000 * (k + fraction(k))));
    const amongOthers = angles.map((angle, k) => (k % 16 === 0 ? NaN : angle));
    expect(disagreementsOf(operator, [[...angles, ...amongOthers]])).toEqual([]);
  });

  const firsts = ofEveryExponent(2);
  const pairings = [
    allPairs(SPECIAL, SPECIAL),
    [firsts, firsts.map((_, k) => firsts[Math.floor(fraction(k) * firsts.length)])],
    [firsts, firsts.map((first, k) => first * (8 * fraction(k) - 4))],
  ];

  it.each(operatorsOf(2))('on %s, for pairs of special values and of every exponent', (operator) => {
    expect(pairings.flatMap((columns) => disagreementsOf(operator, columns))).toEqual([]);
  });

  it('on powers from underflow to overflow, also of negative numbers', () => {
    // Nearer to 1 the exponents would pass 2³¹, from where JavaScript's own power loses digits.
    const bases = [...firsts, ...NEAR_ONE].filter((base) => Math.abs(Math.abs(base) - 1) > 1e-6);
    const exponents = bases.map((base, k) => (2200 * (fraction(k) - 0.5)) / Math.log2(Math.abs(base)));
    expect(disagreementsOf('^', [bases, exponents])).toEqual([]);
    expect(disagreementsOf('^', [bases, exponents.map(Math.round)])).toEqual([]);
  });

  it.each(operatorsOf(2))('on %s with a constant operand, which it may rewrite', (operator) => {
    const { evaluate } = OPERATIONS[operator];
    const numbers = operator === '^' || operator === '/' ? [...SPECIAL, ...ofEveryExponent(1)] : SPECIAL;
    // x⁻ⁿ is 1/xⁿ, which is 0 in place of a subnormal number.
    const allowanceAt = () => (operator === '^' ? 2 ** -1022 : Number.MIN_VALUE);
    const node = (...operands) => ({ kind: 'apply', operator, operands });
    for (const value of [0, ...withBothSigns([2 ** -1074, 0.5, 1, 1.5, 2, 3, 4, 5, 2 ** 1023, Infinity])]) {
      // (−∞)^½ is ∞ in JavaScript, and NaN as a square root.
      const column = operator === '^' && value === 0.5 ? numbers.filter((x) => x !== -Infinity) : numbers;
      const asFirst = disagreements(
        (x) => node(constant(value), x),
        (x) => evaluate(value, x),
        [column],
      );
      const asSecond = disagreements(
        (x) => node(x, constant(value)),
        (x) => evaluate(x, value),
        [column],
        allowanceAt,
      );
      expect.soft({ value, asFirst, asSecond }).toEqual({ value, asFirst: [], asSecond: [] });
    }
  });

  it('on if', () => {
    const [conditions, values] = allPairs(SPECIAL, SPECIAL);
    expect(disagreementsOf('if', [conditions, values, values.toReversed()])).toEqual([]);
  });
});

describe('the portable kernels that call Math give the same in WebAssembly as in JavaScript', () => {
  const NUMBERS = [...SPECIAL, ...ofEveryExponent(1)];

  /** What a kernel returns, and what it leaves in its arrays, on both paths. */
  function expectSameOnBothPaths(name, count, ...operands) {
    workspace.scoped(() => {
      const copies = operands.map((operand) => (typeof operand === 'number' ? operand : workspace.copy(operand)));
      const compiled = workspace.run(name, [0, count], ...copies);
      const plain = 0 + (portable[name](0, count, ...operands) ?? 0);
      const text = (values) => values.map(String).join(';');
      expect(text([compiled, ...copies])).toBe(text([plain, ...operands]));
    });
  }

  it.each(['maxAbsoluteEntry', 'countNonIntegers'])('%s', (name) => {
    for (const x of NUMBERS) expectSameOnBothPaths(name, 1, Float64Array.of(x));
  });

  it('boundNodes', () => {
    for (const x of NUMBERS)
      expectSameOnBothPaths('boundNodes', 1, Float64Array.of(1, x, -x, 0), Uint8Array.of(1), new Float64Array(6));
  });

  it('boundCells', () => {
    const table = Float64Array.from({ length: 21 }, (_, k) => fraction(k + 1) - 0.5);
    for (const [k, x] of NUMBERS.entries()) {
      const values = Float64Array.of(0, NUMBERS[(7 * k) % NUMBERS.length], 1);
      const points = Float64Array.of(0, 0, x, 0, 0.3, 1);
      const [local, below, above, slopes] = [3, 1, 1, 1].map((length) => new Float64Array(length));
      // prettier-ignore
      expectSameOnBothPaths(
        'boundCells', 1, 0, Int32Array.of(0, 1, 2), 3, values, 0, table, 0.5, points, Int32Array.of(0, 1, 2, -1), 0,
        local, below, above, slopes,
      );
    }
  });

  it('indexNodes, which hashes tags of every size', () => {
    const tags = times(200, (k) => k + Math.floor(2 ** (k / 4.1)));
    const nodes = Float64Array.from(tags.flatMap((tag) => [tag, 0, 0, 0]));
    expectSameOnBothPaths('indexNodes', tags.length, nodes, new Int32Array(101), 101, new Int32Array(tags.length));
  });
});

it('a program gives powers with huge exponents as decimal arithmetic of 50 digits does', () => {
  const bases = [1.0000001894236001, 0.9999998789694947];
  const powers = computed((base, exponent) => apply('^', base, exponent), [bases, [3451150922, -5554989586]]);
  expectRelative(powers[0], 8.148134734839493e283, MAX_RELATIVE_ERROR);
  expectRelative(powers[1], 9.68884349660089e291, MAX_RELATIVE_ERROR);
});

it('a large solve has the same error at map coordinates as near the origin', () => {
  const errorWith = (phase) =>
    solve({ mesh: { cells: 32 }, exact: `sin(${phase} + x)`, basis: 'biquadratic' }).l2_error;
  expectRelative(errorWith(2e6), errorWith(2e6 % (2 * Math.PI)), 1e-3);
});

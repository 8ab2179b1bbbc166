import { describe, expect, it } from 'vitest';
import { compile } from '../../src/formula/compile.js';
import { withGradient } from '../../src/formula/differentiate.js';
import { FUNCTIONS } from '../../src/formula/operations.js';
import { resolveParameters } from '../../src/formula/parsing/parameters.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { expectNear } from '../support/helpers.js';

function evaluate(formula, x = 3, y = 5, parameters = {}) {
  const out = new Float64Array(3);
  compile(withGradient(parseExpression(formula, new Map(Object.entries(parameters)))))(Float64Array.of(x, y), out);
  return out;
}

describe('formulas at x = 3, y = 5', () => {
  // prettier-ignore
  it.each([
    ['-x^2', -9], ['2^3^2', 512], ['2**3**2', 512], ['2^-1', 0.5], ['-2^2', -4], ['x - -y', 8], ['12/x/2', 2],
    ['2e-1', 0.2], ['1E-3', 0.001], ['2e', 2 * Math.E], ['.5x', 1.5], ['xy', 15], ['xy^2', 75], ['x^2y', 45],
    ['2x', 6], ['(1-x)(1-y)', 8], ['x(1+y)', 18], ['x²', 9], ['x²y³', 1125], ['x⁻¹', 1 / 3], ['π', Math.PI],
    ['2πx', 6 * Math.PI], ['√(x+1)', 2], ['√4', 2], ['2√(x+1)y', 20], ['−x·y×2', -30], ['Sin(PI/2)', 1], ['X+Y', 8],
    ['sin²(x) + cos²(x)', 1], ['½x', 1.5], ['[x+1]*{y-1}', 16], ['ln(e)', 1], ['log(e^2)', 2], ['hypot(x, 4)', 5],
    ['min(x, y, 2)', 2], ['atan2(-0*x, -x)', Math.PI], ['x < y ? 1 : 2', 1], ['x >= y ? 1 : y > 4 ? 2 : 3', 2],
    ['0 < x < 2', 0], ['2 < x < 4', 1], ['x > 1 and y > 9', 0], ['x > 1 || y > 9', 1], ['not x > 4', 1],
    ['mod(-1, x)', 2], ['1/2*x', 1.5], ['x == 3', 1], ['x != 3', 0],
  ])('%s', (formula, value) => expectNear(evaluate(formula)[0], value, 1e-13));

  it('prefers a parameter named xy to the product', () => expect(evaluate('xy', 3, 5, { xy: 7 })[0]).toBe(7));
  it('tells k from K', () => expect(evaluate('k - K', 0, 0, { k: 1, K: 3 })[0]).toBe(-2));
  it('does not let NaN choose a branch', () => expect(evaluate('sqrt(-x) > 0 ? 1 : 2')[0]).toBeNaN());

  // prettier-ignore
  it.each([
    ['1/2x', /character 4.*ambiguous/], ['1/xy', /ambiguous/], ['1/2(x+1)', /ambiguous/], ['√2x', /ambiguous/],
    ['e^2x', /ambiguous/], ['e^-xy', /ambiguous/], ['0,5*x', /decimal comma/], ['sin(0,5)', /decimal comma/],
    ['1 000', /operator is missing/], ['1.2.3', /operator is missing/], ['sin x', /brackets/], ['(x', /closing/],
    ['x +', /formula ends/], ['', /formula ends/], ['sinn(x)', /Did you mean "sinh?"/], ['pix', /"pi\*x"/],
    ['u = x', /right-hand side/], ['|x|', /abs/], ['atan2(x)', /2 arguments/], ['sin⁻¹(x)', /brackets/],
    ['constructor', /unknown name/], ['__proto__', /unknown name/], ['process', /unknown name/],
    ['toString(1)', /unknown name/], ['('.repeat(500), /nested/], ['x+'.repeat(20000), /characters/],
  ])('refuses case %#', (formula, message) => expect(() => parseExpression(formula)).toThrow(message));
});

describe('derivatives agree with central differences', () => {
  const calls = Object.entries(FUNCTIONS).map(([name, { arity }]) =>
    arity === 2 ? `${name}(x*y + 1, x - y^2)` : `${name}(${name === 'acosh' ? 2 : 0.1} + x*y)`,
  );
  it.each([...calls, 'x^y', '2^(x*y)', 'x^2.5/y', 'x < y ? x^2 : y^3', '(x-1)^3'])('%s', (formula) => {
    const [x, y, h] = [0.7, 0.3, 1e-6];
    const [, dx, dy] = evaluate(formula, x, y);
    expectNear(dx, (evaluate(formula, x + h, y)[0] - evaluate(formula, x - h, y)[0]) / (2 * h), 1e-7);
    expectNear(dy, (evaluate(formula, x, y + h)[0] - evaluate(formula, x, y - h)[0]) / (2 * h), 1e-7);
  });
});

describe('parameters', () => {
  const resolve = (formulas) => Object.fromEntries(resolveParameters(new Map(Object.entries(formulas))));
  it('refer to one another in any order', () =>
    expect(resolve({ a: '2*b', b: 'c+1', c: 1 })).toEqual({ a: 4, b: 2, c: 1 }));
  it('may not be circular', () => expect(() => resolve({ a: 'b', b: 'a' })).toThrow(/a → b → a is circular/));
  it('name the one at fault', () => expect(() => resolve({ a: 'b', b: '1/0' })).toThrow(/^parameter b: .*Infinity/));
});

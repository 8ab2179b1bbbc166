import fc from 'fast-check';
import { it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { compile } from '../../src/formula/compile.js';
import { withGradient } from '../../src/formula/differentiate.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { formulaText } from '../../src/formula/print.js';
import { valueAt } from '../../src/formula/tree.js';
import { expectNear } from '../support/helpers.js';

const SETTINGS = { seed: 20261221, numRuns: 400 };
const parse = (text) => parseExpression(text, new Map([['k', 0.75]]));

// Each formula comes in our notation and as JavaScript, which is the judge. All are smooth and of moderate size.
// prettier-ignore
const ATOMS = [['x', 'x'], ['y', 'y'], ['k', '.75'], ['π', 'Math.PI'], ['2x', '2*x'], ['xy', 'x*y'], ['y²', 'y*y'], ['5E-1', '.5'], ['-x^2', '-(x*x)']];
// prettier-ignore
const FORMS = [
  ['A + B', 'A + B'], ['A − B', 'A - B'], ['A·B', 'A * B'], ['A B', 'A * B'], ['A/(2 + B²)', 'A / (2 + B * B)'],
  ['Sin(A)×B', 'Math.sin(A) * B'], ['√(1 + A**2)', 'Math.sqrt(1 + A * A)'],
  ['ln(3 + cos(A))', 'Math.log(3 + Math.cos(A))'], ['(2 + tanh(A))^sin(B)', '(2 + Math.tanh(A)) ** Math.sin(B)'],
  ['atan2(A, 1 + B^2)', 'Math.atan2(A, 1 + B * B)'], ['hypot(A, 1) - exp(-B^2)', 'Math.hypot(A, 1) - Math.exp(-(B * B))'],
  ['x > -9 ? A : B', 'A'],
];
const formula = (depth) =>
  depth === 0
    ? fc.constantFrom(...ATOMS)
    : fc
        .tuple(fc.constantFrom(...FORMS), formula(depth - 1), formula(depth >> 1))
        .map(([form, a, b]) =>
          form.map((text, k) => text.replace(/\b[AB]\b/g, (slot) => `(${(slot === 'A' ? a : b)[k]})`)),
        );
const coordinate = fc.integer({ min: -100, max: 100 }).map((n) => n / 100);

it('formulas have the values and the derivatives that JavaScript gives them, also printed and read back', () => {
  const property = fc.property(formula(3), coordinate, coordinate, ([text, code], x, y) => {
    const judge = new Function('x', 'y', `return ${code}`);
    const [expression, out, h] = [parse(text), new Float64Array(3), 1e-6];
    compile(withGradient(expression))(Float64Array.of(x, y), out);
    const scale = 1 + Math.abs(out[0]) + Math.abs(out[1]) + Math.abs(out[2]);
    expectNear(out[0], judge(x, y), 1e-12 * scale);
    expectNear(out[1], (judge(x + h, y) - judge(x - h, y)) / (2 * h), 1e-6 * scale);
    expectNear(out[2], (judge(x, y + h) - judge(x, y - h)) / (2 * h), 1e-6 * scale);
    expectNear(valueAt(parse(formulaText(expression, { digits: 17 })), x, y), out[0], 1e-10 * scale);
  });
  fc.assert(property, SETTINGS);
});

it('any text is a formula that compiles, or an input error', () => {
  const pieces = fc.constantFrom(...'xyk12e.,+-*/^()[]?:<=!√²π −', 'sin', 'max', 'and', '1e308', 'constructor');
  const texts = fc.oneof(
    fc.array(pieces, { maxLength: 9 }).map((list) => list.join('')),
    fc.fullUnicodeString(),
  );
  const property = fc.property(texts, (text) => {
    try {
      const [expression, out] = [parse(text), new Float64Array(3)];
      compile(withGradient(expression))(Float64Array.of(0.3, 0.7), out);
      const walked = valueAt(expression, 0.3, 0.7);
      if (Number.isFinite(walked)) expectNear(out[0], walked, 1e-12 * Math.abs(walked));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { ...SETTINGS, numRuns: 5000 });
});

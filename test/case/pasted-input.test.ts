import { describe, expect, it } from 'vitest';
import { modelOf } from '../../src/case/case.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { valueAt } from '../../src/formula/tree.js';
import { planStudy } from '../../src/study/planning/plan.js';
import { shardOf } from '../../src/study/planning/shards.js';
import { basisOf, caseOf, expectNear, scratchFolder, solve } from '../support/helpers.js';

const scratch = scratchFolder();
const [x, y] = [0.3, 0.7];
const valueOf = (formula) => valueAt(parseExpression(formula), x, y);

describe('formulas from other tools', () => {
  it.each([
    'x[0]',
    'sin(pi*x[1])',
    'x(1)',
    'X(2)',
    'x[[1]]',
    'x[:, 0]',
    'x(:,1)',
    'x[i]',
    'y[0]',
    'x [ 1 ]',
    'x{1}',
    'x[-1]',
  ])('%s is refused', (formula) => expect(() => valueOf(formula)).toThrow(/no index.*write x .* and y/));

  it.each([
    { exact: 'x[0]' },
    { equation: { diffusion: [1, '1 + x[1]'] } },
    { boundary: { left: { robin: { alpha: 'x(2)' } } } },
    { regions: { a: { where: 'x[0] < 0.5' } } },
  ])('wherever it stands: %j', (data) => expect(() => modelOf(caseOf({ mesh: {}, ...data }))).toThrow(/no index/));

  it.each([
    ['xy[0]', /nothing takes an index/],
    ['(x)[1]', /nothing takes an index/],
    ['pi[0]', /nothing takes an index/],
    ['x.^2.^3', /from the left/],
    ['[pi e]', /gives one number/],
    ['eˣ', /write a power with \^/],
  ])('%s is refused, not read as something else', (formula, cause) => expect(() => valueOf(formula)).toThrow(cause));

  it('a "!" that YAML would drop is refused', () =>
    expect(() => caseOf('mesh: {}\nregions: { a: { where: ! (x < 0.5) } }')).toThrow(/starts with "!" in quotes/));

  it('also where YAML stumbles over it, and in a basis file', () => {
    expect(() => caseOf('mesh: {}\nequation: { source: x[0] }')).toThrow(/no index/);
    const file = scratch('indexed.yaml', 'cell: triangle\nnodes: [[0, 0], [1, 0], [0, 1]]\nspan: [1, "x[0]", "x[1]"]');
    expect(() => basisOf(file)).toThrow(/no index/);
  });

  it.each([
    ['x(1-x)', x * (1 - x)],
    ['x[1 - y]', x * (1 - y)],
    ['x(y)', x * y],
    ['x.^2.*y./2', (x * x * y) / 2],
    ['2.^x', 2 ** x],
    ['1./x', 1 / x],
    ['np.sin(np.pi*x)', Math.sin(Math.PI * x)],
    ['math.exp(y) + Math.PI + Math.pow(x, 2)', Math.exp(y) + Math.PI + x * x],
    ['ufl.cos(x) + std::sqrt(y) + sin.(x)', Math.cos(x) + Math.sqrt(y) + Math.sin(x)],
    ['Heaviside(x - 0.5) + 2Heaviside(y - 0.5) + 4Heaviside(0) + np.heaviside(0, 8)', 12],
    ['ArcSin[x] + np.arccos(x) + arcsinh(y)', Math.PI / 2 + Math.asinh(y)],
    ['np.where(x < y, 1, 2)', 1],
  ])('%s has one meaning', (formula, value) => expectNear(valueOf(formula), value, 1e-14));

  it.each([
    ['atan(y, x)', /atan2\(y, x\)/],
    ['ArcTan[x, y]', /other order/],
    ['Piecewise((0, x < 0), (1, True))', /condition \? a : b/],
    ['\\frac{x}{2}', /LaTeX.*plain text/],
    ['$x^2$', /LaTeX/],
    ['p.x', /write x or y alone/],
  ])('%s gets its remedy', (formula, remedy) => expect(() => valueOf(formula)).toThrow(remedy));

  it('leaves a borrowed name to a parameter', () =>
    expectNear(solve({ mesh: { cells: 1 }, parameters: { power: 3 }, exact: 'power(1 + 0x)' }).integral, 3, 1e-13));
});

it.each(['1.10', '007', '1e3', '0x10', 'true'])('the title %s stays as written', (title) =>
  expect(caseOf(`title: ${title}\nmesh: {}`).title).toBe(title),
);

describe('a limit holds exactly', () => {
  const list = (count, item) => Array.from({ length: count }, (_, k) => item(k));
  const deep = (count) => list(count, (k) => `${' '.repeat(k)}a:`).join('\n');
  it.each([
    ['aliases', 100, (n) => caseOf(`mesh: {}\nprobes: [&p [0, 0], ${list(n, () => '*p')}]`), /aliases/],
    ['operations', 1000, (n) => valueOf(`x${'+y'.repeat(n)}`), /1,000 operations/],
    ['signs', 1000, (n) => valueOf(`x${'^y'.repeat(n)}`), /1,000 operations/],
    ['brackets', 100, (n) => valueOf(`${'sin('.repeat(n)}x${')'.repeat(n)}`), /100 brackets/],
    ['characters', 20000, (n) => valueOf('x'.padEnd(n)), /characters/],
  ])('%s', (_, limit, attempt, refusal) => {
    attempt(limit);
    expect(() => attempt(limit + 1)).toThrow(refusal);
  });

  it('levels of YAML, however they are written', () => {
    for (const nested of [deep, (n) => '['.repeat(n) + ']'.repeat(n), (n) => `${'- '.repeat(n)}a`]) {
      expect(() => caseOf(nested(100))).toThrow(/unknown key|expected/);
      for (const depth of [101, 1200]) expect(() => caseOf(nested(depth))).toThrow(/nested more than 100/);
    }
    expect(
      caseOf(`# ${'- '.repeat(300)}\n# ${'['.repeat(300)}\ntitle: "${'{'.repeat(300)}"\nmesh: {}`).title,
    ).toHaveLength(300);
  });

  it('jobs, which are planned without building a basis for each', () => {
    const sweep = (count) => ({
      mesh: {},
      basis: 'bicubic-family',
      study: { levels: 2 },
      sweep: { p: { from: 0.01, to: 0.1, count } },
    });
    const plan = planStudy([caseOf(sweep(50000))], {});
    expect(plan).toHaveLength(100000);
    expect(shardOf(plan, 7, 50000)).toHaveLength(2);
    expect(() => planStudy([caseOf(sweep(50001))], {})).toThrow(/100,000/);
  });

  it('dofs, for each whole value that sizes a basis', () => {
    const source = caseOf({
      mesh: { cells: 10 },
      parameters: { P1: 1 },
      basis: 'lagrange:degree=p1',
      sweep: { P1: [1, 3] },
      study: { levels: 1 },
    });
    expect(planStudy([source], {}).map(({ dofs }) => dofs)).toEqual([100, 900]);
  });
});

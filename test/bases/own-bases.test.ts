import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { formulasOf, propertiesOf } from '../../src/bases/analysis/properties.js';
import { buildBasis, registeredBases } from '../../src/bases/registry.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { valueAt } from '../../src/formula/tree.js';
import { run } from '../../src/index.js';
import { loadCase } from '../../src/node/index.js';
import {
  basisOf,
  expectNear,
  expectRelative,
  expectSameFunctions,
  finest,
  functionAt,
  ritzlab,
  ritzlabJson,
  ROOT,
  scratchFolder,
  solve,
  warningsOf,
  WAVE,
} from '../support/helpers.js';

const scratch = scratchFolder();
let files = 0;
const file = (data) => scratch(`basis-${++files}.yaml`, typeof data === 'string' ? data : JSON.stringify(data));
const named = (name) => registeredBases().find((definition) => definition.name === name);

const FORMULAS = `cell: quad
parameters: { p: 1/32 }
symmetric: true
functions:
  - { node: [-1, -1], formula: "(1−x)(1−y)·[9(x²+y²) + (72p+9)(xy+x+y) + 72p − 1] / 32" }
  - { node: [-1/3, -1], formula: "9(1−x²)(1−y)·[1 − 8p − 6x − (8p+1)y] / 64" }
`;
const CROUZEIX_RAVIART = { cell: 'triangle', nodes: [[0.5, 0], [0.5, 0.5], [0, 0.5]], span: [1, 'x', 'y'] }; // prettier-ignore

describe('a basis file', () => {
  it('of formulas, with parameters', () => {
    expectSameFunctions(file(FORMULAS), 'bicubic-optimal');
    expectSameFunctions(`${file(FORMULAS)}:p=1/8`, 'bicubic-lines');
  });

  it('of a span, its nodes in any order', () => {
    const path = file(
      'cell: triangle\nnodes: [[1/2, 1/2], [0, 1], [1/2, 0], [0, 0], [0, 1/2], [1, 0]]\nspan: [1, x, y, x^2, x*y, y^2]',
    );
    expectSameFunctions(path, 'quadratic');
    const [own, standard] = [path, 'quadratic'].map((basis) => solve({ mesh: {}, exact: WAVE, basis }));
    expectRelative(own.l2_error, standard.l2_error, 1e-9);
  });

  it.each([
    [['x^2 + y^2 = 10/9'], 'bicubic'],
    [['3x + 3y + 4', 'x + y = -2/3'], 'bicubic-lines'],
    [['3xy = 1', '3x + 3y + 2'], 'bicubic-hyperbola'],
  ])('of the curves %j', (curves, same) => expectSameFunctions(file({ curves }), same));

  it('of curves that are averaged with their mirror image', () => {
    expect(() => basisOf(file({ curves: ['x + y'] }))).toThrow(/no curve passes through the node \(-1\/3, -1\)/);
    // One line joins (−1/3, −1) to (−1, 1/3), the other (1/3, −1) to (−1, −1/3): each is the other's mirror image.
    const curves = ['2x + y + 5/3', 'x + 2y + 5/3'];
    expectNear(functionAt(file({ curves }), [-1, -1])(0, 0), 25 / 64, 1e-14);
    const lopsided = functionAt(file({ curves: ['9(x^2 + y^2) - 10 + (1+x)(1+y)*x'] }), [-1, -1]);
    expectNear(lopsided(0.5, 0), (0.5 * (2.25 - 10 + 1.5 * 0.25)) / 32, 1e-14);
  });

  it('of curves for each function', () => {
    const functions = [{ node: [0, 0], curves: ['x + y = 1/2'] }, { node: [0.5, 0], curves: [] }]; // prettier-ignore
    expectSameFunctions(file({ cell: 'triangle', symmetric: true, functions }), 'quadratic');
  });

  it('of a weighted mean, also of files', () => {
    const mean = file(
      `parameters: { w: 1/2 }\nmean: [bicubic, ${file(FORMULAS).split('/').at(-1)}:p=1/8]\nweights: [1 - w, w]`,
    );
    expectSameFunctions(`${mean}:w=5/8`, 'bicubic-optimal');
    expectSameFunctions(file('mean: [bicubic, bicubic-complete:a5=0,a6=0]'), 'bicubic');
  });

  it('is found beside its case', () => {
    const text = `mesh: {}\nexact: ${WAVE}\nbasis: ${file(FORMULAS).split('/').at(-1)}:p=-1/8`;
    const { row } = run(loadCase(scratch('case.yaml', text)));
    expectRelative(row.l2_error, solve({ mesh: {}, exact: WAVE, basis: 'bicubic' }).l2_error, 1e-8);
  });

  it.each(['bicubic-quasiharmonic-alt', 'quintic-24', 'lagrange:degree=4', 'quadratic-harmonic:highest=5'])(
    'the printed formulas of %s read back',
    (spec) => {
      const element = basisOf(spec).elements.at(-1);
      formulasOf(element, { digits: 17 }).forEach((text, i) => {
        const value = valueAt(parseExpression(text, new Map()), 0.21, 0.37);
        const table = new Float64Array(3 * element.size);
        element.evaluate(Float64Array.of(0.21, 0.37), table);
        expectNear(value, table[3 * i], 1e-11);
      });
    },
  );
});

describe('a faulty basis is refused', () => {
  const quintic = named('quintic-25');
  const rim = quintic.nodes.slice(0, 20);
  const cross = [[0.5, 0.5], [-0.5, 0.5], [0.5, -0.5], [-0.5, -0.5]]; // prettier-ignore

  it.each([
    [
      { cell: 'quad', nodes: [...rim, [0, 0]], span: quintic.span.slice(0, 21) },
      /rank 19 of 21\. -?x\*\(1 - x\)\*\(1 \+ x\)\*\(1 - y\)\*\(1 \+ y\) is/,
    ],
    [
      { cell: 'quad', nodes: [...rim, [0, 0], ...cross], span: quintic.span },
      /rank 24 of 25\..*\(x\^2 - y\^2\) is in the span and vanishes/,
    ],
    [{ ...CROUZEIX_RAVIART, span: [1, 'x', '2x'] }, /rank 2 of 3.*not independent/],
    [{ ...CROUZEIX_RAVIART, span: [1, 'x'] }, /3 nodes but 2 terms/],
    [FORMULAS.replace('/ 64', '/ 32'), /node \(-1\/3, -1\) is 2 at its node/],
    [FORMULAS.replace('6x', '6q'), /yaml:6:59: functions\[1\].formula: .*unknown name "q"/],
    [FORMULAS.replace('cell: quad', ''), /cell: quad/],
    [`${FORMULAS}span: [1]`, /both given/],
    [{ ...CROUZEIX_RAVIART, nodes: [[0, 0], [1, 1], [0, 1]] }, /\(1, 1\) is outside/], // prettier-ignore
    ['mean: [bicubic, bilinear]', /same nodes/],
    ['mean: [bicubic, bicubic-lines]\nweights: [1, 1]', /add up to 2/],
    ['curves: [x^2 + y^2 = 10/9, x^2 + 3]', /degree 2 in x and in y/],
  ])('%#', (data, message) => expect(() => basisOf(file(data))).toThrow(message));

  it('if it is a mean of itself', () => {
    expect(() => basisOf(scratch('loop.yaml', 'mean: [loop.yaml, loop.yaml]'))).toThrow(
      /^\S+: the mean includes itself/,
    );
  });

  it('if it is discontinuous on the mesh, unless that is allowed', () => {
    const uneven = { mesh: { cells: 4 }, exact: WAVE, basis: 'morley' };
    expect(() => solve(uneven)).toThrow(/discontinuous on this mesh.*option "allowDiscontinuous"/);
    expect(warningsOf(uneven, { allowDiscontinuous: true })).toEqual([expect.stringMatching(/discontinuous/)]);
  });

  it('but not if its jumps have no mean, or the mesh avoids them', () => {
    const data = { mesh: { cells: 4 }, exact: '1 + x - 2y', basis: 'quadratic-modified:a00=128/113' };
    expect(solve(data).h1_error).toBeLessThan(1e-12);
    const mirrored = solve({ ...data, mesh: { cells: 4, split: 'mirrored' }, exact: '1 + x - 2y' });
    expect(mirrored.h1_error).toBeLessThan(1e-12);
  });

  it('and a sound nonconforming element converges', () => {
    const basis = file(CROUZEIX_RAVIART);
    expect(propertiesOf(basisOf(basis)).conformity).toMatch(/^no: /);
    const row = finest({ mesh: { cells: 16 }, exact: WAVE, basis }, { levels: 2 });
    expect(row.iterations).toBeGreaterThan(0);
    expectNear(row.l2_rate, 2, 0.1);
  });
});

describe('a basis from code', () => {
  const DEFINITION = `{ name: 'coded', cell: 'triangle', nodes: [[0, 0], [1, 0], [0, 1]],
    evaluate(x, y, values, dx, dy) { values.set([1 - x - y, x, y]); dx.set([-1, 1, 0]); dy.set([-1, 0, 1]); } }`;

  it.each([
    `export default ${DEFINITION};`,
    `export default ({ registerBasis }) => registerBasis(${DEFINITION});`,
    `import { registerBasis } from '${pathToFileURL(`${ROOT}/dist/index.js`)}'; registerBasis(${DEFINITION});`,
  ])('comes in by --plugin (%#)', (source) => {
    const plugin = scratch(`plugin-${++files}.mjs`, source);
    const shown = ritzlabJson(['basis', 'show', 'coded', '--plugin', plugin]);
    expect(shown).toMatchObject({ name: 'coded', complete_degree: 1, conforming: true, functions: null });
    expectNear(shown.stiffness_trace, 2, 1e-13);
  });

  it('never by a case file', () => {
    const plugin = scratch('loud.mjs', 'console.log("ran")');
    for (const line of [`plugin: ${plugin}`, `basis: ${plugin}`]) {
      expect(ritzlab(['run', scratch('sly.yaml', `mesh: {}\n${line}`)])).toMatchObject({ status: 2, stdout: '' });
    }
  });

  it('is refused if its gradients are not those of its values', () => {
    const evaluate = (x, y, values, dx, dy) => [values.set([1 - x - y, x, y]), dx.set([-1, 1, 0]), dy.set([-1, 0, 2])];
    const definition = { name: 'miscoded', cell: 'triangle', nodes: [[0, 0], [1, 0], [0, 1]], evaluate }; // prettier-ignore
    expect(() => buildBasis(definition, [], { scope: new Map() })).toThrow(
      /∂\/∂y of the function of node \(0, 1\) is given as 2.*values make it 1/,
    );
  });
});

it('basis show draws each distinct function, and prints LaTeX', () => {
  const { stdout } = ritzlab(['basis', 'show', 'bicubic', '--latex', '--out', scratch('bicubic.svg')]);
  expect(stdout).toContain('\\frac{(1 - x) (1 - y) (9 x^{2} + 9 y^{2} - 10)}{32}');
  expect(readFileSync(scratch('bicubic.svg'), 'utf8').match(/>node \(/g)).toHaveLength(2);
});

import { describe, expect, it } from 'vitest';
import { propertiesOf } from '../../../src/bases/analysis/properties.js';
import { loadCase } from '../../../src/node/index.js';
import { optimiseBasis } from '../../../src/study/optimise/optimise.js';
import {
  basisOf,
  caseOf,
  expectNear,
  expectRelative,
  expectSameFunctions,
  ritzlabJson,
  scratchFolder,
} from '../../support/helpers.js';

const scratch = scratchFolder();

describe('basis optimize', () => {
  it('finds the second quasi-harmonic element, and saves it', () => {
    const saved = scratch('best.yaml');
    const spec = 'bicubic-harmonic-complete:b3=b5-117/704';
    const { parameters, value } = ritzlabJson([
      'basis',
      'optimize',
      spec,
      '--vary',
      'a6,b5',
      '--minimize',
      'laplacian-residual',
      '--out',
      saved,
    ]);
    expectNear(parameters.a6, 315 / 544, 1e-8);
    expectNear(parameters.b5, 189 / 1856, 1e-8);
    expectSameFunctions(saved, 'bicubic-quasiharmonic-alt', 1e-8);
    expectRelative(propertiesOf(basisOf(saved)).laplacian_residual, value, 1e-10);
  });

  it('finds the same least error with and without the exact solution', () => {
    const u = 'exp(2x)*sin(2y)';
    const [hidden, shown] = [{ boundary: { all: { dirichlet: u } } }, { exact: u }].map(
      (data) =>
        optimiseBasis('bicubic-family', {
          vary: ['p'],
          minimize: 'l2-error',
          starts: 1,
          case: caseOf({ mesh: { cells: 2 }, ...data }),
        }).minima[0],
    );
    expectRelative(hidden.value, shown.value, 0.05);
    expectNear(hidden.parameters.p, shown.parameters.p, 0.01);
  });

  const triangle = (minimize) => optimiseBasis('quadratic-modified', { vary: ['a00', 'a01', 'b00'], minimize }).minima;

  it('finds the triangle of least trace', () => {
    const minima = triangle('stiffness-trace');
    expect(minima).toHaveLength(1);
    [128 / 113, -177 / 113, 1].forEach((value, k) => expectNear(Object.values(minima[0].parameters)[k], value, 1e-8));
  });

  it('lists both minima of its Gram condition', () => {
    const [best, next] = triangle('gram-condition');
    expect(best.value).toBeLessThanOrEqual(5.6974);
    expectNear(next.value, 17.0967, 5e-5);
    expectNear(next.parameters.a01, -0.227369, 1e-5);
  });

  it('minimises an error, over a name that the SPEC uses', () => {
    // Only p = −1/8 reproduces x² + y².
    const source = loadCase(scratch('bowl.yaml', 'mesh: { cells: 2 }\nexact: x^2 + y^2'));
    const [best] = optimiseBasis('bicubic-family:p=t/8', { vary: ['t'], minimize: 'l2-error', case: source }).minima;
    expectNear(best.parameters.t, -1, 1e-5);
  });

  it('saves a mean as its functions', () => {
    const [mean, saved] = [
      scratch('mean.yaml', 'parameters: { w: 0 }\nmean: [bicubic, bicubic-lines]\nweights: [1 - w, w]'),
      scratch('mean.json'),
    ];
    const { parameters } = ritzlabJson([
      'basis',
      'optimize',
      mean,
      '--vary',
      'w',
      '--minimize',
      'stiffness-trace',
      '--out',
      saved,
    ]);
    expectSameFunctions(saved, `bicubic-family:p=${parameters.w}/4 - 1/8`);
  });
});

it('a minimum is saved with the properties that its printed parameters have', () => {
  const optimum = optimiseBasis('quadratic-modified:a01=-3,b00=-2', {
    vary: ['a00', 'a01', 'b00'],
    minimize: 'gram-condition',
    starts: 1,
  });
  expect(optimum.minima[0].parameters.a00).toBe(1);
  const saved = propertiesOf(basisOf(scratch('best.yaml', optimum.fileText('best'))));
  expect(saved.conforming).toBe(true);
  expectRelative(saved.gram_condition, optimum.minima[0].value, 1e-12);
});

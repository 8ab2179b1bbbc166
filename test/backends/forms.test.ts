// The back ends must execute any form as the core does, and not only the one of Poisson's equation.
import { describe, expect, it } from 'vitest';
import { assembleUncondensed } from '../../src/backends/assembly/assemble.js';
import { wholeMatrixOf } from '../../src/backends/assembly/summed-rows.js';
import { FormulaCoefficient } from '../../src/backends/forms/formula-form.js';
import { largestMagnitude } from '../../src/base/arrays.js';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { timesVector } from '../../src/core/algebra/sparse.js';
import { assembleMatrix, assembleVector } from '../../src/core/assemble.js';
import { ALL_CELLS, DX, DY, gradUGradV, uTimesV, VALUE } from '../../src/core/form.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { basisOf, settingFor } from '../support/helpers.js';

const coefficientOf = (text) => new FormulaCoefficient({ expression: parseExpression(text), place: text });

/** K∇u·∇v + 9·u·v + b·(u·∂v/∂x + ∂u/∂x·v), and the load f·∂v/∂y + b·∂v/∂x. */
function formWith(texts) {
  const [K, b, f] = texts.map(coefficientOf);
  const mixed = [
    { coefficient: b, trial: VALUE, test: DX },
    { coefficient: b, trial: DX, test: VALUE },
  ];
  const loads = [
    { coefficient: f, test: DY },
    { coefficient: b, test: DX },
  ];
  return {
    bilinear: [{ over: ALL_CELLS, integrand: [...gradUGradV(K), ...uTimesV(coefficientOf('9')), ...mixed] }],
    linear: [{ over: ALL_CELLS, integrand: loads }],
  };
}

function expectSame(actual, expected) {
  const differences = expected.map((value, dof) => actual[dof] - value);
  expect(largestMagnitude(differences)).toBeLessThan(1e-10 * largestMagnitude(expected));
}

describe.each([
  ['one cell at a time', { cells: 4, distortion: 0.2 }, 'quadratic', false],
  ['in batches of triangles', { cells: 36, distortion: 0.2 }, 'quadratic', true],
  ['in batches on a grid', { cells: 70 }, 'bilinear', true],
])('%s', (_, meshData, spec, usesKernels) => {
  it.each([[['2', '1/2', '3']], [['2 + x', 'y/2', 'x - 3y']]])(
    'the coefficients %j give the system of the core',
    (texts) => {
      const basis = basisOf(spec);
      const space = createSpace(settingFor({ mesh: meshData }, basis).mesh, basis);
      const form = formWith(texts);
      const system = assembleUncondensed(form, space);
      expect(Boolean(system.workspace.compiled)).toBe(usesKernels);

      const options = { extraPoints: 1 };
      const vector = new Float64Array(space.dofs).map((_, dof) => Math.sin(dof));
      expectSame(system.load, assembleVector(form.linear, space, options));
      expectSame(
        timesVector(wholeMatrixOf(system), vector),
        timesVector(assembleMatrix(form.bilinear, space, options), vector),
      );
    },
  );
});

import { expect, it } from 'vitest';
import { ritzlab, scratchFolder, solve } from '../support/helpers.js';

const scratch = scratchFolder();

const MEAN_WITH_BUBBLE = `parameters: { a: 1, w: 0.5 }
mean: [bicubic, bicubic-lines]
weights: [w, 1 - w]
bubbles: ['a*(1 - x^2)*(1 - y^2)']
`;

const optimise = (options, out) => {
  const spec = scratch('mean.yaml', MEAN_WITH_BUBBLE) + options;
  return ritzlab(['basis', 'optimize', spec, '--vary', 'w', '--minimize', 'stiffness-trace', '--out', scratch(out)]);
};

it('a saved mean keeps the parameters that its listed bubbles use', () => {
  expect(optimise('', 'saved.yaml').status).toBe(0);
  // One cell has the twelve nodes on its sides, and the bubble.
  expect(solve({ mesh: { cells: 1 }, basis: scratch('saved.yaml') }).dofs).toBe(13);
});

it('a basis that no file can hold is not saved as another', () => {
  expect(optimise(':bubbles=1', 'both.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot hold/),
  });
});

import { it } from 'vitest';
import { scratchFolder } from '../../support/helpers.js';
import { checkIntervals, checkReference } from '../../support/random-problems.js';

const seeds = (first, count) => Array.from({ length: count }, (_, k) => first + k);

const scratch = scratchFolder();

it.each([...seeds(1, 200), ...seeds(1001, 5)])(
  'every interval of random problem %i holds its hidden solution in any frame',
  (seed) => {
    checkIntervals(seed, (text) => scratch(`moved-${seed}.msh`, text));
  },
);

it.each(seeds(1, 40))('the reference errors of random problem %i are those against its hidden solution', (seed) => {
  checkReference(seed);
});

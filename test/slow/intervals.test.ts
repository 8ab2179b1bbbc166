import { it } from 'vitest';
import { checkIntervals, checkReference } from '../random-problems.js';

const seeds = (first, count) => Array.from({ length: count }, (_, k) => first + k);

it.each(seeds(1, 400))('every interval of random problem %i holds its hidden solution', (seed) => {
  checkIntervals(seed);
});

it.each(seeds(1, 40))('the reference errors of random problem %i are those against its hidden solution', (seed) => {
  checkReference(seed);
});

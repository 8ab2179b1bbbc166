import { describe } from 'vitest';
import { registeredBases } from '../../src/bases/registry.js';
import { testBasis } from '../support/shared-basis-tests.js';

// A basis is tested by being registered. Morley does not converge.
describe.each([
  ...registeredBases().flatMap(({ name }) => (name === 'morley' ? [] : name)),
  ...[1, 3, 4].map((p) => `lagrange:degree=${p}`),
])('%s', testBasis);

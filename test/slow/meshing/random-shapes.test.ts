import { it } from 'vitest';
import { checkRandomShapes } from '../../support/geometry-helpers.js';

it('hundreds of random shapes give valid meshes with the right areas, or clear refusals', () =>
  checkRandomShapes(80, 800));

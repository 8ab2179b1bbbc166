import { memoize, memoizePerObject } from '../base/cache.js';
import { elementFor, type Basis, type Element } from '../bases/element.js';
import { createSpace, spaceOn, type BasisSpace, type SpaceBlock } from '../bases/space.js';
import { blocksOf } from '../core/mesh/mesh.js';
import { constantValue } from '../formula/tree.js';
import type { Material } from './problem/problem.js';
import type { Setting } from './problem/setting.js';

/**
 * The space of a basis for a problem. It differs from `createSpace` only for elements whose functions solve the
 * equation inside each cell, such as `harmonic`. Those have `fitting.solving`, which remakes them for the K of their
 * cell, where that K is constant. A block is a run of consecutive cells with one element.
 */
export function spaceFor({ mesh, materials: { list, ofCell } }: Setting, basis: Basis): BasisSpace {
  if (basis.elements.every(({ fitting }) => !fitting?.solving)) return createSpace(mesh, basis);
  const anisotropies = list.map(anisotropyKey);
  const blocks: SpaceBlock[] = [];
  for (const block of blocksOf(mesh)) {
    let first = block.first;
    while (first < block.end) {
      const anisotropy = anisotropies[ofCell[first]];
      let end = first + 1;
      while (end < block.end && anisotropies[ofCell[end]] === anisotropy) end++;
      blocks.push({ kind: block.kind, first, end, element: fittedTo(elementFor(basis, block.kind))(anisotropy) });
      first = end;
    }
  }
  return spaceOn(mesh, blocks);
}

/** The entries of K/Kxx as text, which serves as a key. It is empty for a K that is a scalar or that varies. */
function anisotropyKey({ diffusion }: Material): string {
  const [xx = NaN, xy = NaN, yy = NaN] = diffusion.entries.map(constantValue);
  return Number.isNaN(xx + xy + yy) || (xy === 0 && xx === yy) ? '' : [1, xy / xx, yy / xx].join(',');
}

/** Gives the version of an element for an `anisotropyKey`. Each version is made once. */
const fittedTo = memoizePerObject((element: Element) =>
  memoize((anisotropy: string) => {
    const solving = element.fitting?.solving;
    return solving && anisotropy !== '' ? solving({ diffusion: anisotropy.split(',').map(Number) }) : element;
  }),
);

// The space of a basis for a problem. Most bases span the same space whatever the problem is. But splines must let the
// gradient jump where the solution's does, and the functions of a `harmonic` element solve the equation in each cell.

import { groupBy } from '../base/arrays.js';
import { memoize, memoizePerObject } from '../base/cache.js';
import type { Basis, Element } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { createSpace } from '../bases/spaces/create-space.js';
import type { Kinks } from '../bases/splines/grid.js';
import { edgesOf } from '../core/mesh/edges.js';
import { constantValue, ZERO } from '../formula/tree.js';
import { edgesWithJump, verticesWithJump } from './problem/jumps.js';
import type { Material } from './problem/problem.js';
import type { Setting } from './problem/setting.js';

export function spaceFor(setting: Setting, basis: Basis): BasisSpace {
  const { mesh, materials } = setting;
  const kinks = (): Kinks => kinksOf(setting);
  if (basis.elements.every(({ fitting }) => !fitting?.solving)) return createSpace(mesh, basis, { kinks });
  // `fitting.solving` remakes an element for the K of its cell, where that K is constant.
  const anisotropies = materials.list.map(anisotropyKey);
  return createSpace(mesh, basis, {
    elementOn: (cell, element) => fittedTo(element)(anisotropies[materials.ofCell[cell]]),
  });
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

/**
 * The edges across which K jumps or that have a condition, and the vertices at which a constraint on u ends or jumps.
 */
function kinksOf(setting: Setting): Kinks {
  const { mesh, boundary } = setting;
  const meshEdges = edgesOf(mesh);
  const vertices = boundary.parts.flatMap(({ condition, edges }) => {
    if (condition.kind === 'natural') return [];
    const ends = groupBy(
      edges.flatMap((edge) => meshEdges.ends(edge)),
      (vertex) => vertex,
    );
    const data = condition.kind === 'dirichlet' && condition.value !== 'exact' ? condition.value.expression : ZERO;
    return [
      ...[...ends].filter(([, repeats]) => repeats.length === 1).map(([vertex]) => vertex),
      ...verticesWithJump(mesh, edges, data),
    ];
  });
  return {
    edges: [
      ...boundary.parts.flatMap(({ edges }) => edges),
      ...edgesWithJump(setting, ({ diffusion }) => diffusion.entries),
    ],
    vertices,
  };
}

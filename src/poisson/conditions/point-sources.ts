import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import type { Location, Mesh } from '../../core/mesh/mesh.js';
import { locate } from '../../meshing/queries/locate.js';
import type { Problem } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';

/** A point source, given by a cell and a point in its reference coordinates. */
export interface LocatedSource extends Location {
  readonly strength: number;
}

/** The point sources of a problem on its mesh. */
export const pointSourcesOf = memoizePerObject(({ problem, mesh }: Setting): readonly LocatedSource[] =>
  locateSources(problem, mesh),
);

/** Finds the cell of each point source of a problem, and refuses one that is outside the mesh. */
export function locateSources({ pointSources = [] }: Problem, mesh: Mesh): LocatedSource[] {
  const points = pointSources.map(({ point }) => point);
  return locate(mesh, points).map((location, k) => {
    const { place, point, strength } = pointSources[k];
    if (!location) {
      throw new InputError(
        `${place}: the point source at ${pointText(...point)} is outside the domain; move it inside.`,
      );
    }
    return { ...location, strength };
  });
}

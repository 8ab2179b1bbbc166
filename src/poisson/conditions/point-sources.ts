import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import type { Location, Mesh } from '../../core/mesh/mesh.js';
import { locate } from '../../meshing/queries/locate.js';
import type { Problem } from '../problem/problem.js';

/**
 * Finds the cell of each point source of a problem, and refuses one that is outside the mesh. A `Location` is a cell
 * with a point in its reference coordinates.
 */
export function locateSources({ pointSources = [] }: Problem, mesh: Mesh): (Location & { strength: number })[] {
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

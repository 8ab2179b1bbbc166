import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { tabulateOn } from '../../core/change-of-basis.js';
import { locate, type Location } from '../../core/mesh/locate.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { elementAt, type ElementSpace } from '../../core/space.js';
import type { Problem } from '../problem/problem.js';

/** strength·Nᵢ(point), for the functions of the cell that holds a point source. */
export interface PointLoad extends Location {
  readonly strength: number;
  readonly load: Float64Array;
}

export function locateSources({ pointSources = [] }: Problem, mesh: Mesh): (Location & { strength: number })[] {
  return locate(
    mesh,
    pointSources.map(({ point }) => point),
  ).map((location, k) => {
    const { place, point, strength } = pointSources[k];
    if (!location) {
      throw new InputError(
        `${place}: the point source at ${pointText(...point)} is outside the domain; move it inside.`,
      );
    }
    return { ...location, strength };
  });
}

export function pointLoads(space: ElementSpace, problem: Problem): PointLoad[] {
  return locateSources(problem, space.mesh).map((source) => {
    const element = elementAt(space, source.cell);
    const table = tabulateOn(space.mesh, source.cell, element, [source.reference]);
    return { ...source, load: new Float64Array(element.size).map((_, i) => source.strength * table[3 * i]) };
  });
}

// Estimates of the least and the greatest u. Each is found as the maximum of sign·u.

import { edgesOf } from '../../core/mesh/edges.js';
import type { Point } from '../../core/mesh/point.js';
import type { Location } from '../../meshing/queries/locate.js';
import { placeOf, placeOnFacet } from '../../meshing/queries/place.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { dirichletEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import type { Certified } from '../certificate/certified.js';
import { estimateBetween, type Figure } from '../intervals/figure.js';
import type { Singularity } from '../singularities/singularity.js';
import { barrierBound } from './barrier.js';
import { candidateCells } from './candidate-cells.js';
import { dirichletMaximum } from './dirichlet-maximum.js';
import { ceilingOf, type Part } from './maximum-principle.js';
import { atMost, greatestOf, maximumBetween, maximumFrom, type Maximum } from './maximum.js';
import { pointwiseErrors, type LocalError } from './pointwise-errors.js';
import { maximaOnCandidates } from './probed-peaks.js';
import { singularPatches } from './singular-patches.js';

/** What the search needs of the figures of a solution. */
export interface PointValues {
  readonly localError: LocalError;
  probe(location: Location): Figure;
  floating(boundary: BoundaryPart): Figure;
}

const signOf = (name: string): number => (name === 'max_u' ? 1 : -1);

/** Whether the maximum principle gives `min_u` or `max_u` from the data alone. */
export function followsFromData(name: string, certified: Certified, parts: readonly Part[]): boolean {
  const sign = signOf(name);
  return parts.every((part) => {
    if (part.constant !== undefined) return true;
    const dirichlet = dirichletMaximum(certified, part.cells, sign);
    return dirichlet && isMaximumOfPart(dirichlet, part, sign);
  });
}

/** For `min_u` or `max_u`, where that is finite. `scale` is the usual size of u. */
export function extremeFigure(
  name: string,
  certified: Certified,
  parts: readonly Part[],
  values: PointValues,
  singularities: readonly Singularity[],
  scale: number,
): Figure {
  const sign = signOf(name);
  // What the search needs is the same for every part, and is worked out only if some part needs it.
  let search: PartSearch | undefined;
  const maximumOn = (part: Part): Maximum => {
    if (part.constant !== undefined) {
      const [cell] = part.cells;
      return maximumBetween(sign * part.constant, sign * part.constant, placeOf(certified.setting.mesh, cell), cell);
    }
    const dirichlet = dirichletMaximum(certified, part.cells, sign);
    if (dirichlet && isMaximumOfPart(dirichlet, part, sign)) return dirichlet;
    search ??= partSearch(certified, sign, values, singularities);
    return search(part, dirichlet);
  };
  const maximum = greatestOf(parts.map(maximumOn));
  const weights = new Float64Array(certified.certifier.cells.length);
  for (const { cell, error } of maximum.errors) weights[cell] = Math.max(weights[cell], error);
  const [lower, upper] = sign > 0 ? [maximum.lower, maximum.upper] : [0 - maximum.upper, 0 - maximum.lower];
  const properties = { name, scale: Math.max(scale, Math.abs(lower)), ofCoordinates: maximum.ofCoordinates ?? 0 };
  return { ...estimateBetween(properties, lower, upper, weights), point: maximum.point };
}

/** Whether the maximum principle keeps sign·u on a part at or below the greatest of its Dirichlet values. */
const isMaximumOfPart = (dirichlet: Maximum, part: Part, sign: number): boolean =>
  ceilingOf(part, sign) <= dirichlet.upper;

/** Gives the maximum on a part, whose greatest Dirichlet value is given if it has one. */
type PartSearch = (part: Part, dirichlet?: Maximum) => Maximum;

/**
 * The maximum lies on a Dirichlet or floating boundary, in the patch round a singular point, or in a candidate cell,
 * which has a natural side or a point where the gradient may vanish. The maximum principle may limit all of those.
 */
function partSearch(
  certified: Certified,
  sign: number,
  values: PointValues,
  singularities: readonly Singularity[],
): PartSearch {
  const patches = singularPatches(certified, overshootingPoints(certified, singularities, sign), values.localError);
  const errors = pointwiseErrors(certified, values.localError, patches.cells);
  const search = { certified, sign, errors, patches };
  const barrier = barrierBound(certified, sign);
  return (part, dirichlet) => {
    const candidates = candidateCells(search, part.cells, dirichlet);
    const maxima = [
      ...(dirichlet ? [dirichlet] : []),
      ...floatingMaxima(certified, part, sign, values),
      atMost(candidates.rimValue, patches.bump),
      ...maximaOnCandidates(search, candidates, values.probe),
    ];
    const ceiling = Math.max(ceilingOf(part, sign), dirichlet?.upper ?? -Infinity);
    return greatestOf(maxima, Math.min(ceiling, barrier));
  };
}

function floatingMaxima({ setting }: Certified, part: Part, sign: number, values: PointValues): Maximum[] {
  const { mesh, ties } = setting;
  return ties.floating.flatMap((boundary) => {
    const facet = edgesOf(mesh).firstFacet[boundary.edges[0]];
    if (!part.cells.includes(facet >> 2)) return [];
    return maximumFrom(values.floating(boundary), sign, placeOnFacet(mesh, facet, 1 / 2));
  });
}

/** The singular points at which sign·u cannot have a peak of its own: Dirichlet ones, and sources of the other sign. */
function overshootingPoints({ setting }: Certified, singularities: readonly Singularity[], sign: number): Point[] {
  if (singularities.length === 0) return [];
  const { mesh, boundary } = setting;
  const dirichlet = new Set(dirichletEdges(boundary).flatMap((edge) => edgesOf(mesh).ends(edge)));
  const vertexAt = vertexFinder(mesh);
  return singularities
    .filter(({ point, isLine, unknown, strength = 0 }) => {
      const isOnDirichlet = !isLine && !unknown && dirichlet.has(vertexAt(point));
      return isOnDirichlet || sign * strength < 0;
    })
    .map(({ point }) => point);
}

// The figures `min_u` and `max_u`, with estimates of their errors. This is the entry to the folder. Each figure is
// found as the maximum of sign·u, with the sign −1 for the minimum, on one connected part of the domain after another.
//
// Where the maximum principle applies, the maximum on a part is that of its Dirichlet data. Otherwise it may also lie
// on a floating boundary (where u is one unknown constant), in the patch of cells round a singular point, or in a
// candidate cell, which has a Neumann, Robin or periodic side or a point where the gradient may vanish. Each of those
// gives an interval, and the intervals are joined.
//
// `ceilingOf` gives a constant M from the data, such that sign·u on a part is at most the greater of M and its
// Dirichlet data. M is +∞ where the maximum principle gives no bound.

import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, type Location } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { pointInCell, pointOnFacet } from '../../meshing/queries/cell-points.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { MAX_U } from '../../poisson/figures/catalogue.js';
import { dirichletEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { estimateBetween, type FigureInterval } from '../intervals/figure-interval.js';
import type { Singularity } from '../singularities/singularity.js';
import { barrierBound } from './barrier.js';
import { candidateCells, type MaximumSearch } from './candidate-cells.js';
import { dirichletMaximum } from './dirichlet-maximum.js';
import { ceilingOf, type DomainPart } from './maximum-principle.js';
import { atMost, maximumAtPoint, maximumBetween, maximumOfUnion, type Maximum } from './maximum.js';
import { pointwiseErrors, type LocalError } from './pointwise-errors.js';
import { maximaOnCandidates } from './probed-peaks.js';
import { singularPatches } from './singular-patches.js';

/** What the search needs to know of the values of u. */
export interface PointValues {
  /** An estimate of how far the error of the discrete solution varies within a cell. */
  readonly localError: LocalError;
  /** u at a point, with its error from an adjoint solve. */
  probe(location: Location): FigureInterval;
  /** u on a floating boundary, with its error. */
  floating(boundary: BoundaryPart): FigureInterval;
}

const signOf = (name: string): number => (name === MAX_U.name ? 1 : -1);

/** Whether the maximum principle gives the figure `min_u` or `max_u` from the data alone. */
export function extremeFollowsFromData(
  name: string,
  certified: CertifiedSolution,
  parts: readonly DomainPart[],
): boolean {
  const sign = signOf(name);
  return parts.every((part) => {
    if (part.constant !== undefined) return true;
    const dirichlet = dirichletMaximum(certified, part.cells, sign);
    return dirichlet !== undefined && isMaximumOfPart(dirichlet, part, sign);
  });
}

/**
 * The figure `min_u` or `max_u`. The caller must have ruled out that it is infinite, as at a point source, since this
 * would give a finite interval all the same. `scale` is the typical size of u.
 */
export function extremeFigure(
  name: string,
  certified: CertifiedSolution,
  parts: readonly DomainPart[],
  values: PointValues,
  singularities: readonly Singularity[],
  scale: number,
): FigureInterval {
  const sign = signOf(name);
  // All parts share one search, which is set up only if some part needs it.
  let search: PartSearch | undefined;
  const maximumOn = (part: DomainPart): Maximum => {
    if (part.constant !== undefined) {
      const [cell] = part.cells;
      const value = sign * part.constant;
      return maximumBetween(value, value, pointInCell(certified.setting.mesh, cell), cell);
    }
    const dirichlet = dirichletMaximum(certified, part.cells, sign);
    if (dirichlet && isMaximumOfPart(dirichlet, part, sign)) return dirichlet;
    search ??= partSearch(certified, sign, values, singularities);
    return search(part, dirichlet);
  };
  const maximum = maximumOfUnion(parts.map(maximumOn));

  const cellErrors = new Float64Array(certified.certifier.cells.length);
  for (const { cell, error } of maximum.errors) cellErrors[cell] = Math.max(cellErrors[cell], error);
  // Unlike a negation, a subtraction from 0 never gives −0.
  const lower = sign > 0 ? maximum.lower : 0 - maximum.upper;
  const upper = sign > 0 ? maximum.upper : 0 - maximum.lower;
  // `ofCoordinates` widens the interval for round-off in the mesh's coordinates. `cellErrors` guide the refinement.
  const figure = estimateBetween(
    { name, scale: Math.max(scale, Math.abs(lower)), ofCoordinates: maximum.coordinateError ?? 0 },
    lower,
    upper,
    cellErrors,
  );
  return { ...figure, point: maximum.point };
}

/** Whether the maximum principle keeps sign·u on a part at or below the maximum of its Dirichlet data. */
function isMaximumOfPart(dirichlet: Maximum, part: DomainPart, sign: number): boolean {
  return ceilingOf(part, sign) <= dirichlet.upper;
}

/** Gives the maximum on a part, from that of its Dirichlet data if it has any. */
type PartSearch = (part: DomainPart, dirichlet?: Maximum) => Maximum;

function partSearch(
  certified: CertifiedSolution,
  sign: number,
  values: PointValues,
  singularities: readonly Singularity[],
): PartSearch {
  const { setting } = certified;
  const patches = singularPatches(certified, overshootPoints(setting, singularities, sign), values.localError);
  const errors = pointwiseErrors(certified, values.localError, patches.cells);
  const search: MaximumSearch = { certified, sign, errors, patches };
  // A comparison function bounds sign·u where the source is unbounded along a side. Otherwise this is +∞.
  const boundFromBarrier = barrierBound(certified, sign);
  return (part, dirichlet) => {
    const candidates = candidateCells(search, part.cells, dirichlet);
    // A singular patch is not searched. There sign·u is at most its value on the rim, the next layer of cells, plus
    // what the load on the patch can add. Rim cells that are candidates are left to `maximaOnCandidates`.
    const onPatches = atMost(candidates.rimValue, patches.riseAboveRim);
    const maxima = [
      ...(dirichlet ? [dirichlet] : []),
      ...floatingMaxima(setting, part, sign, values),
      onPatches,
      ...maximaOnCandidates(search, candidates, values.probe),
    ];
    const boundFromPrinciple = Math.max(ceilingOf(part, sign), dirichlet?.upper ?? -Infinity);
    const upperBound = Math.min(boundFromPrinciple, boundFromBarrier);
    return maximumOfUnion(maxima, upperBound);
  };
}

/** The value of sign·u on each floating boundary of a part. */
function floatingMaxima({ mesh, ties }: Setting, part: DomainPart, sign: number, values: PointValues): Maximum[] {
  const maxima: Maximum[] = [];
  for (const boundary of ties.floating) {
    const facet = edgesOf(mesh).firstFacet[boundary.edges[0]];
    if (!part.cells.includes(cellOfFacet(facet))) continue;
    maxima.push(maximumAtPoint(values.floating(boundary), sign, pointOnFacet(mesh, facet, 1 / 2)));
  }
  return maxima;
}

/**
 * The singular points at which the discrete solution overshoots, although sign·u can have no peak of its own there:
 * those on a Dirichlet side, and point sources of the opposite sign. The cells at any other singular point are searched
 * like all the rest.
 */
function overshootPoints({ mesh, boundary }: Setting, singularities: readonly Singularity[], sign: number): Point[] {
  if (singularities.length === 0) return [];
  const dirichletVertices = new Set(dirichletEdges(boundary).flatMap((edge) => edgesOf(mesh).ends(edge)));
  const vertexAt = vertexFinder(mesh);
  const points: Point[] = [];
  for (const singularity of singularities) {
    // `unknown` marks a place that the analysis of singularities does not cover.
    const isAnalysedPoint = !singularity.isLine && !singularity.unknown;
    const isOnDirichletSide = isAnalysedPoint && dirichletVertices.has(vertexAt(singularity.point));
    const isOppositeSource = sign * (singularity.strength ?? 0) < 0;
    if (isOnDirichletSide || isOppositeSource) points.push(singularity.point);
  }
  return points;
}

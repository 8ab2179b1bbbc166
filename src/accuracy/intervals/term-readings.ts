// Measures a singular term A·r^λ at a vertex in a computed solution. singular-terms.ts decides from these measurements
// whether the term is there.
//
// No polynomial follows such a term, so it leaves an error in energy of about A·h^s on the cells of size h at its
// vertex. Here s is its Sobolev regularity, which is λ at a point of the plane, and λ + ½ on the axis of a body of
// revolution. The error indicator of those cells over h^s thus estimates |A| up to a constant, and is called the
// amplitude. Lengths are relative to the domain's size. A cell's error indicator is its part of the certificate, which
// is a bound on the whole error in the energy norm.

import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { cellOfFacet, cornerPoints, type Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { centreFinder, pointInCell } from '../../meshing/queries/cell-points.js';
import { locate } from '../../meshing/queries/locate.js';
import { extentOf, precisionIn } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { valuesAt } from '../../solution/solution.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { regularityOf, type Singularity } from '../singularities/singularity.js';

/** What one solve shows of one singular term. */
export interface TermReading {
  readonly singularity: Singularity;
  /** The cells that touch the vertex. */
  readonly cells: readonly number[];
  /** h: how far those cells reach from the vertex. */
  readonly cellSize: number;
  /** The largest error indicator over h^s on those cells. It is ∞ if the mesh has no vertex there. */
  readonly amplitude: number;
  /**
   * The size of the solution's gradient near the vertex, in the units of the amplitude. It is the energy seminorm on a
   * small disc, scaled up to the domain as that of a linear function would be.
   */
  readonly variation: number;
  /** How often the cells could be halved before the term's error fell to round-off. It is ≤ 0 if that has happened. */
  readonly spareHalvings: number;
  /** Whether the amplitude is more than round-off, or pollution from the errors elsewhere, could explain. */
  readonly isSignificant: boolean;
}

/** The variation is taken on a disc of this radius, or of the size of the cells at the vertex if that is larger. */
const VARIATION_RADIUS = 1 / 32;
/**
 * Errors elsewhere in the mesh can give the computed solution a spurious term, which is called pollution. It is taken
 * to explain amplitudes up to this share of the certificate's bound on the whole error.
 */
const MAX_POLLUTION_SHARE = 0.3;
/** Round-off in the values of u adds up to this share of u to a cell's error indicator. */
const VALUE_ROUND_OFF = 5e-12;
/** Round-off in the coordinates adds as much as shifting the solution by this many units in their last place. */
const COORDINATE_ROUND_OFFS = 100;
/** Round-off at the vertex is at most this many times the largest error indicator in a ring around it. */
const MAX_ROUND_OFF_OVER_RING = 4;
/** The radii of that ring, as multiples of h. */
const RING_INNER_RADIUS = 2;
const RING_OUTER_RADIUS = 16;
/** A ray is sampled at these multiples of the distance to its cell's centre, well clear of that cell's large error. */
const RAY_SAMPLES = [8, 16, 32, 64, 128];

/** Takes one reading for each singularity, in their order. */
export function readTerms(singularities: readonly Singularity[], certified: CertifiedSolution): TermReading[] {
  const { mesh } = certified.setting;
  const vertexAt = vertexFinder(mesh);
  const vertices = singularities.map(({ point }) => vertexAt(point));
  const patches = vertexPatchesOf(mesh, vertices);
  const centreOf = centreFinder(mesh);
  const centres = times(certified.certifier.cells.length, (cell): Point => {
    // The finder overwrites its result at the next call, so it is copied.
    const [x, y] = centreOf(cell);
    return [x, y];
  });
  return singularities.map((singularity, k) =>
    readTerm(singularity, patches.get(vertices[k]) ?? [], certified, centres),
  );
}

/** The cells that touch each of some vertices. The vertex −1, which stands for none, has no cells. */
function vertexPatchesOf(mesh: Mesh, vertices: readonly number[]): Map<number, number[]> {
  const patches = new Map<number, number[]>(vertices.map((vertex) => [vertex, []]));
  mesh.corners.forEach((vertex, facet) => {
    if (vertex >= 0) patches.get(vertex)?.push(cellOfFacet(facet));
  });
  return patches;
}

/** `cells` are those at the singular vertex, and `centres` has the centre of every cell of the mesh. */
function readTerm(
  singularity: Singularity,
  cells: readonly number[],
  certified: CertifiedSolution,
  centres: readonly Point[],
): TermReading {
  if (cells.length === 0) {
    // Nothing can be measured without a vertex. This reading neither rules the term out nor confirms it.
    return {
      singularity,
      cells,
      cellSize: 1,
      amplitude: Infinity,
      variation: 0,
      spareHalvings: 0,
      isSignificant: false,
    };
  }
  const { point, isOnAxis } = singularity;
  const { mesh } = certified.setting;
  const { indicators, residuals, bound } = certified.certificate;
  const domainSize = extentOf(mesh);
  const regularity = regularityOf(singularity);
  const distanceTo = (cell: number): number => distanceBetween(centres[cell], point);

  const sizeOf = (cell: number): number =>
    Math.max(...cornerPoints(mesh, cell).map((corner) => distanceBetween(corner, point))) / domainSize;
  const cellSize = Math.max(...cells.map(sizeOf));
  const amplitude = Math.max(...cells.map((cell) => indicators[cell] / sizeOf(cell) ** regularity));

  const radius = Math.max(VARIATION_RADIUS, cellSize);
  const energyOnDisc = sumOf(centres.keys(), (cell) =>
    distanceTo(cell) < radius * domainSize ? residuals[cell].energySeminorm ** 2 : 0,
  );
  // A linear function has the exponent 1, and its seminorm on the disc grows as the radius to its regularity.
  const variation = Math.sqrt(energyOnDisc) / radius ** regularityOf({ exponent: 1, isOnAxis });

  // Round-off is about the same at the vertex as a few cells away, where a singular term leaves far less error. So the
  // errors there give a second limit on it, which is often sharper than the worst case.
  const indicatorsInRing = indicators.filter((_, cell) => {
    const distance = distanceTo(cell) / (cellSize * domainSize);
    return distance > RING_INNER_RADIUS && distance < RING_OUTER_RADIUS;
  });
  const errorInRing = largestMagnitude(indicatorsInRing);
  const worstRoundOff = Math.max(...cells.map((cell) => worstRoundOffOn(certified, cell)));
  const roundOff = errorInRing > 0 ? Math.min(worstRoundOff, MAX_ROUND_OFF_OVER_RING * errorInRing) : worstRoundOff;
  const errorAtVertex = Math.max(...cells.map((cell) => indicators[cell]));
  const spareHalvings = Math.log2(errorAtVertex / roundOff) / regularity;

  const isSignificant = amplitude > MAX_POLLUTION_SHARE * bound && spareHalvings > 0;
  return { singularity, cells, cellSize, amplitude, variation, spareHalvings, isSignificant };
}

/** The largest error indicator that round-off alone could give to a cell. */
function worstRoundOffOn({ certificate, certifier, setting }: CertifiedSolution, cell: number): number {
  const residual = certificate.residuals[cell];
  // The first mode is proportional to the cell's mean of u. `precisionIn` is relative to the size of the cell.
  const ofValues = VALUE_ROUND_OFF * Math.abs(residual.modes[0]) * Math.sqrt(certifier.cells[cell].maxDiffusion);
  return ofValues + COORDINATE_ROUND_OFFS * precisionIn(setting.mesh, cell) * residual.energySeminorm;
}

/**
 * Estimates the exponent of the solution's leading non-linear term at a vertex, from its values on rays through the
 * cells there. Along a ray,
 *
 *     D(r) = u(4r) − 3·u(2r) + 2·u(r)
 *
 * is 0 for constant and linear u. For r^λ it grows by 2^λ as r doubles, and for r·log r it doubles. The result is
 * log₂(‖D(2r)‖/‖D(r)‖) for two successive r, with the norm taken over the rays. Both are NaN if no ray fits the domain.
 */
export function observedExponents(
  { singularity, cells }: TermReading,
  { setting, solved }: CertifiedSolution,
): number[] {
  const { mesh } = setting;
  const rays: number[][] = [];
  for (const cell of cells) {
    const centre = pointInCell(mesh, cell);
    // A multiple above 1 extrapolates beyond the centre.
    const points = RAY_SAMPLES.map((multiple): Point => between(singularity.point, centre, multiple));
    const u = locate(mesh, points).map((location) => (location ? valuesAt(solved.solution, location)[0] : NaN));
    if (!u.some(Number.isNaN)) rays.push(u);
  }
  const norms = times(RAY_SAMPLES.length - 2, (k) =>
    Math.hypot(...rays.map((u) => u[k + 2] - 3 * u[k + 1] + 2 * u[k])),
  );
  return times(norms.length - 1, (k) => Math.log2(norms[k + 1] / norms[k]));
}

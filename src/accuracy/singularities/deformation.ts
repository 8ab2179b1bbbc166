// Two steps move vertices on purpose, by far more than round-off: the faces of a slit are moved apart, and a vertex is
// moved onto a line at which the data switches, if it lies very near that line. Where this moves a boundary or an
// interface, the mesh covers a slightly deformed domain. This file measures that, so that the intervals can allow for
// it.

import { sumOf, times } from '../../base/arrays.js';
import { pointText } from '../../base/text.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../../core/mesh/edges.js';
import {
  cellCount,
  cornerCount,
  cornerPoints,
  cornerVertices,
  facetOf,
  vertexCount,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { addScaledVector, between, cross, directionOf, leftOf, type Point } from '../../core/mesh/point.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { locate } from '../../meshing/queries/locate.js';
import { RELATIVE_DISPLACEMENT } from '../../meshing/queries/sizes.js';

/**
 * A layer that is thinner than this share of its coordinates is due to the round-off in a formula, and is not meant.
 */
const MIN_LAYER_WIDTH = 1e-14;
/** The strains hold to first order, and for straight cells. They are multiplied by this. */
const SAFETY_FACTOR = 2;

export class Deformation {
  /** For each cell of `mesh`, the size of the gradient of the displacement that takes it to its true place. */
  private readonly strains: readonly number[];

  /** `lostLayerAt` is a point at which fitting the mesh has cut a layer off the domain, with whatever data it had. */
  private constructor(
    private readonly mesh: Mesh,
    distances: Float64Array,
    private readonly lostLayerAt?: Point,
  ) {
    this.strains = times(cellCount(mesh), (cell) => SAFETY_FACTOR * strainOf(mesh, cell, distances));
  }

  /**
   * The deformation of a domain's `coarsest` mesh, or undefined if there is none. `fitted` is the mesh once it has been
   * fitted to the data, in which the old vertices keep their numbers.
   */
  static of(coarsest: Mesh, fitted: Mesh): Deformation | undefined {
    if (fitted.points === coarsest.points && !coarsest.slits) return undefined;
    const ofFit = times(vertexCount(coarsest), (vertex): Point => {
      const original = vertexPoint(coarsest, vertex);
      const shift = addScaledVector(vertexPoint(fitted, vertex), original, -1);
      // Round-off has its own allowance.
      return Math.hypot(...shift) > RELATIVE_DISPLACEMENT * Math.hypot(...original) ? shift : [0, 0];
    });
    const shifts = ofFit.map(([dx, dy], vertex): Point => {
      const [ofSlitX = 0, ofSlitY = 0] = coarsest.slits?.shifts.subarray(2 * vertex) ?? [];
      return [dx + ofSlitX, dy + ofSlitY];
    });
    if (shifts.every(([dx, dy]) => dx === 0 && dy === 0)) return undefined;
    const distances = distancesAcrossBorders(coarsest, shifts);
    if (distances.every((distance) => distance === 0)) return undefined;
    return new Deformation(coarsest, distances, findLostLayer(coarsest, ofFit));
  }

  /** Why no bound can be given, if that is so. The strains do not cover a lost layer, whose data may be anything. */
  get whyNoProof(): string | undefined {
    if (!this.lostLayerAt) return undefined;
    return (
      `A formula switches so near the boundary at ${pointText(...this.lostLayerAt)} that the layer between is left ` +
      'out, whatever its data'
    );
  }

  /** The strain of each cell of a mesh that has been refined from the deformed one. */
  strainsOn(refined: Mesh): number[] {
    const centres = times(cellCount(refined), (cell) => pointInCell(refined, cell));
    const maxStrain = this.strains.reduce((a, b) => Math.max(a, b));
    return locate(this.mesh, centres).map((location) => (location ? this.strains[location.cell] : maxStrain));
  }
}

/**
 * How far each vertex has moved across the boundary, a named line or the border of a region. Sliding along one of these
 * leaves the problem as it is, except at the end of a named line.
 */
function distancesAcrossBorders(mesh: Mesh, shifts: readonly Point[]): Float64Array {
  const edges = edgesOf(mesh);
  const distances = new Float64Array(shifts.length);
  const borders = [...edges.onBoundary(), ...mesh.facetSets.flatMap((set) => edgesOfSet(mesh, set))];
  for (const { members: cells } of mesh.regions) {
    const sides = [...cells].flatMap((cell) =>
      times(cornerCount(mesh, cell), (side) => edges.ofFacet[facetOf(cell, side)]),
    );
    for (const edge of unpaired(sides)) borders.push(edge);
  }
  for (const edge of borders) {
    const tangent = directionOf(...endsOfEdge(mesh, edge));
    for (const vertex of edges.ends(edge)) {
      distances[vertex] = Math.max(distances[vertex], Math.abs(cross(tangent, shifts[vertex])));
    }
  }
  // A facet set lists the two vertices of each of its edges.
  for (const { members: vertices } of mesh.facetSets) {
    for (const end of unpaired(vertices)) distances[end] = Math.hypot(...shifts[end]);
  }
  return distances;
}

/** The middle of a boundary edge whose ends have both moved inward, by more than round-off. */
function findLostLayer(mesh: Mesh, shifts: readonly Point[]): Point | undefined {
  const edges = edgesOf(mesh);
  for (const edge of edges.onBoundary()) {
    const [from, to] = endsOfEdge(mesh, edge);
    const minWidth = MIN_LAYER_WIDTH * Math.max(Math.hypot(...from), Math.hypot(...to));
    // The cells are on the left of every boundary edge.
    const isMovedInward = (vertex: number): boolean => cross(directionOf(from, to), shifts[vertex]) > minWidth;
    if (edges.ends(edge).every(isMovedInward)) return between(from, to, 1 / 2);
  }
  return undefined;
}

/** The numbers that are in a list an odd number of times. */
function unpaired(numbers: Iterable<number>): Set<number> {
  const odd = new Set<number>();
  for (const number of numbers) if (!odd.delete(number)) odd.add(number);
  return odd;
}

/** The sum, over the corners of a cell, of the distance moved over the corner's height above the opposite sides. */
function strainOf(mesh: Mesh, cell: number, distances: Float64Array): number {
  const corners = cornerPoints(mesh, cell);
  return sumOf(cornerVertices(mesh, cell).entries(), ([k, vertex]) => {
    const [corner, next, afterNext] = times(3, (step) => corners[(k + step) % corners.length]);
    const [previous, beforePrevious] = times(2, (step) => corners.at(k - 1 - step) as Point);
    const heights = [leftOf(next, afterNext, corner), leftOf(beforePrevious, previous, corner)].map(Math.abs);
    return distances[vertex] / Math.min(...heights);
  });
}

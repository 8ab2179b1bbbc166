// Looks for features of a formula, such as a narrow peak or a thin film, that lie between sample points.
//
// Interval arithmetic estimates the unresolved part of the formula on a whole region: by how much, in the formula's own
// units, it can vary on a finer scale than the region. That clears most of the mesh at once, and leaves some suspect
// cells. Since intervals overestimate, a suspect is then searched by branch and bound for a counterexample: a point at
// which the formula really is outside the range that its samples suggest.

import Flatbush from 'flatbush';
import FlatQueue from 'flatqueue';
import { groupBy } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import {
  CORNERS,
  pointOnSide,
  JUST_INSIDE,
  perKind,
  pullInside,
  type CellKind,
} from '../../core/mesh/reference-cell.js';
import { pointOnPiece, type Piece } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Expression } from '../../formula/tree.js';
import { boundsOf, boxCornersAround, sizeOfBox } from '../../meshing/queries/bounds.js';
import { CellHulls, quartersOfBox } from '../../meshing/queries/hulls.js';
import { outerBounds } from '../../meshing/queries/sizes.js';

/** Suspect regions of the plane are quartered until they are about the size of a cell, or there are this many. */
const MAX_SUSPECT_BOXES = 2000;
const MAX_SUSPECT_CELLS = 500;
/** The most boxes that are tried in one cell. Most cells take one, and a thin film takes a few dozen. */
const MAX_BOXES_IN_CELL = 120;
/**
 * A box is searched further only if it could hold a point this many times as far outside the range as the best so far.
 */
const MIN_IMPROVEMENT = 2;
/** Edges are first tested in groups, by the squares of a grid that has this many across the mesh. */
const GROUPS_ACROSS = 16;

/** A rectangle by two opposite corners: x₀, y₀, x₁, y₁. */
type Box = number[];

export interface Counterexample {
  readonly point: Point;
}

export class CounterexampleSearch {
  private readonly enclosure: Enclosure;
  private readonly kernel: Kernel;
  /** ξ and η of the four corners of a box and then of its centre, which the maps read. */
  private readonly reference = new Float64Array(10);
  private readonly mapOf = perKind((kind) => new CellMap(this.mesh, kind, this.reference));

  constructor(
    private readonly mesh: Mesh,
    formula: Expression,
  ) {
    this.enclosure = new Enclosure([formula]);
    this.kernel = compile([formula]);
  }

  /**
   * Those cells that pass `isCandidate` and on which the unresolved part could exceed `threshold`, the largest part
   * first. Cells on which it is unbounded are left out, since a singularity shows in its surroundings and adaptive
   * quadrature follows it.
   */
  suspectCells(threshold: number, isCandidate: (cell: number) => boolean): number[] {
    const { mesh } = this;
    const boxes = this.suspectBoxes(threshold);
    if (boxes.length === 0) return [];
    const index = new Flatbush(boxes.length);
    for (const [x0, y0, x1, y1] of boxes) index.add(x0, y0, x1, y1);
    index.finish();

    // The hull of a cell is a set of points whose convex hull covers it.
    const hulls = new CellHulls(mesh);
    const suspects: { cell: number; unresolved: number }[] = [];
    for (let cell = 0; cell < cellCount(mesh); cell++) {
      const hull = hulls.ofCell(cell);
      const { left, right, bottom, top } = boundsOf(hull);
      const isFarFromBoxes = left > index.maxX || right < index.minX || bottom > index.maxY || top < index.minY;
      if (isFarFromBoxes || !isCandidate(cell) || index.search(left, bottom, right, top).length === 0) continue;
      const unresolved = this.unresolvedOn(hull);
      if (unresolved > threshold && unresolved < Infinity) suspects.push({ cell, unresolved });
    }
    suspects.sort((a, b) => b.unresolved - a.unresolved);
    return suspects.slice(0, MAX_SUSPECT_CELLS).map(({ cell }) => cell);
  }

  /**
   * Those of some edges on which the formula could have an unresolved part that is bounded. Each edge is taken as the
   * straight segment between its ends.
   */
  suspectEdges(edges: readonly number[]): number[] {
    const { mesh } = this;
    const meshEdges = edgesOf(mesh);
    const groupWidth = sizeOfBox(outerBounds(mesh)) / GROUPS_ACROSS;
    // A key for the square of the grid in which the edge starts.
    const groupOf = (edge: number): number => {
      const [x, y] = vertexPoint(mesh, meshEdges.from(edge));
      return Math.floor(x / groupWidth) + 2 * GROUPS_ACROSS * Math.floor(y / groupWidth);
    };
    const clearedGroups = new Set<number>();
    for (const [group, members] of groupBy(edges, groupOf)) {
      const ends = packPoints(members.flatMap((edge) => endsOfEdge(mesh, edge)));
      if (this.unresolvedOn(boxCornersAround(ends)) === 0) clearedGroups.add(group);
    }
    return edges.filter((edge) => {
      if (clearedGroups.has(groupOf(edge))) return false;
      const unresolved = this.unresolvedOn(packPoints(endsOfEdge(mesh, edge)));
      return unresolved > 0 && unresolved < Infinity;
    });
  }

  /**
   * Searches the inside of a cell, or one `side` of it, for a point at which the formula is outside [min, max]. It
   * returns the point that it found farthest outside, or undefined if it found none, which does not prove that there is
   * none.
   */
  findPointOutside(cell: number, min: number, max: number, side?: number): Counterexample | undefined {
    const kind = kindOf(this.mesh, cell);
    const region = searchRegion(kind, side);
    const value = new Float64Array(1);
    // The boxes lie in the unit square of (s, t) that `pointOnPiece` maps onto the region.
    const queue = new FlatQueue<Box>();
    const unitSquare = [0, 0, 1, 1];
    const firstRank = 0;
    queue.push(unitSquare, firstRank);
    let best: Counterexample | undefined;
    let bestExcess = 0;
    for (let trial = 0; trial < MAX_BOXES_IN_CELL; trial++) {
      const box = queue.pop();
      if (!box) break;
      const { corners, centre } = this.mapBox(cell, region, box);
      this.kernel(centre, value);
      const excess = Math.max(min - value[0], value[0] - max);
      if (excess > bestExcess) {
        best = { point: [centre[0], centre[1]] };
        bestExcess = excess;
      }

      const [range] = this.enclosure.over(corners);
      const possibleExcess = Math.max(min - range.min, range.max - max);
      if (range.unresolved > 0 && possibleExcess > MIN_IMPROVEMENT * bestExcess) {
        // The lowest rank is taken first. Of boxes that promise about as much, that is the narrowest, since a feature
        // may run along a whole line, which a search by breadth would never get to the bottom of.
        const rank = Math.log(box[2] - box[0]) - 2 * Math.log(possibleExcess);
        // On a side only s matters, and the first two quarters cover both of its halves.
        const quarters = side === undefined ? quartersOfBox(box) : quartersOfBox(box).slice(0, 2);
        for (const quarter of quarters) queue.push(quarter, rank);
      }
    }
    return best;
  }

  /** The leaves of a quadtree over the mesh on which the unresolved part could exceed `threshold`. */
  private suspectBoxes(threshold: number): Box[] {
    const isSuspect = (box: Box): boolean => this.unresolvedOn(boxCornersAround(box)) > threshold;
    const { left, right, bottom, top } = outerBounds(this.mesh);
    let boxes = [[left, bottom, right, top]].filter(isSuspect);
    for (let leaves = 1; leaves < cellCount(this.mesh) && boxes.length < MAX_SUSPECT_BOXES; leaves *= 4) {
      boxes = boxes.flatMap(quartersOfBox).filter(isSuspect);
    }
    return boxes;
  }

  /** A bound on the unresolved part of the formula over the convex hull of some points (x and y of each). */
  private unresolvedOn(points: ArrayLike<number>): number {
    return this.enclosure.over(points)[0].unresolved;
  }

  /** x and y of the corners and of the centre of a box in a region of a cell. They last until the next call. */
  private mapBox(cell: number, region: Piece, box: Box): { corners: Float64Array; centre: Float64Array } {
    const [s0, t0, s1, t1] = box;
    const points = [...boxCornersAround(box), (s0 + s1) / 2, (t0 + t1) / 2];
    for (let k = 0; k < points.length; k += 2) this.reference.set(pointOnPiece(region, points[k], points[k + 1]), k);
    const map = this.mapOf(kindOf(this.mesh, cell));
    map.referenceMoved();
    map.reinit(cell);
    return { corners: map.points.subarray(0, 8), centre: map.points.subarray(8) };
  }
}

/**
 * The reference cell, or one side of it as a quadrilateral of no width. Either is shrunk a little, so that a jump along
 * the cell's boundary, or at an end of the side, does not count.
 */
function searchRegion(kind: CellKind, side: number | undefined): Piece {
  if (side === undefined) return pullInside(CORNERS[kind], CORNERS[kind]);
  const start = pointOnSide(kind, side, JUST_INSIDE);
  const end = pointOnSide(kind, side, 1 - JUST_INSIDE);
  return [start, end, end, start];
}

import Flatbush from 'flatbush';
import FlatQueue from 'flatqueue';
import { groupBy } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetPoint, JUST_INSIDE, perKind, pulledInside } from '../../core/mesh/reference-cell.js';
import { pointOnPiece } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Expression } from '../../formula/tree.js';
import { boundsOf, boxAround, sizeOfBox } from '../../meshing/queries/bounds.js';
import { CellPatches, quarters } from '../../meshing/queries/patches.js';
import { outerBounds } from '../../meshing/queries/sizes.js';

/** The search for suspect places stops at about the size of a cell, or at this many boxes. */
const MAX_BOXES = 2000;
/** The cells that are searched, and the boxes of each. Most take one, and a film a few dozen. */
const MAX_CELLS = 500;
const MAX_TRIALS = 120;

/** Across the mesh, for edges that are looked at together. */
const NEIGHBOURHOODS = 16;

export interface Witness {
  readonly point: Point;
}

/** Looks for what a formula does between sample points. Intervals say where it could, a whole region at a time. */
export class WitnessSearch {
  private readonly enclosure: Enclosure;
  private readonly kernel: Kernel;
  /** The corners and the centre of a box in the reference cell. */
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
   * The cells that could hide more than `least`, the worst first. A singularity is not hidden: its surroundings show it,
   * and quadrature follows it.
   */
  suspects(least: number, counts: (cell: number) => boolean): number[] {
    const { mesh, enclosure } = this;
    const isSuspect = (box: number[]): boolean => enclosure.over(boxAround(box))[0].hidden > least;
    const { left, right, bottom, top } = outerBounds(mesh);
    let boxes = [[left, bottom, right, top]].filter(isSuspect);
    for (let count = 1; count < cellCount(mesh) && boxes.length < MAX_BOXES; count *= 4) {
      boxes = boxes.flatMap(quarters).filter(isSuspect);
    }
    if (boxes.length === 0) return [];
    const index = new Flatbush(boxes.length);
    for (const [x0, y0, x1, y1] of boxes) index.add(x0, y0, x1, y1);
    index.finish();
    const patches = new CellPatches(mesh);
    const found: { cell: number; hidden: number }[] = [];
    for (let cell = 0; cell < cellCount(mesh); cell++) {
      const patch = patches.whole(cell);
      const own = boundsOf(patch);
      if (own.left > index.maxX || own.right < index.minX || own.bottom > index.maxY || own.top < index.minY) continue;
      if (!counts(cell) || index.search(own.left, own.bottom, own.right, own.top).length === 0) continue;
      const [{ hidden }] = enclosure.over(patch);
      if (hidden > least && hidden < Infinity) found.push({ cell, hidden });
    }
    return found
      .sort((a, b) => b.hidden - a.hidden)
      .slice(0, MAX_CELLS)
      .map(({ cell }) => cell);
  }

  /** Those of some edges that could hide anything. Most are cleared together with their neighbours. */
  suspectEdges(edges: readonly number[]): number[] {
    const { mesh, enclosure } = this;
    const hiddenOn = (corners: ArrayLike<number>): number => enclosure.over(corners)[0].hidden;
    const all = edgesOf(mesh);
    const { points } = mesh;
    const width = sizeOfBox(outerBounds(mesh)) / NEIGHBOURHOODS;
    const neighbourhoodOf = (edge: number): number =>
      Math.floor(points[2 * all.from(edge)] / width) +
      2 * NEIGHBOURHOODS * Math.floor(points[2 * all.from(edge) + 1] / width);
    const cleared = new Set<number>();
    for (const [key, near] of groupBy(edges, neighbourhoodOf)) {
      const ends = packPoints(near.flatMap((edge) => endsOfEdge(mesh, edge)));
      if (hiddenOn(boxAround(ends)) === 0) cleared.add(key);
    }
    return edges.filter((edge) => {
      const hidden = cleared.has(neighbourhoodOf(edge)) ? 0 : hiddenOn(packPoints(endsOfEdge(mesh, edge)));
      return hidden > 0 && hidden < Infinity;
    });
  }

  /** A point well inside a cell, or on one `side` of it, at which the formula is outside a range, as far outside as the search finds. */
  outside(cell: number, least: number, most: number, side?: number): Witness | undefined {
    const { reference } = this;
    const kind = kindOf(this.mesh, cell);
    const map = this.mapOf(kind);
    const piece =
      side === undefined
        ? pulledInside(CORNERS[kind], CORNERS[kind])
        : [JUST_INSIDE, 1 - JUST_INSIDE, 1 - JUST_INSIDE, JUST_INSIDE].map((t) => facetPoint(kind, side, t));
    const values = new Float64Array(1);
    const queue = new FlatQueue<number[]>();
    queue.push([0, 0, 1, 1], 0);
    let best: Witness | undefined;
    let excess = 0;
    for (let trial = 0, box; trial < MAX_TRIALS && (box = queue.pop()); trial++) {
      const places = [...boxAround(box), (box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
      for (let k = 0; k < places.length; k += 2) reference.set(pointOnPiece(piece, places[k], places[k + 1]), k);
      map.referenceMoved();
      map.reinit(cell);
      this.kernel(map.points.subarray(8), values);
      const own = Math.max(least - values[0], values[0] - most);
      if (own > excess) {
        best = { point: [map.points[8], map.points[9]] };
        excess = own;
      }
      const [range] = this.enclosure.over(map.points.subarray(0, 8));
      const room = Math.max(least - range.least, range.most - most);
      // Of boxes that could hide about as much, the narrowest first, since a feature may run along a whole line.
      if (range.hidden > 0 && room > 2 * excess) {
        for (const part of quarters(box).slice(0, side === undefined ? 4 : 2)) {
          queue.push(part, Math.log(box[2] - box[0]) - 2 * Math.log(room));
        }
      }
    }
    return best;
  }
}

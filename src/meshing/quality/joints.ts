import { twiceArea } from '../../backends/kernels/portable/corners.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { cellCount, cornerCount, cornerPoints, endOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { between, directionOf, distanceBetween, leftOf, moved, shareAlong, type Point } from '../../core/mesh/point.js';
import { pulledInside } from '../../core/mesh/reference-cell.js';
import { chordsOf, type Chords } from '../queries/chords.js';
import { boxOfEdge, EdgeIndex } from '../queries/edge-index.js';
import { setBoxOfCells } from '../queries/sizes.js';

/** Of a cell: a gap or an overlap this thin is the round-off of a drawing. */
const HAIR = 1e-4;
/** The sagitta of a chord is an estimate, which may be off by this share. */
const SAGITTA_DOUBT = 0.3;
/** Of a cell's height: two edges further apart may be the two sides of a thin part. */
const MAX_GAP = 0.25;
/** Edges run along one another if they do so for this share of the shorter. */
const MIN_CONTACT = 1e-2;
/** Cells that follow one another lie close together, so one search serves a run of them, or else each of this many parts. */
const RUN = 8;

interface Overlap {
  cells: [number, number];
  point: Point;
}

/** Where the boundary of a mesh meets itself. */
export class Joints {
  private readonly chords: Chords;
  private readonly index: EdgeIndex;

  constructor(private readonly mesh: Mesh) {
    this.chords = chordsOf(mesh);
    this.index = new EdgeIndex(mesh, edgesOf(mesh).onBoundary(), (edge) => this.reachOf(edge));
  }

  /** Two cells that overlap. Whatever is covered twice has a boundary edge round it, so only those need be tried. */
  overlap(): Overlap | undefined {
    const { mesh } = this;
    const box = new Float64Array(4);
    const edgesNear = (first: number, end: number): number[] => {
      setBoxOfCells(mesh, first, end, box);
      return this.index.within(box[0], box[1], box[2], box[3]);
    };
    const searchRun = (first: number, end: number, length: number): Overlap | undefined => {
      for (let start = first; start < end; start += length) {
        const stop = Math.min(end, start + length);
        const near = edgesNear(start, stop);
        const found =
          near.length === 0
            ? undefined
            : length > 1
              ? searchRun(start, stop, length / RUN)
              : this.overlapOf(start, near);
        if (found) return found;
      }
      return undefined;
    };
    return searchRun(0, cellCount(mesh), RUN ** 3);
  }

  /** The boundary edges that run along another, each with that one. */
  abutting(): Map<number, number> {
    const pairs = new Map<number, number>();
    for (const edge of edgesOf(this.mesh).onBoundary()) {
      const near = this.index.within(...boxOfEdge(this.mesh, edge, this.reachOf(edge)));
      const other = near.find((each) => each !== edge && this.runsAlong(edge, each));
      if (other !== undefined) pairs.set(edge, other);
    }
    return pairs;
  }

  private overlapOf(cell: number, edges: readonly number[]): Overlap | undefined {
    for (const edge of edges) {
      const other = edgesOf(this.mesh).firstFacet[edge] >> 2;
      const point = other !== cell && !isParted(this.mesh, other, cell) && this.pointWithin(edge, cell);
      if (point) return { cells: [other, cell], point };
    }
    return undefined;
  }

  private reachOf(edge: number): number {
    return HAIR * lengthOfEdge(this.mesh, edge) + (1 + SAGITTA_DOUBT) * Math.abs(this.chords.bulgeOf(edge));
  }

  /** A point just inside an edge's own cell that is in another too. What a chord adds to a hollow side does not count. */
  private pointWithin(edge: number, cell: number): Point | undefined {
    const { mesh, chords } = this;
    if (chords.bulgeOf(edge) < 0) return undefined;
    const { firstFacet, secondFacet, ofFacet } = edgesOf(mesh);
    const [from, to] = pulledInside(cornerPoints(mesh, firstFacet[edge] >> 2), endsOfEdge(mesh, edge), HAIR);
    const corners = cornerPoints(mesh, cell);
    let start = 0;
    let end = 1;
    for (const [side, corner] of corners.entries()) {
      const own = ofFacet[4 * cell + side];
      const excess = secondFacet[own] < 0 ? (1 + SAGITTA_DOUBT) * Math.max(0, -chords.bulgeOf(own)) : 0;
      const [a, b] = [from, to].map((point) => leftOf(corner, corners[(side + 1) % corners.length], point) - excess);
      if (a <= 0 && b <= 0) return undefined;
      if (a < 0) start = Math.max(start, a / (a - b));
      if (b < 0) end = Math.min(end, a / (a - b));
    }
    return start < end ? between(from, to, (start + end) / 2) : undefined;
  }

  private runsAlong(edge: number, other: number): boolean {
    const { mesh, chords } = this;
    const own = endsOfEdge(mesh, edge);
    const theirs = endsOfEdge(mesh, other);
    const length = distanceBetween(...own);
    const shortest = Math.min(distanceBetween(...own), distanceBetween(...theirs));
    const start = Math.max(0, shareAlong(...own, theirs[1]));
    const end = Math.min(1, shareAlong(...own, theirs[0]));
    if (!((end - start) * length > MIN_CONTACT * shortest)) return false;
    const bulge = chords.bulgeOf(edge);
    const theirBulge = chords.bulgeOf(other);
    const edges = edgesOf(mesh);
    // Two curves that leave one vertex form a cusp.
    const isCusp = edges.from(edge) === edges.to(other) || edges.to(edge) === edges.from(other);
    const allowed = Math.min(
      HAIR * shortest + (isCusp ? 0 : SAGITTA_DOUBT * (Math.abs(bulge) + Math.abs(theirBulge))),
      MAX_GAP * Math.min(heightOver(mesh, edge), heightOver(mesh, other)),
    );
    const [dx, dy] = directionOf(...own);
    return [1 / 4, 3 / 4].every((share) => {
      const t = start + share * (end - start);
      const point = moved(between(...own, t), [dy, -dx], 4 * t * (1 - t) * bulge);
      const s = shareAlong(...theirs, point);
      return Math.abs(leftOf(...theirs, point) + 4 * s * (1 - s) * theirBulge) <= allowed;
    });
  }
}

/** How far the cell of a boundary edge reaches from it. */
export function heightOver(mesh: Mesh, edge: number): number {
  const ends = endsOfEdge(mesh, edge);
  return Math.max(...cornerPoints(mesh, edgesOf(mesh).firstFacet[edge] >> 2).map((corner) => leftOf(...ends, corner)));
}

/** Whether all of a cell is on the outer side of a facet of another, as is so of nearly all neighbours. */
function isParted(mesh: Mesh, cell: number, other: number): boolean {
  const { points, corners } = mesh;
  const end = 4 * cell + cornerCount(mesh, cell);
  for (let facet = 4 * other, last = facet + cornerCount(mesh, other); facet < last; facet++) {
    let k = 4 * cell;
    while (k < end && twiceArea(points, corners[facet], endOfFacet(mesh, facet), corners[k]) <= 0) k++;
    if (k === end) return true;
  }
  return false;
}

// Finds where the boundary of a mesh meets the mesh itself, as it does when surfaces were meshed without being joined.
// Their cells then overlap, or their boundary edges run along each other. Two meshes of one curve have different
// chords, so the tests allow for the estimated sagitta of each edge, which is its distance from the curve that it
// stands for. It is signed: positive where the curve passes outside the mesh, and negative where the boundary is
// concave. The mesh lies on the left of each boundary edge.

import { twiceArea } from '../../backends/kernels/portable/corners.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import {
  cellCount,
  cellOfFacet,
  cornerCount,
  cornerPoints,
  endOfFacet,
  facetOf,
  type Mesh,
} from '../../core/mesh/mesh.js';
import {
  between,
  directionOf,
  distanceBetween,
  leftOf,
  addScaledVector,
  fractionAlong,
  type Point,
} from '../../core/mesh/point.js';
import { pullInside } from '../../core/mesh/reference-cell.js';
import { chordsOf, type Chords } from '../queries/chords.js';
import { boxOfEdge, EdgeIndex } from '../queries/edge-index.js';
import { setBoxOfCells } from '../queries/sizes.js';

/** A gap or an overlap thinner than this share of a cell comes of the rounding in a drawing. */
const CONTACT_TOLERANCE = 1e-4;
/** The estimate of a sagitta may be off by this share. */
const SAGITTA_ALLOWANCE = 0.3;
/**
 * Edges further apart than this share of the height of their cells may be the two sides of a thin gap that is meant.
 */
const MAX_GAP_OVER_HEIGHT = 0.25;
/** Edges abut only if they run along each other for this share of the shorter one. */
const MIN_CONTACT_LENGTH = 1e-2;
/** The search for overlaps divides a run of cells that comes near the boundary into this many shorter runs. */
const BRANCHING = 8;
const LONGEST_RUN = BRANCHING ** 3;

/** Two cells that overlap, and a point that lies in both. */
interface Overlap {
  readonly cells: readonly [number, number];
  readonly point: Point;
}

/** The searches on one mesh, which share an index of its boundary edges. */
export class Joints {
  private readonly chords: Chords;
  private readonly boundary: EdgeIndex;
  /** Scratch space for the left, bottom, right and top of a run of cells. */
  private readonly box = new Float64Array(4);

  constructor(private readonly mesh: Mesh) {
    this.chords = chordsOf(mesh);
    this.boundary = new EdgeIndex(mesh, edgesOf(mesh).onBoundary(), (edge) => this.marginOf(edge));
  }

  /**
   * Finds an overlap, if there is any. An area that is covered twice is bounded by boundary edges, so those suffice.
   */
  overlap(): Overlap | undefined {
    return this.overlapAmong(0, cellCount(this.mesh), LONGEST_RUN);
  }

  /** Maps each boundary edge that runs along another to that other edge. */
  abuttingEdges(): Map<number, number> {
    const partners = new Map<number, number>();
    for (const edge of edgesOf(this.mesh).onBoundary()) {
      const nearbyEdges = this.boundary.within(...boxOfEdge(this.mesh, edge, this.marginOf(edge)));
      const partner = nearbyEdges.find((candidate) => candidate !== edge && this.runsAlong(edge, candidate));
      if (partner !== undefined) partners.set(edge, partner);
    }
    return partners;
  }

  /** How far from an edge the curve that it stands for may lie. */
  private marginOf(edge: number): number {
    const maxSagitta = (1 + SAGITTA_ALLOWANCE) * Math.abs(this.chords.sagittaOf(edge));
    return CONTACT_TOLERANCE * lengthOfEdge(this.mesh, edge) + maxSagitta;
  }

  /**
   * Searches the cells from `first` to below `end` in runs of a length. Consecutive cells lie close together, so one
   * query with the bounding box of a run rules out most runs whole.
   */
  private overlapAmong(first: number, end: number, runLength: number): Overlap | undefined {
    const { box } = this;
    for (let start = first; start < end; start += runLength) {
      const stop = Math.min(end, start + runLength);
      setBoxOfCells(this.mesh, start, stop, box);
      const nearbyEdges = this.boundary.within(box[0], box[1], box[2], box[3]);
      if (nearbyEdges.length === 0) continue;
      const overlap =
        runLength > 1 ? this.overlapAmong(start, stop, runLength / BRANCHING) : this.overlapOf(start, nearbyEdges);
      if (overlap) return overlap;
    }
    return undefined;
  }

  private overlapOf(cell: number, boundaryEdges: readonly number[]): Overlap | undefined {
    for (const edge of boundaryEdges) {
      const edgeCell = cellOfEdge(this.mesh, edge);
      if (edgeCell === cell || isBeyondSideOf(this.mesh, edgeCell, cell)) continue;
      const point = this.pointOfEdgeIn(edge, cell);
      if (point) return { cells: [edgeCell, cell], point };
    }
    return undefined;
  }

  /**
   * Moves a boundary edge slightly into its own cell, clips it to the sides of another `cell`, and gives the middle of
   * what is left. The chord of a concave boundary lies outside the true domain, so what it adds to a cell does not
   * count.
   */
  private pointOfEdgeIn(edge: number, cell: number): Point | undefined {
    const { mesh, chords } = this;
    if (chords.sagittaOf(edge) < 0) return undefined;
    const { secondFacet, ofFacet } = edgesOf(mesh);
    const edgeCellCorners = cornerPoints(mesh, cellOfEdge(mesh, edge));
    const [from, to] = pullInside(edgeCellCorners, endsOfEdge(mesh, edge), CONTACT_TOLERANCE);
    const corners = cornerPoints(mesh, cell);
    let start = 0;
    let end = 1;
    for (const [side, corner] of corners.entries()) {
      const nextCorner = corners[(side + 1) % corners.length];
      const sideEdge = ofFacet[facetOf(cell, side)];
      const isOnBoundary = secondFacet[sideEdge] < 0;
      const inset = isOnBoundary ? (1 + SAGITTA_ALLOWANCE) * Math.max(0, -chords.sagittaOf(sideEdge)) : 0;
      // Depths are positive inside the cell. The edge is kept between the fractions `start` and `end`.
      const fromDepth = leftOf(corner, nextCorner, from) - inset;
      const toDepth = leftOf(corner, nextCorner, to) - inset;
      if (fromDepth <= 0 && toDepth <= 0) return undefined;
      if (fromDepth < 0) start = Math.max(start, fromDepth / (fromDepth - toDepth));
      if (toDepth < 0) end = Math.min(end, fromDepth / (fromDepth - toDepth));
    }
    return start < end ? between(from, to, (start + end) / 2) : undefined;
  }

  /**
   * Whether two boundary edges run in opposite directions along the same curve. Each curve is taken as the parabola
   * 4·t·(1 − t)·sagitta to the right of its edge, and they are compared at two points of the stretch that they share.
   */
  private runsAlong(edge: number, partner: number): boolean {
    const { mesh, chords } = this;
    const [from, to] = endsOfEdge(mesh, edge);
    const [partnerFrom, partnerTo] = endsOfEdge(mesh, partner);
    const length = distanceBetween(from, to);
    const shorterLength = Math.min(length, distanceBetween(partnerFrom, partnerTo));
    const start = Math.max(0, fractionAlong(from, to, partnerTo));
    const end = Math.min(1, fractionAlong(from, to, partnerFrom));
    if (!((end - start) * length > MIN_CONTACT_LENGTH * shorterLength)) return false;

    const sagitta = chords.sagittaOf(edge);
    const partnerSagitta = chords.sagittaOf(partner);
    const edges = edgesOf(mesh);
    // Two curves that leave one vertex may form a cusp, which no allowance must close.
    const shareAVertex = edges.from(edge) === edges.to(partner) || edges.to(edge) === edges.from(partner);
    const allowance = shareAVertex ? 0 : SAGITTA_ALLOWANCE * (Math.abs(sagitta) + Math.abs(partnerSagitta));
    const maxGap = Math.min(
      CONTACT_TOLERANCE * shorterLength + allowance,
      MAX_GAP_OVER_HEIGHT * Math.min(cellHeightOver(mesh, edge), cellHeightOver(mesh, partner)),
    );
    const [dx, dy] = directionOf(from, to);
    return [1 / 4, 3 / 4].every((share) => {
      const t = start + share * (end - start);
      const onCurve = addScaledVector(between(from, to, t), [dy, -dx], 4 * t * (1 - t) * sagitta);
      const s = fractionAlong(partnerFrom, partnerTo, onCurve);
      const gap = leftOf(partnerFrom, partnerTo, onCurve) + 4 * s * (1 - s) * partnerSagitta;
      return Math.abs(gap) <= maxGap;
    });
  }
}

/** The one cell of a boundary edge. */
const cellOfEdge = (mesh: Mesh, edge: number): number => cellOfFacet(edgesOf(mesh).firstFacet[edge]);

/** The height of the cell of a boundary edge, with that edge as its base. */
export function cellHeightOver(mesh: Mesh, edge: number): number {
  const [from, to] = endsOfEdge(mesh, edge);
  return Math.max(...cornerPoints(mesh, cellOfEdge(mesh, edge)).map((corner) => leftOf(from, to, corner)));
}

/**
 * Whether a cell lies wholly on the outer side of some side of a neighbour. This quick test clears nearly all pairs.
 */
function isBeyondSideOf(mesh: Mesh, cell: number, neighbour: number): boolean {
  const { points, corners } = mesh;
  const count = cornerCount(mesh, cell);
  for (let side = 0; side < cornerCount(mesh, neighbour); side++) {
    const facet = facetOf(neighbour, side);
    const from = corners[facet];
    const to = endOfFacet(mesh, facet);
    let cornersBeyond = 0;
    while (cornersBeyond < count && twiceArea(points, from, to, corners[4 * cell + cornersBeyond]) <= 0) {
      cornersBeyond++;
    }
    if (cornersBeyond === count) return true;
  }
  return false;
}

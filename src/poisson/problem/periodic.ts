// Pairs the edges of two periodic sides, and refines a mesh whose sides have different vertices until they match.
//
// The user names only the two sides. The rigid motion from one to the other, a shift or a rotation, is inferred from
// their end points. Then both sides are walked together, vertex by vertex, as two sorted lists are merged.
//
// Of the two sides, the one whose condition names the other is "the side", and the other is its partner. An edge of the
// side is linked to its mate on the partner.

import { sumOf } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import { rootBetween } from '../../base/roots.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cellOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import {
  angleBetween,
  centreOf,
  distanceBetween,
  addScaledVector,
  fractionAlong,
  type Point,
} from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { slitOpeningOf } from '../../meshing/quality/slits.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds, precisionIn } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { splitEdges } from '../../meshing/refinement/split.js';
import { largestAngleFirst, type Split } from '../../meshing/refinement/subdivide.js';
import { assignConditions, type BoundaryPart } from './boundary.js';
import { isCurvedEdge, pointsAlongEdge } from './edge-points.js';
import type { Condition } from './problem.js';

/** Two edges that a periodic condition identifies. They run in opposite directions. */
export interface PeriodicLink {
  readonly edge: number;
  readonly mate: number;
  /** Its value is the jump, (u on the edge) − (u on the mate). */
  readonly condition: Condition;
}

/** A point inside an edge at which the opposite periodic side has a vertex. */
interface MissingVertex {
  readonly edge: number;
  readonly point: Point;
  readonly condition: Condition;
}

/** The links are complete only if no vertex is missing. */
interface Matching {
  readonly links: PeriodicLink[];
  readonly missing: MissingVertex[];
}

/** A connected run of edges on a periodic side, in the order in which it is walked. */
interface Chain {
  readonly edges: readonly number[];
  /** Vertex k is where the walk enters edge k, and vertex k + 1 is where it leaves. */
  readonly vertices: readonly Point[];
}

interface RigidMotion {
  readonly ofVector: (vector: Point) => Point;
  readonly ofPoint: (point: Point) => Point;
}

/** What the walk along two periodic sides needs to know of them. */
interface SidePair {
  readonly mesh: Mesh;
  readonly condition: Condition;
  /** The motions from the partner onto the side that has the condition, and back. */
  readonly ontoSide: RigidMotion;
  readonly ontoPartner: RigidMotion;
  /** Points that are no further apart than this match. */
  readonly tolerance: number;
}

/**
 * Two vertices match if their gap is within both of these fractions, of the mesh's size and of the edge's length. That
 * allows for the digits of a mesh file.
 */
const VERTEX_TOLERANCE = { ofMesh: 1e-8, ofEdge: 0.05 };
/** A point that misses an edge by more than this fraction of its length belongs to a side of another shape. */
const SHAPE_TOLERANCE = 1e-5;
/** A rotation by fewer radians than this is round-off in a pure shift. */
const MIN_ROTATION = 1e-8;
/** A point is the midpoint of an edge if it is within this many rounding errors of the coordinates from it. */
const MIDPOINT_ROUNDINGS = 8;

/** Pairs the edges of all periodic sides. Sides of different shapes are refused. */
export function matchSides(parts: readonly Pick<BoundaryPart, 'condition' | 'edges'>[], mesh: Mesh): Matching {
  const periodic = parts.filter(({ condition }) => condition.kind === 'periodic');
  const matching: Matching = { links: [], missing: [] };
  for (const { condition, edges } of periodic) {
    const partner = periodic.find((part) => part.condition.name === condition.partner);
    if (partner) atPlace(condition.place, () => matchPair(mesh, condition, edges, partner.edges, matching));
  }
  return matching;
}

/** Adds the links of one periodic pair to a matching. Each side may consist of several chains. */
function matchPair(
  mesh: Mesh,
  condition: Condition,
  sideEdges: readonly number[],
  partnerEdges: readonly number[],
  matching: Matching,
): void {
  const chains = chainsOf(mesh, condition, sideEdges);
  // Edges have the domain on their left, so the partner runs the opposite way.
  const partnerChains = chainsOf(mesh, condition, partnerEdges).map(reverseChain);
  if (chains.length !== partnerChains.length) throw shapeError(condition, startOf(chains[0]));
  const pair: SidePair = {
    mesh,
    condition,
    ontoSide: motionOnto(chains, partnerChains),
    ontoPartner: motionOnto(partnerChains, chains),
    // The faces of a slit have each been moved off their line by `slitOpeningOf`.
    tolerance: VERTEX_TOLERANCE.ofMesh * sizeOfBox(outerBounds(mesh)) + 2 * slitOpeningOf(mesh),
  };
  const mapsTo = (onPartner: Point, onSide: Point): boolean =>
    distanceBetween(pair.ontoSide.ofPoint(onPartner), onSide) <= pair.tolerance;
  for (const chain of chains) {
    const partnerChain = partnerChains.find(
      (candidate) => mapsTo(startOf(candidate), startOf(chain)) && mapsTo(endOf(candidate), endOf(chain)),
    );
    if (!partnerChain) throw shapeError(condition, endOf(chain));
    matchChains(pair, chain, partnerChain, matching);
  }
}

/**
 * Sorts the edges of a side into chains that have the domain on their left. It refuses an empty side, and a closed
 * loop.
 */
function chainsOf(mesh: Mesh, condition: Condition, sideEdges: readonly number[]): Chain[] {
  const edges = edgesOf(mesh);
  const edgeLeaving = new Map(sideEdges.map((edge) => [edges.from(edge), edge]));
  const endVertices = new Set(sideEdges.map((edge) => edges.to(edge)));
  const firstEdges = sideEdges.filter((edge) => !endVertices.has(edges.from(edge)));
  const chains = firstEdges.map((firstEdge) => {
    const chain = { edges: [] as number[], vertices: [endsOfEdge(mesh, firstEdge)[0]] };
    for (let edge: number | undefined = firstEdge; edge !== undefined; edge = edgeLeaving.get(edges.to(edge))) {
      chain.edges.push(edge);
      chain.vertices.push(endsOfEdge(mesh, edge)[1]);
    }
    return chain;
  });
  if (sideEdges.length === 0 || sumOf(chains, (chain) => chain.edges.length) < sideEdges.length) {
    throw new InputError(
      `"${condition.name}" and "${condition.partner}" must each be a side with two ends; ` +
        'check their names, and that no later entry takes their edges.',
    );
  }
  return chains;
}

const startOf = ({ vertices }: Chain): Point => vertices[0];
const endOf = ({ vertices }: Chain): Point => vertices[vertices.length - 1];
const vectorBetween = (from: Point, to: Point): Point => addScaledVector(to, from, -1);

function reverseChain({ edges, vertices }: Chain): Chain {
  return { edges: edges.toReversed(), vertices: vertices.toReversed() };
}

/**
 * The rigid motion that takes the source chains onto the target ones, if any does. It turns the mean chord of the
 * source into the direction of the target's, and takes the centroid of the source's end points to that of the target's.
 */
function motionOnto(target: readonly Chain[], source: readonly Chain[]): RigidMotion {
  const meanChord = (chains: readonly Chain[]): Point =>
    centreOf(chains.map((chain) => vectorBetween(startOf(chain), endOf(chain))));
  const centroid = (chains: readonly Chain[]): Point =>
    centreOf(chains.flatMap((chain) => [startOf(chain), endOf(chain)]));
  const measuredAngle = angleBetween(meanChord(source), meanChord(target));
  const angle = Math.abs(measuredAngle) < MIN_ROTATION ? 0 : measuredAngle;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const rotate = ([x, y]: Point): Point => [cos * x - sin * y, sin * x + cos * y];
  const sourceCentroid = centroid(source);
  const targetCentroid = centroid(target);
  return {
    ofVector: rotate,
    ofPoint: (point) => addScaledVector(targetCentroid, rotate(vectorBetween(sourceCentroid, point)), 1),
  };
}

/** The edge that a walk along a chain has reached. */
interface Stride {
  readonly edge: number;
  readonly end: Point;
  /** The last vertex of the chain that matched one of the opposite chain. */
  readonly anchor: Point;
  /** The vector from the anchor to the end, and its length. Unlike coordinates, it keeps its digits on tiny cells. */
  readonly vector: Point;
  readonly length: number;
  /** Whether the edge starts at the anchor. */
  readonly startsAtAnchor: boolean;
}

function strideAt({ edges, vertices }: Chain, index: number, anchor: Point): Stride {
  const end = vertices[index + 1];
  const vector = vectorBetween(anchor, end);
  const startsAtAnchor = distanceBetween(vertices[index], anchor) === 0;
  return { edge: edges[index], end, anchor, vector, length: Math.hypot(...vector), startsAtAnchor };
}

/**
 * Walks two chains together. If their next vertices match, the two edges are linked, and both chains advance.
 * Otherwise the nearer of those vertices is missing from the opposite chain, and only its own chain advances.
 */
function matchChains(pair: SidePair, chain: Chain, partnerChain: Chain, { links, missing }: Matching): void {
  const { condition, ontoSide, ontoPartner, tolerance } = pair;
  let index = 0;
  let partnerIndex = 0;
  let anchor = startOf(chain);
  let partnerAnchor = startOf(partnerChain);
  while (index < chain.edges.length || partnerIndex < partnerChain.edges.length) {
    if (index === chain.edges.length) throw shapeError(condition, anchor);
    if (partnerIndex === partnerChain.edges.length) throw shapeError(condition, partnerAnchor);
    const side = strideAt(chain, index, anchor);
    const partner = strideAt(partnerChain, partnerIndex, partnerAnchor);
    const gap = distanceBetween(side.vector, ontoSide.ofVector(partner.vector));
    if (gap <= Math.min(tolerance, VERTEX_TOLERANCE.ofEdge * side.length)) {
      if (side.startsAtAnchor && partner.startsAtAnchor) checkMidpointsMatch(pair, side, partner);
      links.push({ edge: side.edge, mate: partner.edge, condition });
      anchor = side.end;
      partnerAnchor = partner.end;
      index++;
      partnerIndex++;
    } else if (partner.length > side.length) {
      missing.push(missingVertexOn(pair, partner, side, ontoPartner));
      index++;
    } else {
      missing.push(missingVertexOn(pair, side, partner, ontoSide));
      partnerIndex++;
    }
  }
}

/** Refuses two edges whose ends match, but which are curved differently. */
function checkMidpointsMatch({ mesh, condition, ontoSide, tolerance }: SidePair, side: Stride, partner: Stride): void {
  const midpoint = pointOnEdge(mesh, side.edge, 1 / 2);
  const image = ontoSide.ofPoint(pointOnEdge(mesh, partner.edge, 1 / 2));
  const maxGap = tolerance + SHAPE_TOLERANCE * side.length;
  if (distanceBetween(midpoint, image) > maxGap) throw shapeError(condition, midpoint);
}

/** The image of the shorter stride's end on the edge of the longer one. An image off that edge is refused. */
function missingVertexOn(
  { mesh, condition, tolerance }: SidePair,
  longer: Stride,
  shorter: Stride,
  ontoLonger: RigidMotion,
): MissingVertex {
  const { edge } = longer;
  const point = addScaledVector(longer.anchor, ontoLonger.ofVector(shorter.vector), 1);
  const projection = pointOnEdge(mesh, edge, fractionOnEdge(mesh, edge, point));
  const isOnEdge = distanceBetween(point, projection) <= tolerance + SHAPE_TOLERANCE * longer.length;
  if (!isOnEdge) throw shapeError(condition, shorter.end);
  return { edge, point, condition };
}

function shapeError({ name, partner }: Condition, point: Point): InputError {
  return new InputError(
    `"${name}" and "${partner}" do not match at ${pointText(...point)}: ` +
      'no shift or rotation takes one onto the other. Give them the same length and shape.',
  );
}

function pointOnEdge(mesh: Mesh, edge: number, fraction: number): Point {
  const [{ x, y }] = pointsAlongEdge(mesh, edge, [fraction]);
  return [x, y];
}

/** The inverse of `pointOnEdge`. A point off the edge is first moved onto it, at right angles to the chord. */
function fractionOnEdge(mesh: Mesh, edge: number, point: Point): number {
  const [from, to] = endsOfEdge(mesh, edge);
  const alongChord = fractionAlong(from, to, point);
  if (!isCurvedEdge(mesh, edge)) return alongChord;
  return rootBetween((t) => fractionAlong(from, to, pointOnEdge(mesh, edge, t)) - alongChord, 0, 1);
}

/** The periodic conditions with their edges. */
export function periodicParts(conditions: readonly Condition[], mesh: Mesh): BoundaryPart[] {
  if (conditions.every(({ kind }) => kind !== 'periodic')) return [];
  return assignConditions(conditions, mesh).parts.filter(({ condition }) => condition.kind === 'periodic');
}

/** Refines a mesh of triangles until its periodic sides, which `partsOn` finds on each mesh, have matching vertices. */
export function withMatchingSides(initialMesh: Mesh, partsOn: (mesh: Mesh) => readonly BoundaryPart[]): Mesh {
  let mesh = initialMesh;
  for (;;) {
    const { missing } = matchSides(partsOn(mesh), mesh);
    if (missing.length === 0) return mesh;
    mesh = refineTowardVertices(mesh, missing);
  }
}

/** One round of refinement. On each edge, it aims for the missing vertex that is nearest to the midpoint. */
function refineTowardVertices(mesh: Mesh, missing: readonly MissingVertex[]): Mesh {
  const offCentre = (split: Split): number => Math.abs(split.share - 1 / 2);
  const splits = new Map<number, Split>();
  for (const { edge, point } of missing) {
    const fraction = fractionOnEdge(mesh, edge, point);
    const split = { share: fraction, point: pointOnEdge(mesh, edge, fraction) };
    const best = splits.get(edge);
    if (!best || offCentre(split) <= offCentre(best)) splits.set(edge, split);
  }
  const cellOf = (edge: number): number => cellOfFacet(edgesOf(mesh).firstFacet[edge]);
  // `precisionIn` is the round-off in a cell's coordinates, as a fraction of its extent.
  const isAtMidpoint = (edge: number, split: Split): boolean =>
    offCentre(split) < Math.max(SAME_POINT, MIDPOINT_ROUNDINGS * precisionIn(mesh, cellOf(edge)));
  const unevenSplits = new Map([...splits].filter(([edge, split]) => !isAtMidpoint(edge, split)));
  if (unevenSplits.size > 0) return largestAngleFirst(splitEdges(mesh, unevenSplits));
  // Midpoints are left to bisection, which keeps the shapes of cells, and halves any edge of a cell within two rounds.
  return bisect(mesh, [...splits.keys()].map(cellOf));
}

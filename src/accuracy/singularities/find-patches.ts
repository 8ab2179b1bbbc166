// Finds the vertices at which geometry or a change of data may make the solution singular, and builds the vertex patch
// of each. It is the first step of the corner analysis; the exponents of each patch follow in `exponents.ts`.
//
// A vertex patch is the cells round a vertex, grouped into sectors within which the data is smooth. It is open if it
// runs from one boundary, Dirichlet or floating edge to another, and closed if it goes all the way round. On a floating
// edge u is an unknown constant. A facet is one side of one cell; it runs anticlockwise round the cell, from the vertex
// `mesh.corners[facet]`. The mate of a periodic edge is the edge that is identified with it.

import { groupBy } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetBefore, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, addScaledVector, type Point } from '../../core/mesh/point.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import { valueWith } from '../../formula/tree.js';
import {
  approximatesCurve,
  bendOf,
  curvatureAt,
  hasArcs,
  isBent,
  MAX_SPURIOUS_ANGLE,
} from '../../meshing/queries/bends.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { edgePointFinder } from '../../poisson/problem/edge-points.js';
import { asWritten, prescribesTrace, switchingFormulas, type Condition } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { rayFinder } from './facet-tangents.js';
import { interfaceEdges } from './interfaces.js';
import { ANGLE_TOLERANCE, firstRay, lastRay, type Sector, type VertexPatch } from './vertex-patch.js';

/** Two edges that are within this many radians of one line lie on it but for the digits of a mesh file. */
const COLLINEARITY_TOLERANCE = 1e-8;
/** Two arcs whose curvatures differ by less than this share belong to one curve. */
const CURVATURE_TOLERANCE = 1e-5;
/** The two ends of a facet, as `curvatureAt` numbers them. */
const AT_START = 0;
const AT_END = 1;

/** The edges that bound the patches of a mesh and their sectors. */
interface Borders {
  readonly conditionOf: ReadonlyMap<number, Condition>;
  /** A patch ends at these: the boundary edges that are not periodic, and inner Dirichlet and floating edges. */
  readonly ofPatches: ReadonlySet<number>;
  /** A patch continues across these with a new sector: interfaces, line sources and periodic sides. */
  readonly ofSectors: ReadonlySet<number>;
}

/** The patches at all vertices where a boundary or an interface turns, ends or changes its data. */
export function findVertexPatches(setting: Setting): VertexPatch[] {
  const { mesh } = setting;
  const edges = edgesOf(mesh);
  const borders = findBorders(setting);
  const { straightVertices, switchPoints } = classifyPassingBorders(mesh, borders);
  const walker = new PatchWalker(setting, borders);
  const patches: VertexPatch[] = [];
  // The edges that end patches come first, so that an open patch is always entered at its first edge.
  for (const edge of [...borders.ofPatches, ...borders.ofSectors]) {
    for (const facet of edges.facets(edge)) {
      if (walker.hasVisited(facet) || straightVertices.has(mesh.corners[facet])) continue;
      const patch = walker.walkFrom(facet);
      const isRegular = !switchPoints.has(String(patch.point)) && isSmoothJoinOfCurves(patch, hasArcs(mesh));
      if (!isRegular) patches.push(...copyToPeriodicImages(patch));
    }
  }
  return patches;
}

function findBorders(setting: Setting): Borders {
  const edges = edgesOf(setting.mesh);
  const conditionOf = conditionsByEdge(setting.boundary);
  const ofPatches = new Set<number>();
  const ofSectors = interfaceEdges(setting);
  for (const edge of [...edges.onBoundary(), ...conditionOf.keys()]) {
    const isOnBoundary = edges.secondFacet[edge] < 0;
    const endsPatch = isOnBoundary ? !setting.ties.mates.has(edge) : prescribesTrace(conditionOf.get(edge));
    if (endsPatch) ofPatches.add(edge);
    else ofSectors.add(edge);
  }
  return { conditionOf, ofPatches, ofSectors };
}

/** Builds patches by stepping anticlockwise from cell to cell. It knows a cell by its facet that leaves the vertex. */
class PatchWalker {
  private readonly visitedFacets = new Set<number>();
  private readonly rayOf: ReturnType<typeof rayFinder>;

  constructor(
    private readonly setting: Setting,
    private readonly borders: Borders,
  ) {
    this.rayOf = rayFinder(setting.mesh);
  }

  hasVisited(facet: number): boolean {
    return this.visitedFacets.has(facet);
  }

  /** The patch round the vertex at which a facet starts, with that facet as its first edge. */
  walkFrom(startFacet: number): VertexPatch {
    const { mesh } = this.setting;
    const { conditionOf, ofPatches, ofSectors } = this.borders;
    const edges = edgesOf(mesh);
    const sectors: Sector[] = [];
    let facetsOfSector: number[] = [];
    let hasCurvedCell = false;
    let facet = startFacet;
    let exitEdge: number;
    let isComplete: boolean;
    do {
      this.visitedFacets.add(facet);
      facetsOfSector.push(facet);
      hasCurvedCell ||= approximatesCurve(mesh, cellOfFacet(facet));
      const exitFacet = facetBefore(mesh, facet);
      exitEdge = edges.ofFacet[exitFacet];
      facet = this.facetAcross(exitFacet);
      isComplete = ofPatches.has(exitEdge) || facet === startFacet;
      if (isComplete || ofSectors.has(exitEdge)) {
        sectors.push(this.sectorOf(facetsOfSector));
        facetsOfSector = [];
      }
    } while (!isComplete);

    const point = vertexPoint(mesh, mesh.corners[startFacet]);
    const hasArc = sectors.some(({ firstCurvature, lastCurvature }) => firstCurvature || lastCurvature);
    const patch: VertexPatch = {
      point,
      sectors,
      angle: totalAngle(sectors),
      isCurved: hasCurvedCell || hasArc,
      isOnAxis: mesh.isRevolved === true && isOnAxis(mesh, point[0]),
    };
    if (!ofPatches.has(exitEdge)) return patch;
    const firstEdge = edges.ofFacet[startFacet];
    return {
      ...patch,
      endEdges: [firstEdge, exitEdge],
      endConditions: [conditionOf.get(firstEdge), conditionOf.get(exitEdge)],
    };
  }

  /** The facet of the neighbouring cell, or on a periodic side that of the matching cell; −1 on other boundaries. */
  private facetAcross(facet: number): number {
    const { ofFacet, firstFacet, secondFacet } = edgesOf(this.setting.mesh);
    const edge = ofFacet[facet];
    const mate = this.setting.ties.mates.get(edge);
    if (mate !== undefined) return firstFacet[mate];
    return firstFacet[edge] === facet ? secondFacet[edge] : firstFacet[edge];
  }

  /** The sector of some consecutive cells, each given by its facet that starts at the vertex. */
  private sectorOf(facets: readonly number[]): Sector {
    const { mesh, materials } = this.setting;
    const entryFacet = facets[0];
    const exitFacets = facets.map((facet) => facetBefore(mesh, facet));
    const lastFacet = exitFacets[exitFacets.length - 1];
    const lastEdge = edgesOf(mesh).ofFacet[lastFacet];
    const condition = this.borders.conditionOf.get(lastEdge);
    // A natural (flux) condition on an inner edge is a source along that line.
    const isLineSource = condition?.kind === 'natural' && !this.borders.ofPatches.has(lastEdge);
    return {
      point: vertexPoint(mesh, mesh.corners[entryFacet]),
      material: materials.list[materials.ofCell[cellOfFacet(entryFacet)]],
      rays: [this.rayOf(entryFacet, 'start'), ...exitFacets.map((facet) => this.rayOf(facet, 'end'))],
      firstCurvature: curvatureAt(mesh, entryFacet, AT_START),
      lastCurvature: curvatureAt(mesh, lastFacet, AT_END),
      lineSource: isLineSource ? condition : undefined,
    };
  }
}

function totalAngle(sectors: readonly Sector[]): number {
  let angle = 0;
  for (const { rays } of sectors) {
    for (let k = 1; k < rays.length; k++) angle += Math.abs(angleBetween(rays[k - 1], rays[k]));
  }
  return angle;
}

/** A patch that crosses periodic sides lies at several places. This gives one copy of it for each place. */
function copyToPeriodicImages(patch: VertexPatch): VertexPatch[] {
  const sectorsByPlace = groupBy(patch.sectors, ({ point }) => String(point));
  return [...sectorsByPlace.values()].map((sectors) => ({ ...patch, point: sectors[0].point }));
}

/**
 * Whether one curved boundary or interface runs smoothly through a vertex, with the same condition on both sides of
 * it. Polynomial cells meet at slight angles that the true curve does not have, so they get a looser tolerance.
 */
function isSmoothJoinOfCurves({ isCurved, sectors, endConditions }: VertexPatch, hasExactArcs: boolean): boolean {
  const maxKink = hasExactArcs ? ANGLE_TOLERANCE : MAX_SPURIOUS_ANGLE;
  const hasSmoothBorder = (sector: Sector): boolean => {
    const { firstCurvature, lastCurvature } = sector;
    const kink = Math.PI - Math.abs(angleBetween(firstRay(sector), lastRay(sector)));
    return kink < maxKink && Math.abs(firstCurvature - lastCurvature) <= CURVATURE_TOLERANCE * Math.abs(firstCurvature);
  };
  if (!isCurved || !sectors.every(hasSmoothBorder)) return false;
  if (endConditions) return sectors.length === 1 && asWritten(endConditions[0]) === asWritten(endConditions[1]);
  return sectors.every(({ lineSource }) => asWritten(lineSource) === asWritten(sectors[0].lineSource));
}

/** What happens at the vertices through which a single boundary or interface passes with one condition. */
interface PassingBorders {
  /** The vertices where the border is straight and its data smooth. They need no patch. */
  readonly straightVertices: Set<number>;
  /** The places, as `String(point)`, where a formula of the condition takes another branch. They always need one. */
  readonly switchPoints: Set<string>;
}

function classifyPassingBorders(mesh: Mesh, borders: Borders): PassingBorders {
  // A branch formula is piecewise constant, with another value on each piece of the condition's formulas.
  const branchFormulaOf = memoize((condition: Condition) => branchIndicator(switchesIn(switchingFormulas(condition))));
  const midpointsOf = edgePointFinder(mesh, [1 / 2]);
  const switchesBetween = (condition: Condition, firstEdge: number, secondEdge: number): boolean => {
    const branch = branchFormulaOf(condition);
    if (!branch) return false;
    return valueWith(branch, midpointsOf(firstEdge)[0]) !== valueWith(branch, midpointsOf(secondEdge)[0]);
  };

  const straightVertices = new Set<number>();
  const switchPoints = new Set<string>();
  for (const [vertex, edgesAtVertex] of borderEdgesByVertex(mesh, borders)) {
    if (edgesAtVertex.length !== 2) continue;
    const [firstEdge, secondEdge] = edgesAtVertex;
    const condition = asWritten(borders.conditionOf.get(firstEdge));
    if (condition !== asWritten(borders.conditionOf.get(secondEdge))) continue;
    if (condition && switchesBetween(condition, firstEdge, secondEdge)) {
      switchPoints.add(String(vertexPoint(mesh, vertex)));
    } else if (areCollinear(mesh, vertex, firstEdge, secondEdge)) {
      straightVertices.add(vertex);
    }
  }
  return { straightVertices, switchPoints };
}

function borderEdgesByVertex(mesh: Mesh, { ofPatches, ofSectors }: Borders): Map<number, number[]> {
  const edges = edgesOf(mesh);
  const edgesByVertex = new Map<number, number[]>();
  for (const edge of new Set([...ofPatches, ...ofSectors])) {
    for (const vertex of edges.ends(edge)) edgesByVertex.set(vertex, [...(edgesByVertex.get(vertex) ?? []), edge]);
  }
  return edgesByVertex;
}

/** Whether two edges that meet at a vertex are not arcs, and continue each other in a straight line. */
function areCollinear(mesh: Mesh, vertex: number, firstEdge: number, secondEdge: number): boolean {
  const edges = edgesOf(mesh);
  const isArc = (edge: number): boolean => isBent(bendOf(mesh, edges.firstFacet[edge]));
  if (isArc(firstEdge) || isArc(secondEdge)) return false;
  const chordOf = (edge: number): Point => {
    const farVertex = edges.from(edge) === vertex ? edges.to(edge) : edges.from(edge);
    return addScaledVector(vertexPoint(mesh, farVertex), vertexPoint(mesh, vertex), -1);
  };
  return Math.PI - Math.abs(angleBetween(chordOf(firstEdge), chordOf(secondEdge))) <= COLLINEARITY_TOLERANCE;
}

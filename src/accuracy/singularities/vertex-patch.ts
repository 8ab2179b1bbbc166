import { groupBy, sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { endOfFacet, facetBefore, isCurved, kindOf, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, distanceBetween, moved, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetPoint, facetTangent, perKind, pulledInside } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { branchOf, switchesIn } from '../../formula/switches.js';
import { valueWith } from '../../formula/tree.js';
import { approximatesCurve, bendOf, curvatureAt, hasArcs, isBent, STRAIGHT } from '../../meshing/queries/bends.js';
import { facetMapper } from '../../meshing/queries/place.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { stationFinder } from '../../poisson/problem/normals.js';
import {
  asWritten,
  holdsTrace,
  switchingFormulas,
  type Condition,
  type Material,
} from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** The cells round a vertex, anticlockwise: all the way, or from one boundary or held edge to the next. It goes on across periodic sides. */
export interface Fan {
  readonly point: Point;
  readonly sectors: readonly Sector[];
  /** The conditions on its first and last edges, undefined where one is insulated. A closed fan has none. */
  readonly ends?: readonly [Condition | undefined, Condition | undefined];
  /** Those two edges. */
  readonly endEdges?: readonly [number, number];
  /** The sum of its angles. */
  readonly angle: number;
  readonly isCurved: boolean;
  /** Whether its vertex lies on the axis of a body of revolution. */
  readonly isOnAxis: boolean;
}

/** Neighbouring cells of a fan on which the data is one smooth formula. */
export interface Sector {
  /** The fan's own, unless a periodic side lies between. */
  readonly point: Point;
  /** A source along its last edge. */
  readonly source?: Condition;
  readonly material: Material;
  /** Unit vectors along the edges of its cells, from the first to the last. */
  readonly rays: readonly Point[];
  /** Those of its first and last edges, if they are exact arcs; positive where the sector is convex. */
  readonly curvatures: readonly number[];
}

/** Edges that are this near to one line, in radians, lie on it but for the digits of a mesh file. */
const COLLINEAR = 1e-8;
/** Arcs whose directions and curvatures agree this well are one curve but for round-off. */
export const SAME_ARC = 1e-5;
/** The two sides of an edge are looked at this share of a cell away from it. */
const BESIDE = 1e-6;
/** A side whose map moves at less than this share of its usual speed has collapsed there. */
const COLLAPSED = 1e-3;

export const lastRay = ({ rays }: Sector): Point => rays[rays.length - 1];

/** The fans at all vertices where a boundary or an interface turns, ends or changes. */
export function fansOf(setting: Setting): Fan[] {
  const { mesh, materials, boundary, ties } = setting;
  const edges = edgesOf(mesh);
  const conditionOf = conditionsByEdge(boundary);
  const isEnd = (edge: number): boolean =>
    edges.secondFacet[edge] < 0 ? !ties.mates.has(edge) : holdsTrace(conditionOf.get(edge));
  const lines = [...edges.onBoundary(), ...conditionOf.keys()];
  const interfaces = new Set([...interfaceEdges(setting), ...lines.filter((edge) => !isEnd(edge))]);
  const before = (facet: number): number => facetBefore(mesh, facet);
  const rayOf = rayFinder(mesh);

  const seen = new Set<number>();
  const walk = (start: number): Fan => {
    const sectors: (Sector & { rays: Point[]; curvatures: number[] })[] = [];
    let facet = start;
    let angle = 0;
    let curved = false;
    for (let isNew = true; ;) {
      seen.add(facet);
      if (isNew) {
        sectors.push({
          point: vertexPoint(mesh, mesh.corners[facet]),
          material: materials.list[materials.ofCell[facet >> 2]],
          rays: [rayOf(facet, false)],
          curvatures: [curvatureAt(mesh, facet, 0)],
        });
      }
      const { rays, curvatures } = sectors[sectors.length - 1];
      const edge = edges.ofFacet[before(facet)];
      rays.push(rayOf(before(facet), true));
      angle += Math.abs(angleBetween(rays[rays.length - 2], rays[rays.length - 1]));
      curvatures[1] = curvatureAt(mesh, before(facet), 1);
      curved ||= approximatesCurve(mesh, facet >> 2);
      const mate = ties.mates.get(edge);
      const source = conditionOf.get(edge);
      facet =
        mate === undefined ? edges.firstFacet[edge] + edges.secondFacet[edge] - before(facet) : edges.firstFacet[mate];
      if (source?.kind === 'natural' && !isEnd(edge)) Object.assign(sectors[sectors.length - 1], { source });
      isNew = interfaces.has(edge);
      if (!isEnd(edge) && facet !== start) continue;
      const ends = isEnd(edge) ? ([conditionOf.get(edges.ofFacet[start]), conditionOf.get(edge)] as const) : undefined;
      curved ||= sectors.some((sector) => sector.curvatures.some(Boolean));
      const point = vertexPoint(mesh, mesh.corners[start]);
      const endEdges = ends && ([edges.ofFacet[start], edge] as const);
      const onAxis = mesh.isRevolved === true && isOnAxis(mesh, point[0]);
      return { point, sectors, ends, endEdges, angle, isCurved: curved, isOnAxis: onAxis };
    }
  };
  const { straight, switching } = runsOf(mesh, conditionOf, interfaces);
  return [...lines.filter(isEnd), ...interfaces]
    .flatMap((edge) => edges.facets(edge))
    .flatMap((facet) => (seen.has(facet) || straight.has(mesh.corners[facet]) ? [] : walk(facet)))
    .filter((fan) => switching.has(String(fan.point)) || !isSmoothJoin(fan, hasArcs(mesh)))
    .flatMap((fan) =>
      [...groupBy(fan.sectors, ({ point }) => String(point)).values()].map(([{ point }]) => ({ ...fan, point })),
    );
}

/** Gives the unit vector along a facet from its start, or back from its end. */
function rayFinder(mesh: Mesh): (facet: number, isBack: boolean) => Point {
  const tangentAt = tangentFinder(mesh);
  return (facet, isBack) => {
    const [start, end] = [mesh.corners[facet], endOfFacet(mesh, facet)].map((vertex) => vertexPoint(mesh, vertex));
    const tangent = tangentAt(facet, Number(isBack));
    const isCollapsed = Math.hypot(...tangent) < COLLAPSED * distanceBetween(start, end);
    const [x, y] = isCollapsed ? tangentAt(facet, 2) : tangent;
    const length = Math.hypot(x, y) * (isBack ? -1 : 1);
    return [x / length, y / length];
  };
}

/** Gives the derivative of a facet's map at its start (0), its end (1) or its middle (2). */
function tangentFinder(mesh: Mesh): (facet: number, place: number) => Point {
  const mapOf = facetMapper(mesh, [0, 1, 1 / 2]);
  return (facet, place) => {
    const [xi, eta] = facetTangent(kindOf(mesh, facet >> 2), facet & 3);
    const [a, b, c, d] = mapOf(facet).jacobians.subarray(4 * place);
    return [a * xi + b * eta, c * xi + d * eta];
  };
}

/** The vertices at which the map of a curved cell stands still along a side, as that of a quarter-point cell does. */
export function collapsedVertices(mesh: Mesh): Point[] {
  if (!mesh.curves || hasArcs(mesh)) return [];
  const tangentAt = tangentFinder(mesh);
  const vertices = new Set<number>();
  mesh.corners.forEach((vertex, facet) => {
    if (vertex < 0 || !isCurved(mesh, facet >> 2)) return;
    const least = COLLAPSED * Math.hypot(...tangentAt(facet, 2));
    if (Math.hypot(...tangentAt(facet, 0)) < least) vertices.add(vertex);
    if (Math.hypot(...tangentAt(facet, 1)) < least) vertices.add(endOfFacet(mesh, facet));
  });
  return [...vertices].map((vertex) => vertexPoint(mesh, vertex));
}

/** Polynomial cells meet at slight angles that the true curve does not have. Exact arcs must agree in curvature too. */
function isSmoothJoin(fan: Fan, isExact: boolean): boolean {
  const { sectors, ends } = fan;
  const isHalf = ({ rays, curvatures: [first, last] }: Sector): boolean =>
    Math.PI - Math.abs(angleBetween(rays[0], rays[rays.length - 1])) < (isExact ? SAME_ARC : STRAIGHT) &&
    Math.abs(first - last) <= SAME_ARC * Math.abs(first);
  return (
    fan.isCurved &&
    sectors.every(isHalf) &&
    (ends
      ? sectors.length === 1 && asWritten(ends[0]) === asWritten(ends[1])
      : sectors.every(({ source }) => asWritten(source) === asWritten(sectors[0].source)))
  );
}

/**
 * Of the vertices through which just one boundary or interface runs: those where it is straight with no switch in its
 * data, and the places of those where its data switches.
 */
function runsOf(
  mesh: Mesh,
  conditionOf: ReadonlyMap<number, Condition>,
  interfaces: ReadonlySet<number>,
): { straight: Set<number>; switching: Set<string> } {
  const edges = edgesOf(mesh);
  const meeting = new Map<number, number[]>();
  for (const edge of new Set([...edges.onBoundary(), ...conditionOf.keys(), ...interfaces])) {
    for (const vertex of edges.ends(edge)) meeting.set(vertex, [...(meeting.get(vertex) ?? []), edge]);
  }
  const branchIn = cached((condition?: Condition) => condition && branchOf(switchesIn(switchingFormulas(condition))));
  const straight = new Set<number>();
  const switching = new Set<string>();
  const middleOf = stationFinder(mesh, [1 / 2]);
  for (const [vertex, own] of meeting) {
    const conditions = own.map((edge) => conditionOf.get(edge));
    if (own.length !== 2 || asWritten(conditions[0]) !== asWritten(conditions[1])) continue;
    const point = vertexPoint(mesh, vertex);
    const branch = branchIn(asWritten(conditions[0]));
    const [first, second] = own.map((edge) => (branch ? valueWith(branch, middleOf(edge)[0]) : 0));
    const [a, b] = own.map((edge) => moved(vertexPoint(mesh, edges.from(edge) + edges.to(edge) - vertex), point, -1));
    const isBentHere = own.some((edge) => isBent(bendOf(mesh, edges.firstFacet[edge])));
    if (first !== second) switching.add(String(point));
    else if (!isBentHere && Math.PI - Math.abs(angleBetween(a, b)) <= COLLINEAR) straight.add(vertex);
  }
  return { straight, switching };
}

/** The inner edges across which the material changes, or a switch in its formulas does. */
export function interfaceEdges({ problem, mesh, materials: { list, ofCell } }: Setting): Set<number> {
  const found = new Set<number>();
  const branches = list.map((material) => branchOf(switchesIn(materialFormulas(material))));
  const kernels = branches.map((branch) => branch && compile([branch]));
  if (list.length === 1 && !kernels[0]) return found;
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  const maps = perKind((kind) => {
    const middles = CORNERS[kind].map((_, side) => facetPoint(kind, side, 1 / 2));
    return new CellMap(mesh, kind, packPoints(pulledInside(CORNERS[kind], middles, BESIDE)));
  });
  const values = new Float64Array(4);
  const branchBeside = (facet: number): number => {
    const map = maps(kindOf(mesh, facet >> 2));
    map.reinit(facet >> 2);
    kernels[ofCell[facet >> 2]]?.(map.points, values);
    return values[facet & 3];
  };
  for (let edge = 0; edge < count; edge++) {
    if (secondFacet[edge] < 0) continue;
    const a = ofCell[firstFacet[edge] >> 2];
    const b = ofCell[secondFacet[edge] >> 2];
    // The materials past those of the regions blend two, whose border runs inside the cell.
    if (
      a === b
        ? kernels[a] && branchBeside(firstFacet[edge]) !== branchBeside(secondFacet[edge])
        : Math.max(a, b) <= problem.regions.length
    ) {
      found.add(edge);
    }
  }
  return found;
}

/** The sum of the angles of a sector's cells. */
export const angleOf = ({ rays }: Sector): number =>
  sumOf(rays.slice(1).entries(), ([k, ray]) => Math.abs(angleBetween(rays[k], ray)));

/** A point just inside a sector, off its lines of symmetry. */
export function insideSector({ point, rays: [a, b] }: Sector, distance: number): Point {
  const turn = 0.41 * Math.abs(angleBetween(a, b));
  const cos = distance * Math.cos(turn);
  const sin = distance * Math.sin(turn);
  return [point[0] + cos * a[0] - sin * a[1], point[1] + sin * a[0] + cos * a[1]];
}

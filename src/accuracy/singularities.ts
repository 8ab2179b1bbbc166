import { compile } from '../expression/compile.js';
import { differentiate } from '../expression/differentiate.js';
import type { Expression } from '../expression/tree.js';
import { CORNERS, facetEnds, packPoints, perKind, type Point } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { CellMap } from '../mesh/mapping.js';
import { boundsOf, cornerCount, isCurved, kindOf, STRAIGHT, vertexPoint, type Mesh } from '../mesh/mesh.js';
import { dirichletEdges, type Boundary } from '../problem/boundary.js';
import type { Materials } from '../problem/materials.js';
import type { Setting } from '../problem/setting.js';

/** Near `point` the solution behaves as r^exponent. */
export interface Singularity {
  readonly point: Point;
  readonly exponent: number;
  readonly cause: string;
}

/** A place where a solution may be singular, and a direction from it into the domain. */
interface Suspect extends Singularity {
  readonly inward: Point;
  /** The middle of a boundary edge that ends here. */
  readonly beside?: Point;
}

/** Each costs a few evaluations of the exact solution; a curved interface has one at every vertex. */
const MOST_SUSPECTS = 2000;
/** Keeps the angle at the tip of a slit at 2π, where round-off could make it 0. */
const SLIT_MARGIN = 1e-9;
/** Shares of the domain's size, a decade apart: near enough for the leading term, and far from round-off. */
const RADII = [1e-6, 1e-7, 1e-8];
/** Bounded second derivatives give an exponent of 2, and a power gives the same over both decades. */
const [MOST_EXPONENT, STEADY] = [1.95, 0.02];

/**
 * The strongest singularity of the solution, and the least exponent that the domain allows any solution. An exact
 * solution is examined itself; without one, every corner is taken to be as singular as it can be.
 */
export function findSingularity({ problem, mesh, boundary, materials }: Setting): {
  strongest?: Singularity;
  least: number;
} {
  const exact = problem.exact?.expression;
  const corners = boundaryCorners(mesh, boundary);
  const worst = (list: Singularity[]): Singularity | undefined => list.toSorted((a, b) => a.exponent - b.exponent)[0];
  const possible = worst(corners.filter(({ exponent }) => exponent < 1));
  if (!exact) return { strongest: possible, least: possible?.exponent ?? 1 };

  const exponentAt = exponentFinder(exact, mesh);
  const junctions = materialJunctions(mesh, materials);
  const examine = ({ point, inward, beside, cause }: Suspect): Singularity[] => {
    const exponent = exponentAt(point, inward);
    if (exponent === undefined) return [];
    // Along a whole line, d^λ is as rough as r^(λ − ½) is at a point.
    if (!beside || exponentAt(beside, inward) === undefined) return [{ point, exponent, cause }];
    return [{ point, exponent: exponent - 1 / 2, cause: 'the side that starts at' }];
  };
  const [atCorners, atJunctions] = [corners, junctions].map((list) => list.slice(0, MOST_SUSPECTS).flatMap(examine));
  return {
    strongest: worst([...atCorners, ...atJunctions]),
    least: Math.min(1, possible?.exponent ?? 1, worst(atJunctions)?.exponent ?? 1),
  };
}

/** Where the boundary turns, by an inner angle ω, λ = π/ω; where the kind of condition changes, half that. */
function boundaryCorners(mesh: Mesh, boundary: Boundary): Suspect[] {
  const edges = edgesOf(mesh);
  const fixed = new Set(dirichletEdges(boundary));
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints(CORNERS[kind])));
  const direction = (edge: number, end: number): number => {
    const [cell, facet] = [edges.firstFacet[edge] >> 2, edges.firstFacet[edge] & 3];
    const [from, to] = [2 * edges.from(edge), 2 * edges.to(edge)];
    if (!isCurved(mesh, cell))
      return Math.atan2(mesh.points[to + 1] - mesh.points[from + 1], mesh.points[to] - mesh.points[from]);
    const map = maps(kindOf(mesh, cell));
    map.reinit(cell);
    const [[x0, y0], [x1, y1]] = facetEnds(kindOf(mesh, cell), facet);
    const [a, b, c, d] = map.jacobians.subarray(4 * ((facet + end) % map.count));
    return Math.atan2(c * (x1 - x0) + d * (y1 - y0), a * (x1 - x0) + b * (y1 - y0));
  };
  const outer = edges.onBoundary();
  const arriving = new Map(outer.map((edge) => [edges.to(edge), edge]));
  return outer.flatMap((edge): Suspect[] => {
    const before = arriving.get(edges.from(edge)) ?? edge;
    const leaving = direction(edge, 0);
    const angle = ((direction(before, 1) - leaving + 5 * Math.PI - SLIT_MARGIN) % (2 * Math.PI)) + SLIT_MARGIN;
    const changes = fixed.has(edge) !== fixed.has(before);
    if (!changes && Math.abs(angle - Math.PI) < STRAIGHT) return [];
    const [point, next] = [edges.from(edge), edges.to(edge)].map((vertex) => vertexPoint(mesh, vertex));
    const exponent = Math.PI / angle / (changes ? 2 : 1);
    const reentrant = angle > Math.PI + STRAIGHT;
    return [
      {
        point,
        exponent: exponent > 1 - STRAIGHT / Math.PI ? 1 : exponent,
        cause: reentrant ? 'the re-entrant corner' : changes ? 'the change of boundary condition' : 'the corner',
        inward: [Math.cos(leaving + 0.41 * angle), Math.sin(leaving + 0.41 * angle)],
        beside: [(point[0] + next[0]) / 2, (point[1] + next[1]) / 2],
      },
    ];
  });
}

/** The vertices at which materials meet. */
function materialJunctions(mesh: Mesh, { list, ofCell }: Materials): Suspect[] {
  if (list.length === 1) return [];
  const seen = new Int32Array(mesh.points.length / 2).fill(-1);
  const found = new Set<number>();
  for (let cell = 0; cell < ofCell.length; cell++) {
    for (let k = 4 * cell, end = k + cornerCount(mesh, cell); k < end; k++) {
      const vertex = mesh.corners[k];
      if (seen[vertex] >= 0 && seen[vertex] !== ofCell[cell]) found.add(vertex);
      seen[vertex] = ofCell[cell];
    }
  }
  const cause = 'the meeting of materials';
  return [...found].map((vertex) => ({ point: vertexPoint(mesh, vertex), exponent: 1, cause, inward: [0.8, 0.6] }));
}

/** Second derivatives that grow as r^(λ − 2) give λ; undefined where they stay bounded. */
function exponentFinder(exact: Expression, mesh: Mesh): (point: Point, inward: Point) => number | undefined {
  const [ux, uy] = [differentiate(exact, 'x'), differentiate(exact, 'y')];
  const second = compile([differentiate(ux, 'x'), differentiate(ux, 'y'), differentiate(uy, 'y')]);
  const { left, right, bottom, top } = boundsOf(mesh.points);
  const radii = RADII.map((share) => share * Math.max(right - left, top - bottom));
  const values = new Float64Array(9);
  return ([x, y], [dx, dy]) => {
    second(packPoints(radii.map((r) => [x + r * dx, y + r * dy])), values);
    const sizes = [0, 3, 6].map((k) => Math.hypot(...values.subarray(k, k + 3)));
    const [far, near] = [0, 1].map((k) => 2 - Math.log10(sizes[k + 1] / sizes[k]));
    return near < MOST_EXPONENT && Math.abs(near - far) < STEADY ? near : undefined;
  };
}

// Fits a mesh of triangles to piecewise data. A formula such as "x < 0.3" or abs(x − y) switches between pieces along
// some line, and the method keeps its order of convergence only if the mesh has edges there.

import { edgesOf, lengthOfEdge } from '../../core/mesh/edges.js';
import { cellOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { cross } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { switchesIn, type Switch } from '../../formula/switches.js';
import type { Expression } from '../../formula/tree.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { cutAlongLine, distanceToLine, SNAP_TOLERANCE, splitEdges, type Line } from '../../meshing/refinement/split.js';
import { largestAngleFirst, type Split } from '../../meshing/refinement/subdivide.js';
import { isCurvedEdge } from './edge-points.js';
import { hasNormal } from './normals.js';
import { sampledCrossings, SwitchFinder } from './switch-finder.js';

/** Each line costs a pass over the mesh, so any more than this are left to adaptive refinement. */
const MAX_LINES = 100;
/** The rounds of refinement that may be spent on putting vertices at one switch. */
const MAX_ROUNDS = 100;
/** An edge is split only within this fraction of its length from its midpoint. */
const MAX_OFF_CENTRE = 0.3;

/** Cuts a mesh of triangles along every straight line on which one of the formulas switches. */
export function cutAtSwitches(mesh: Mesh, formulas: readonly Expression[]): Mesh {
  const edges = edgesOf(mesh);
  const maxDistance = SNAP_TOLERANCE * extentOf(mesh);
  const isSameLine = (a: Line, b: Line): boolean =>
    Math.abs(distanceToLine(a, ...b.point)) <= maxDistance && Math.abs(cross(a.normal, b.normal)) <= SAME_POINT;
  const lines: Line[] = [];
  for (const formulaSwitch of switchesIn(formulas)) {
    const finder = new SwitchFinder(formulaSwitch);
    for (let edge = 0; edge < edges.count && lines.length < MAX_LINES; edge++) {
      for (const { point } of finder.crossingsOn(mesh, edge)) {
        const line = finder.lineAt(point, lengthOfEdge(mesh, edge));
        if (line && !lines.some((earlier) => isSameLine(earlier, line))) lines.push(line);
      }
    }
  }
  return lines.reduce(cutAlongLine, mesh);
}

/**
 * Refines a mesh of triangles until it has a vertex wherever one of the formulas switches along certain edges, such as
 * those of a boundary condition. `edgesIn` lists these edges on each mesh that arises.
 */
export function splitAtSwitches(
  initialMesh: Mesh,
  formulas: readonly Expression[],
  edgesIn: (mesh: Mesh) => readonly number[],
): Mesh {
  let mesh = initialMesh;
  for (const formulaSwitch of switchesIn(formulas)) {
    const crossingsOn = innerCrossingFinder(formulaSwitch);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const crossings = new Map(edgesIn(mesh).map((edge) => [edge, crossingsOn(mesh, edge)]));
      const refinedMesh = refineTowardCrossings(mesh, crossings);
      if (refinedMesh === mesh) break;
      mesh = refinedMesh;
    }
  }
  return mesh;
}

/**
 * Makes a function that gives the points at which a switch crosses an edge, other than at its ends. The `share` of each
 * is its fraction of the way along the edge.
 */
function innerCrossingFinder(formulaSwitch: Switch): (mesh: Mesh, edge: number) => Split[] {
  // `SwitchFinder` uses interval arithmetic, which needs a straight edge and a formula without the normal.
  const finder = hasNormal(formulaSwitch.step) ? undefined : new SwitchFinder(formulaSwitch);
  return (mesh, edge) => {
    const crossings =
      finder && !isCurvedEdge(mesh, edge)
        ? finder.crossingsOn(mesh, edge)
        : sampledCrossings(mesh, edge, formulaSwitch);
    return crossings.filter(({ share }) => Math.min(share, 1 - share) > SAME_POINT);
  };
}

/**
 * One round of refinement. A split near a vertex, or near another split, would leave a needle-shaped cell. So while
 * any edge has such a crossing, its cell is cut into four, which moves the crossing toward the middle of an edge. Once
 * none has, all the edges are split. If there is nothing to change, this returns the same mesh.
 */
function refineTowardCrossings(mesh: Mesh, crossingsByEdge: ReadonlyMap<number, readonly Split[]>): Mesh {
  const splits = new Map<number, Split>();
  const cellsToQuarter: number[] = [];
  for (const [edge, crossings] of crossingsByEdge) {
    if (crossings.length === 0) continue;
    if (crossings.length > 1 || Math.abs(crossings[0].share - 1 / 2) > MAX_OFF_CENTRE) {
      cellsToQuarter.push(cellOfFacet(edgesOf(mesh).firstFacet[edge]));
    } else {
      splits.set(edge, crossings[0]);
    }
  }
  if (cellsToQuarter.length > 0) return bisect(mesh, /* to halve */ [], cellsToQuarter);
  return largestAngleFirst(splitEdges(mesh, splits));
}

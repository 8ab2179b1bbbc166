// Finds the edges and vertices of a mesh that periodic and floating conditions tie together. This needs no basis;
// conditions/ties.ts turns the result into constraints on the dofs.
//
// On a floating boundary u is one unknown constant, as on an isolated conductor. A part of the boundary is a condition
// with its edges.

import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { VertexClasses } from '../../meshing/queries/joined-vertices.js';
import type { Boundary, BoundaryPart } from './boundary.js';
import { matchSides, type PeriodicLink } from './periodic.js';
import { prescribesTrace, type Condition } from './problem.js';

type VertexPair = readonly [number, number];

/** What periodic and floating conditions join on a mesh. */
export interface Ties {
  /** The pairs of edges that periodic conditions identify. */
  readonly links: readonly PeriodicLink[];
  /** The parts of the boundary on each of which u is one unknown constant. */
  readonly floating: readonly BoundaryPart[];
  /** For each periodic edge, the other edge of its pair. */
  readonly mates: ReadonlyMap<number, number>;
  /** Pairs of vertices at which u is the same, but for the jump of a periodic condition. */
  readonly vertices: readonly VertexPair[];
}

/**
 * Finds the ties of a boundary. It refuses periodic sides whose vertices do not match, and a floating part that is not
 * free to float.
 */
export function tiesOf({ parts }: Boundary, mesh: Mesh): Ties {
  const { links, missing } = matchSides(parts, mesh);
  if (missing.length > 0) {
    const { point, condition } = missing[0];
    throw new InputError(
      `${condition.place}: the nodes of "${condition.name}" and "${condition.partner}" do not match: ` +
        `there is none at ${pointText(...point)}. ` +
        "Give both sides the same nodes, with Gmsh's Periodic Curve or with no distortion.",
    );
  }
  const edges = edgesOf(mesh);
  const mates = new Map<number, number>();
  const vertices: VertexPair[] = [];
  for (const { edge, mate } of links) {
    mates.set(edge, mate).set(mate, edge);
    // The two edges run in opposite directions.
    vertices.push([edges.from(edge), edges.to(mate)], [edges.to(edge), edges.from(mate)]);
  }

  const floating = parts.filter((part) => part.condition.kind === 'floating' && part.edges.length > 0);
  if (floating.length > 0) checkFloatingPartsAreFree(parts, mesh, vertices);
  for (const part of floating) {
    const firstVertex = edges.from(part.edges[0]);
    for (const vertex of verticesOf(part, mesh)) vertices.push([vertex, firstVertex]);
  }
  return { links, floating, mates, vertices };
}

/** Both ends of each edge of a part, with repeats. */
function verticesOf({ edges }: BoundaryPart, mesh: Mesh): number[] {
  return edges.flatMap((edge) => edgesOf(mesh).ends(edge));
}

/**
 * Refuses a floating part that touches a Dirichlet part or another floating one, directly or through a periodic pair.
 * It would take the value of that part, whatever flux the user gave it.
 */
function checkFloatingPartsAreFree(
  parts: readonly BoundaryPart[],
  mesh: Mesh,
  periodicPairs: readonly VertexPair[],
): void {
  const vertexClasses = new VertexClasses(mesh, periodicPairs);
  const conditionOfClass = new Map<number, Condition>();
  for (const part of parts) {
    const { condition } = part;
    if (!prescribesTrace(condition)) continue;
    for (const vertex of verticesOf(part, mesh)) {
      const root = vertexClasses.rootOf(vertex);
      const earlier = conditionOfClass.get(root);
      conditionOfClass.set(root, condition);
      if (!earlier || earlier === condition) continue;
      if (condition.kind === 'floating') throw touchingError(condition, earlier, mesh, vertex);
      if (earlier.kind === 'floating') throw touchingError(earlier, condition, mesh, vertex);
    }
  }
}

function touchingError(floating: Condition, touched: Condition, mesh: Mesh, vertex: number): InputError {
  return new InputError(
    `${floating.place}: "${floating.name}" touches "${touched.name}" at ${pointText(...vertexPoint(mesh, vertex))}, ` +
      'so it has no value of its own to float at; part them, or give both one condition.',
  );
}

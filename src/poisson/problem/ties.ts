import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { Joined } from '../../meshing/queries/joined-vertices.js';
import type { Boundary, BoundaryPart } from './boundary.js';
import { matchSides, type Link } from './periodic.js';
import { holdsTrace, type Condition } from './problem.js';

/** What floating and periodic conditions join on a mesh. */
export interface Ties {
  readonly links: readonly Link[];
  readonly floating: readonly BoundaryPart[];
  /** For each edge of a link, the other. */
  readonly mates: ReadonlyMap<number, number>;
  /** Pairs of vertices at which u is the same but for a given jump. */
  readonly vertices: readonly (readonly [number, number])[];
}

export function tiesOf({ parts }: Boundary, mesh: Mesh): Ties {
  const { links, missing } = matchSides(parts, mesh);
  for (const { point, condition } of missing.slice(0, 1)) {
    throw new InputError(
      `${condition.place}: the nodes of "${condition.name}" and "${condition.partner}" do not match: there is none at ${pointText(...point)}. ` +
        "Give both sides the same nodes, with Gmsh's Periodic Curve or with no distortion.",
    );
  }
  const edges = edgesOf(mesh);
  const floating = parts.filter(({ condition, edges: own }) => condition.kind === 'floating' && own.length > 0);
  const vertices = [
    ...links.flatMap(({ edge, mate }) => [
      [edges.from(edge), edges.to(mate)] as const,
      [edges.to(edge), edges.from(mate)] as const,
    ]),
    ...floating.flatMap(({ edges: own }) =>
      own.flatMap((edge) => edges.ends(edge)).map((vertex) => [vertex, edges.from(own[0])] as const),
    ),
  ];
  if (floating.length > 0) checkApart(parts, mesh, vertices.slice(0, 2 * links.length));
  const mates = new Map(links.flatMap(({ edge, mate }) => [[edge, mate] as const, [mate, edge] as const]));
  return { links, floating, mates, vertices };
}

/** A floating boundary that touches a held one takes its value, whatever the flow. */
function checkApart(parts: readonly BoundaryPart[], mesh: Mesh, pairs: Ties['vertices']): void {
  const edges = edgesOf(mesh);
  const joined = new Joined(mesh, pairs);
  const holders = new Map<number, Condition>();
  for (const { condition, edges: own } of parts.filter((part) => holdsTrace(part.condition))) {
    for (const vertex of own.flatMap((edge) => edges.ends(edge))) {
      const other = holders.get(joined.rootOf(vertex)) ?? condition;
      holders.set(joined.rootOf(vertex), condition);
      const [loose, held] = condition.kind === 'floating' ? [condition, other] : [other, condition];
      if (other === condition || loose.kind !== 'floating') continue;
      throw new InputError(
        `${loose.place}: "${loose.name}" touches "${held.name}" at ${pointText(...vertexPoint(mesh, vertex))}, so it has no value of its own to float at; part them, or give both one condition.`,
      );
    }
  }
}

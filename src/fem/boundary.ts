import { at, InputError, type Warn } from '../base/errors.js';
import { findName, unknownName } from '../base/names.js';
import { counted } from '../base/text.js';
import { edgesOf } from '../mesh/edges.js';
import type { Group, Mesh } from '../mesh/mesh.js';
import { JUST_INSIDE } from './cuts.js';
import { findGroups, namesOf } from './groups.js';
import { edgesWhere } from './predicate.js';
import type { Condition } from './problem.js';

export interface Boundary {
  /** Each condition with the edges on which it holds, in the order given. */
  readonly parts: readonly { readonly condition: Condition; readonly edges: readonly number[] }[];
  /** The boundary edges that no condition names. */
  readonly insulated: readonly number[];
}

const REST = 'all';

export function assignConditions(conditions: readonly Condition[], mesh: Mesh, warn: Warn): Boundary {
  const outer = edgesOf(mesh).onBoundary();
  const owner = new Map<number, Condition>();
  const rest = conditions.findLast((condition) => !condition.where && meansRest(condition.name, mesh));
  for (const condition of conditions) {
    if (condition === rest) continue;
    const overridden = new Set<Condition>();
    for (const edge of at(condition.place, () => selectEdges(condition, mesh, warn))) {
      const earlier = owner.get(edge);
      if (earlier) overridden.add(earlier);
      owner.set(edge, condition);
    }
    for (const earlier of overridden) {
      if (sameCondition(earlier, condition)) continue;
      warn(
        `${condition.place}: shares edges with "${earlier.name}"; the later entry, "${condition.name}", holds there.`,
      );
    }
  }
  const unnamed = outer.filter((edge) => !owner.has(edge));
  const edgesOfCondition = new Map(conditions.map((condition) => [condition, condition === rest ? unnamed : []]));
  for (const [edge, condition] of owner) edgesOfCondition.get(condition)?.push(edge);
  return {
    parts: [...edgesOfCondition].map(([condition, edges]) => ({ condition, edges })),
    insulated: rest ? [] : unnamed,
  };
}

export function dirichletEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'dirichlet' ? edges : []));
}

export function edgesOfLine(mesh: Mesh, { members }: Group): number[] {
  const edges = edgesOf(mesh);
  return Array.from({ length: members.length / 2 }, (_, k) => edges.between(members[2 * k], members[2 * k + 1]));
}

function meansRest(name: string, mesh: Mesh): boolean {
  return name === REST || (name.toLowerCase() === REST && !findName(name, namesOf(mesh.lines)));
}

function selectEdges({ name, kind, where }: Condition, mesh: Mesh, warn: Warn): readonly number[] {
  const groups = findGroups(name, mesh.lines);
  if (groups.length === 0 && !where)
    throw new InputError(unknownName(name, [...namesOf(mesh.lines), REST], 'boundary'));
  const named =
    groups.length > 0 ? [...new Set(groups.flatMap((group) => edgesOfLine(mesh, group)))] : edgesOf(mesh).onBoundary();
  const edges = where ? edgesWhere(where.expression, mesh, named) : named;
  if (edges.length === 0) {
    throw new InputError(
      where
        ? `"where" holds on no ${groups.length > 0 ? `edge of "${name}"` : 'boundary edge'}; check it against the coordinates, or use more cells.`
        : `"${name}" lies along no edge of a cell; embed the curve in its surface, and mesh again.`,
    );
  }
  const differs = (along: number): boolean =>
    !!where && String(edgesWhere(where.expression, mesh, named, along)) !== String(edges);
  if (differs(JUST_INSIDE) || differs(1 - JUST_INSIDE)) {
    warn(
      `${where?.place}: it changes partway along an edge, which goes by its middle; choose cells that put a vertex there.`,
    );
  }
  const inner = edges.filter((edge) => edgesOf(mesh).secondSide[edge] >= 0).length;
  if (inner > 0 && kind !== 'dirichlet') {
    throw new InputError(
      `"${name}" has ${counted(inner, 'edge')} inside the domain, where a flux has no outward direction; ` +
        'only a dirichlet condition may name such lines.',
    );
  }
  return edges;
}

function sameCondition(a: Condition, b: Condition): boolean {
  const content = ({ kind, value, alpha }: Condition): string =>
    JSON.stringify([kind, value === 'exact' ? value : value.expression, alpha?.expression]);
  return content(a) === content(b);
}

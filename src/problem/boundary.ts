import { at, InputError } from '../base/errors.js';
import { findName, unknownName } from '../base/names.js';
import { counted } from '../base/text.js';
import { edgesOf, edgesOfSet } from '../mesh/edges.js';
import { findGroups, namesOf } from '../mesh/groups.js';
import type { Mesh } from '../mesh/mesh.js';
import { edgesWhere } from './predicate.js';
import type { Condition } from './problem.js';

/** A condition with the edges on which it holds. */
export interface BoundaryPart {
  readonly condition: Condition;
  readonly edges: readonly number[];
  /** The earlier conditions, with other data, from which it has taken edges. */
  readonly overrides: readonly Condition[];
}

export interface Boundary {
  /** In the order given. */
  readonly parts: readonly BoundaryPart[];
  /** The boundary edges that no condition names. */
  readonly insulated: readonly number[];
}

const REST = 'all';

export function assignConditions(conditions: readonly Condition[], mesh: Mesh): Boundary {
  const owner = new Map<number, Condition>();
  const parts = new Map(
    conditions.map((condition) => [condition, { edges: [] as number[], earlier: new Set<Condition>() }]),
  );
  const rest = conditions.findLast((condition) => !condition.where && meansRest(condition.name, mesh));
  for (const [condition, { earlier }] of parts) {
    for (const edge of condition === rest ? [] : at(condition.place, () => selectEdges(condition, mesh))) {
      earlier.add(owner.get(edge) ?? condition);
      owner.set(edge, condition);
    }
  }
  for (const [edge, condition] of owner) parts.get(condition)?.edges.push(edge);
  const unnamed = edgesOf(mesh)
    .onBoundary()
    .filter((edge) => !owner.has(edge));
  return {
    parts: [...parts].map(([condition, { edges, earlier }]) => ({
      condition,
      edges: condition === rest ? unnamed : edges,
      overrides: [...earlier].filter((other) => !sameCondition(other, condition)),
    })),
    insulated: rest ? [] : unnamed,
  };
}

export function dirichletEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'dirichlet' ? edges : []));
}

export function conditionsByEdge({ parts }: Boundary): Map<number, Condition> {
  return new Map(parts.flatMap(({ condition, edges }) => edges.map((edge) => [edge, condition] as const)));
}

/** The edges among which a condition's `where` chooses: those of the facet sets with its name, or the whole boundary. */
export function candidateEdges({ name }: Condition, mesh: Mesh): readonly number[] {
  const sets = findGroups(name, mesh.facetSets);
  return sets.length > 0 ? [...new Set(sets.flatMap((set) => edgesOfSet(mesh, set)))] : edgesOf(mesh).onBoundary();
}

function meansRest(name: string, mesh: Mesh): boolean {
  return name === REST || (name.toLowerCase() === REST && !findName(name, namesOf(mesh.facetSets)));
}

function selectEdges(condition: Condition, mesh: Mesh): readonly number[] {
  const { name, kind, where } = condition;
  const isNamed = findGroups(name, mesh.facetSets).length > 0;
  if (!isNamed && !where) throw new InputError(unknownName(name, [...namesOf(mesh.facetSets), REST], 'boundary'));
  const candidates = candidateEdges(condition, mesh);
  const edges = where ? edgesWhere(where.expression, mesh, candidates) : candidates;
  if (edges.length === 0) {
    throw new InputError(
      where
        ? `"where" holds on no ${isNamed ? `edge of "${name}"` : 'boundary edge'}; check it against the coordinates, or use more cells.`
        : `"${name}" lies along no edge of a cell; embed the curve in its surface, and mesh again.`,
    );
  }
  const inner = edges.filter((edge) => edgesOf(mesh).secondFacet[edge] >= 0).length;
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

import { times } from '../../base/arrays.js';
import { at, InputError } from '../../base/errors.js';
import { findName, unknownName } from '../../base/names.js';
import { counted } from '../../base/text.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { findGroups, namesOf } from '../../meshing/queries/groups.js';
import { isAxisEdge } from './axis.js';
import { hasNormal, withoutNormals } from './normals.js';
import { edgesWhere } from './predicate.js';
import { amountOf, type Condition } from './problem.js';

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
  const unnamed = outerEdges(mesh).filter((edge) => !owner.has(edge));
  return {
    parts: [...parts].flatMap(([condition, { edges, earlier }]) => {
      const overrides = [...earlier].filter((other) => !sameCondition(other, condition));
      return withoutNormals(condition, condition === rest ? unnamed : edges, mesh).map((part, k) => ({
        ...part,
        overrides: k === 0 ? overrides : [],
      }));
    }),
    insulated: rest ? [] : unnamed,
  };
}

/** The edges of the boundary. The axis of a body of revolution is inside it. */
export function outerEdges(mesh: Mesh): readonly number[] {
  const edges = edgesOf(mesh).onBoundary();
  return mesh.isRevolved ? edges.filter((edge) => !isAxisEdge(mesh, edge)) : edges;
}

/** The edges on which a constraint, and not the data, decides the flux. */
export function constrainedEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'natural' ? [] : edges));
}

export function dirichletEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'dirichlet' ? edges : []));
}

export function conditionsByEdge({ parts }: Boundary): Map<number, Condition> {
  return new Map(parts.flatMap(({ condition, edges }) => edges.map((edge) => [edge, condition] as const)));
}

/** The edges among which a condition's `where` chooses: those of the facet sets with its name, or else the boundary or all that are inside. */
export function candidateEdges({ name, interior }: Condition, mesh: Mesh): readonly number[] {
  const sets = findGroups(name, mesh.facetSets);
  const edges = edgesOf(mesh);
  const named = sets.length > 0 ? [...new Set(sets.flatMap((set) => edgesOfSet(mesh, set)))] : undefined;
  const all = named ?? (interior ? times(edges.count, Number) : edges.onBoundary());
  return interior === undefined ? all : all.filter((edge) => edges.secondFacet[edge] >= 0 === interior);
}

export function meansRest(name: string, mesh: Mesh): boolean {
  return name === REST || (name.toLowerCase() === REST && !findName(name, namesOf(mesh.facetSets)));
}

function selectEdges(condition: Condition, mesh: Mesh): readonly number[] {
  const { name, where, interior } = condition;
  const isNamed = findGroups(name, mesh.facetSets).length > 0;
  if (!isNamed && !where) {
    const hint = condition.indentAdvice ? ` If this line is out of step, ${condition.indentAdvice}.` : '';
    throw new InputError(unknownName(name, [...namesOf(mesh.facetSets), REST], 'boundary') + hint);
  }
  const candidates = candidateEdges(condition, mesh);
  const edges = where ? edgesWhere(where.expression, mesh, candidates) : candidates;
  if (edges.length === 0) {
    throw new InputError(
      where
        ? `"where" holds on no ${isNamed ? `edge of "${name}"` : interior ? 'inner edge' : 'boundary edge'}; check it against the coordinates, or use more cells${isNamed ? '' : interior ? ', or draw the line in "geometry"' : '. For a line inside the domain, add interior: true'}.`
        : interior !== undefined
          ? `"${name}" has no edge ${interior ? 'inside the domain' : 'on the boundary'}; remove "interior".`
          : `"${name}" lies along no edge of a cell; embed the curve in its surface, and mesh again.`,
    );
  }
  const inner = edges.filter((edge) => edgesOf(mesh).facets(edge).length > 1).length;
  if (inner > 0) checkInner(condition, inner, inner === edges.length);
  const offAxis = mesh.isRevolved ? edges.filter((edge) => !isAxisEdge(mesh, edge)) : edges;
  if (offAxis.length === 0 && !isInsulating(condition) && !condition.isDerived) {
    throw new InputError(
      `"${name}" lies on the axis, which has no area, so no condition can act there; remove it, or give the body a thin bore.`,
    );
  }
  return offAxis;
}

const isInsulating = (condition: Condition): boolean =>
  condition.kind === 'natural' && !condition.alpha && amountOf(condition) === 0;

/** A line inside the domain can hold a value, float, or be a source. It has no outward direction. */
function checkInner(condition: Condition, count: number, isAll: boolean): void {
  const obstacle = obstacleInside(condition, isAll);
  if (!obstacle) return;
  throw new InputError(
    `"${condition.name}" has ${counted(count, 'edge')} inside the domain, where there is no outward direction, ` +
      `which ${obstacle.subject}. ${isAll ? obstacle.remedy : 'Add interior: false to leave them out.'}`,
  );
}

/** What in a condition needs an outward direction, and what to do if all its edges are inside the domain. */
function obstacleInside(
  { kind, value, alpha, isInsulated }: Condition,
  isAll: boolean,
): { subject: string; remedy: string } | undefined {
  const remedy = 'Make the line a slit or the shape a hole, or give it a dirichlet, floating or neumann condition.';
  if (kind === 'periodic') return { subject: 'a periodic condition needs', remedy: 'Name a side of the boundary.' };
  if (alpha) return { subject: 'a robin or convection condition needs', remedy };
  if (value === 'exact') {
    return {
      subject: 'a flux derived from "exact" needs',
      remedy: 'Make the line a slit, or give its source for each unit of length as a formula.',
    };
  }
  if (hasNormal(value.expression)) {
    return {
      subject: 'nx and ny need',
      remedy: 'Write the normal in x and y: on a circle of radius R about (a, b), nx is (x - a)/R and ny is (y - b)/R.',
    };
  }
  return isAll && isInsulated ? { subject: 'an insulated side needs', remedy } : undefined;
}

function sameCondition(a: Condition, b: Condition): boolean {
  const content = ({ kind, value, alpha }: Condition): string =>
    JSON.stringify([kind, value === 'exact' ? value : value.expression, alpha?.expression]);
  return content(a) === content(b);
}

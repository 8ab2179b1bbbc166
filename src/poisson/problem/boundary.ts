// Decides which condition applies on each edge of a mesh, and refuses a condition that cannot apply where it is put.
//
// A facet set is a named group of edges of the mesh. A condition selects edges by such a name, by its predicate
// `where`, or by both. A natural condition is a Neumann or Robin one, and on a floating boundary u is one unknown
// constant. `atPlace` puts a position in the user's file before the message of an error.

import { times } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import { findName, unknownNameMessage } from '../../base/names.js';
import { countWithNoun } from '../../base/text.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { findGroups, namesOf } from '../../meshing/queries/groups.js';
import { isAxisEdge } from './axis.js';
import { hasNormal, withoutNormals } from './normals.js';
import { edgesWhere } from './predicate.js';
import { constantValueOfCondition, type Condition } from './problem.js';

/** A condition with the edges on which it applies. */
export interface BoundaryPart {
  readonly condition: Condition;
  readonly edges: readonly number[];
  /** The earlier conditions, with other data, from which this one has taken edges. */
  readonly overrides: readonly Condition[];
}

/** The conditions of a problem on a mesh. No edge is in two parts. */
export interface Boundary {
  /** They are in the order in which the user wrote the conditions. */
  readonly parts: readonly BoundaryPart[];
  /** The boundary edges that no condition selects, on which (K∇u)·n = 0. */
  readonly insulated: readonly number[];
}

/** The name of the condition that takes the boundary edges which no other condition selects. */
const REST = 'all';

/** Gives each edge to the last condition that selects it, and the remaining boundary edges to `all`. */
export function assignConditions(conditions: readonly Condition[], mesh: Mesh): Boundary {
  const restCondition = conditions.findLast((condition) => !condition.where && meansRest(condition.name, mesh));
  const claims = new Map(
    conditions.map((condition) => [condition, { edges: [] as number[], displaced: new Set<Condition>() }]),
  );
  const conditionOfEdge = new Map<number, Condition>();
  for (const [condition, { displaced }] of claims) {
    if (condition === restCondition) continue;
    for (const edge of atPlace(condition.place, () => selectEdges(condition, mesh))) {
      const earlier = conditionOfEdge.get(edge);
      if (earlier) displaced.add(earlier);
      conditionOfEdge.set(edge, condition);
    }
  }
  for (const [edge, condition] of conditionOfEdge) claims.get(condition)?.edges.push(edge);
  const unclaimed = outerEdges(mesh).filter((edge) => !conditionOfEdge.has(edge));

  const parts: BoundaryPart[] = [];
  for (const [condition, { edges, displaced }] of claims) {
    const overrides = [...displaced].filter((earlier) => !haveSameData(earlier, condition));
    // A condition whose data uses the normal is split into pieces whose data is in x and y alone.
    const pieces = withoutNormals(condition, condition === restCondition ? unclaimed : edges, mesh);
    // Only the first piece lists the overrides, so that the user is told of them once.
    pieces.forEach((piece, k) => parts.push({ ...piece, overrides: k === 0 ? overrides : [] }));
  }
  return { parts, insulated: restCondition ? [] : unclaimed };
}

/** The edges of the boundary. The axis of a body of revolution is inside the body, and so is left out. */
export function outerEdges(mesh: Mesh): readonly number[] {
  return withoutAxis(mesh, edgesOf(mesh).onBoundary());
}

function withoutAxis(mesh: Mesh, edges: readonly number[]): readonly number[] {
  return mesh.isRevolved ? edges.filter((edge) => !isAxisEdge(mesh, edge)) : edges;
}

/** The Dirichlet, floating and periodic edges. Their flux is the reaction to a constraint, and is not given as data. */
export function constrainedEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'natural' ? [] : edges));
}

export function dirichletEdges({ parts }: Boundary): number[] {
  return parts.flatMap(({ condition, edges }) => (condition.kind === 'dirichlet' ? edges : []));
}

export function conditionsByEdge({ parts }: Boundary): Map<number, Condition> {
  return new Map(parts.flatMap(({ condition, edges }) => edges.map((edge) => [edge, condition] as const)));
}

/**
 * The edges among which the `where` of a condition chooses. They are those of the facet sets with its name. If there is
 * no such set they are the boundary edges, or the inner edges for a condition that is `interior`.
 */
export function candidateEdges({ name, interior }: Condition, mesh: Mesh): readonly number[] {
  const sets = findGroups(name, mesh.facetSets);
  const edges = edgesOf(mesh);
  let candidates: readonly number[];
  if (sets.length > 0) candidates = [...new Set(sets.flatMap((set) => edgesOfSet(mesh, set)))];
  else if (interior) candidates = times(edges.count, (edge) => edge);
  else candidates = edges.onBoundary();
  return interior === undefined ? candidates : candidates.filter((edge) => isInnerEdge(mesh, edge) === interior);
}

const isInnerEdge = (mesh: Mesh, edge: number): boolean => edgesOf(mesh).secondFacet[edge] >= 0;

/** Whether a name stands for the rest of the boundary. "All" and "ALL" do too, unless a facet set has that name. */
export function meansRest(name: string, mesh: Mesh): boolean {
  return name === REST || (name.toLowerCase() === REST && !findName(name, namesOf(mesh.facetSets)));
}

/** The edges that a condition selects, before later conditions take any of them. */
function selectEdges(condition: Condition, mesh: Mesh): readonly number[] {
  const { name, where } = condition;
  const namesFacetSet = findGroups(name, mesh.facetSets).length > 0;
  if (!namesFacetSet && !where) {
    const hint = condition.indentAdvice ? ` If this line is out of step, ${condition.indentAdvice}.` : '';
    throw new InputError(unknownNameMessage(name, [...namesOf(mesh.facetSets), REST], 'boundary') + hint);
  }
  const candidates = candidateEdges(condition, mesh);
  const edges = where ? edgesWhere(where.expression, mesh, candidates) : candidates;
  if (edges.length === 0) throw new InputError(emptySelectionText(condition, namesFacetSet));
  checkInnerEdges(condition, edges, mesh);

  const offAxis = withoutAxis(mesh, edges);
  // Symmetry makes the flux 0 on the axis, so a condition that says the same does no harm there. Nor does one that is
  // derived from the exact solution.
  if (offAxis.length === 0 && !hasZeroFlux(condition) && !condition.isDerived) {
    throw new InputError(
      `"${name}" lies on the axis, which has no area, so no condition can act there; ` +
        'remove it, or give the body a thin bore.',
    );
  }
  return offAxis;
}

/** The message for a condition that selects no edge. */
function emptySelectionText({ name, where, interior }: Condition, namesFacetSet: boolean): string {
  if (where) {
    const remedy = 'check it against the coordinates, or use more cells';
    if (namesFacetSet) return `"where" holds on no edge of "${name}"; ${remedy}.`;
    if (interior) return `"where" holds on no inner edge; ${remedy}, or draw the line in "geometry".`;
    return `"where" holds on no boundary edge; ${remedy}. For a line inside the domain, add interior: true.`;
  }
  if (interior === undefined) {
    return `"${name}" lies along no edge of a cell; embed the curve in its surface, and mesh again.`;
  }
  return `"${name}" has no edge ${interior ? 'inside the domain' : 'on the boundary'}; remove "interior".`;
}

const hasZeroFlux = (condition: Condition): boolean =>
  condition.kind === 'natural' && !condition.alpha && constantValueOfCondition(condition) === 0;

/**
 * Refuses a condition that needs an outward normal, if some of its edges are inside the domain. An inner line can have
 * a Dirichlet value, float, or be a line source.
 */
function checkInnerEdges(condition: Condition, edges: readonly number[], mesh: Mesh): void {
  const innerCount = edges.filter((edge) => isInnerEdge(mesh, edge)).length;
  if (innerCount === 0) return;
  const isWhollyInside = innerCount === edges.length;
  const need = needForNormal(condition, isWhollyInside);
  if (!need) return;
  throw new InputError(
    `"${condition.name}" has ${countWithNoun(innerCount, 'edge')} inside the domain, where there is no outward ` +
      `direction, which ${need.clause}. ${isWhollyInside ? need.remedy : 'Add interior: false to leave them out.'}`,
  );
}

/** Says what in a condition needs an outward normal, if anything, and what to do if all its edges are inner ones. */
function needForNormal(
  { kind, value, alpha, isInsulated }: Condition,
  isWhollyInside: boolean,
): { clause: string; remedy: string } | undefined {
  const remedy = 'Make the line a slit or the shape a hole, or give it a dirichlet, floating or neumann condition.';
  if (kind === 'periodic') return { clause: 'a periodic condition needs', remedy: 'Name a side of the boundary.' };
  if (alpha) return { clause: 'a robin or convection condition needs', remedy };
  if (value === 'exact') {
    return {
      clause: 'a flux derived from "exact" needs',
      remedy: 'Make the line a slit, or give its source for each unit of length as a formula.',
    };
  }
  if (hasNormal(value.expression)) {
    return {
      clause: 'nx and ny need',
      remedy: 'Write the normal in x and y: on a circle of radius R about (a, b), nx is (x - a)/R and ny is (y - b)/R.',
    };
  }
  // On an inner line, a flux of 0 is no condition at all, whereas the user expects a barrier.
  return isWhollyInside && isInsulated ? { clause: 'an insulated side needs', remedy } : undefined;
}

function haveSameData(a: Condition, b: Condition): boolean {
  const dataText = ({ kind, value, alpha }: Condition): string =>
    JSON.stringify([kind, value === 'exact' ? value : value.expression, alpha?.expression]);
  return dataText(a) === dataText(b);
}

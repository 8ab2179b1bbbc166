import { layoutOf } from '../basis/layout.js';
import { compile } from '../expression/compile.js';
import { CENTRE } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { kindOf } from '../mesh/mesh.js';
import { dirichletEdges, edgesOfLine } from './boundary.js';
import { findGroups } from './groups.js';
import { naturalData, type Setting } from './natural.js';
import { sideRules } from './side-rule.js';
import { Sampler, type Solution } from './solution.js';
import type { Space } from './space.js';

/** By vertex: a(u, φ) − l(φ) for its hat function φ, which is the flux through the Dirichlet edges there against φ. */
export type Reactions = Map<number, number>;

/** Gathers the residual, load − A·u, of the fixed coefficients to the vertices. */
export function reactionsOf(
  { mesh, element, rimDofs, rimStride }: Space,
  { boundary }: Setting,
  residual: Float64Array,
): Reactions {
  const reactions: Reactions = new Map();
  const done = new Set<number>();
  const edges = edgesOf(mesh);
  for (const edge of dirichletEdges(boundary)) {
    const [cell, side] = [edges.firstSide[edge] >> 2, edges.firstSide[edge] & 3];
    const { rim, onSide } = layoutOf(element(kindOf(mesh, cell)));
    for (const i of onSide[side]) {
      const dof = rimDofs[cell * rimStride + i];
      if (done.has(dof)) continue;
      done.add(dof);
      const t = rim[i].side === side ? rim[i].t : 1;
      addTo(reactions, edges.from(edge), (t - 1) * residual[dof]);
      addTo(reactions, edges.to(edge), -t * residual[dof]);
    }
  }
  return reactions;
}

/**
 * ∫(K∇u)·n through each named boundary. On Dirichlet edges it comes from the reactions, so the balance closes; the
 * gradient serves only to divide a vertex's reaction between the edges that meet there.
 */
export function boundaryFluxes(solution: Solution, setting: Setting, reactions: Reactions): Record<string, number> {
  const { mesh, boundary } = setting;
  const edges = edgesOf(mesh);
  const names = namedEdges(setting);
  const sides = sideRules(
    mesh,
    (kind) => solution.resolution(kind).degree,
    ({ kind, reference }) => {
      // Just inside the cell, since K may jump across its side.
      const inside = reference.map((value, k) => value + 1e-7 * (CENTRE[kind][k & 1] - value));
      return { onSide: new Sampler(solution, kind, reference), inside: new Sampler(solution, kind, inside) };
    },
  );
  const fluxOfEdge = new Map<number, number>();
  for (const { condition, edges: own } of boundary.parts) {
    if (condition.kind !== 'natural') continue;
    const dataOn = naturalData(condition, setting);
    for (const edge of own) {
      const { rule, onSide } = sides(edges.firstSide[edge]);
      const { alphas, values } = dataOn(rule, edges.firstSide[edge] >> 2);
      onSide.moveTo(edges.firstSide[edge] >> 2);
      fluxOfEdge.set(
        edge,
        rule.weights.reduce((sum, weight, q) => sum + weight * (values[q] - alphas[q] * onSide.values[3 * q]), 0),
      );
    }
  }

  const diffusions = setting.materials.list.map(({ diffusion }) => compile(diffusion.entries));
  /** The flux through an edge against the hat of one end, from the gradient; and the edge's length. */
  const estimate = (edge: number, vertex: number): [flux: number, length: number] => {
    let [flux, length] = [0, 0];
    for (const side of edges.sides(edge)) {
      const { rule, inside } = sides(side);
      const k = new Float64Array(3 * inside.count);
      inside.moveTo(side >> 2);
      diffusions[setting.materials.ofCell[side >> 2]](inside.points, k);
      rule.weights.forEach((weight, q) => {
        const [ux, uy, nx, ny] = [
          inside.values[3 * q + 1],
          inside.values[3 * q + 2],
          rule.normals[2 * q],
          rule.normals[2 * q + 1],
        ];
        const hat = mesh.corners[side] === vertex ? 1 - rule.along[q] : rule.along[q];
        flux +=
          weight * hat * ((k[3 * q] * ux + k[3 * q + 1] * uy) * nx + (k[3 * q + 1] * ux + k[3 * q + 2] * uy) * ny);
        length += weight;
      });
    }
    return [Number.isFinite(flux) ? flux : 0, length];
  };
  const fixedAt = new Map<number, number[]>();
  for (const edge of dirichletEdges(boundary)) {
    for (const vertex of [edges.from(edge), edges.to(edge)])
      fixedAt.set(vertex, [...(fixedAt.get(vertex) ?? []), edge]);
  }
  for (const [vertex, meeting] of fixedAt) {
    const alike = [...names.values()].every((named) =>
      meeting.every((edge) => named.has(edge) === named.has(meeting[0])),
    );
    const parts = meeting.map((edge) => (alike ? [0, 1] : estimate(edge, vertex)));
    const [estimated, length] = [0, 1].map((k) => parts.reduce((sum, part) => sum + part[k], 0));
    const rest = (reactions.get(vertex) ?? 0) - estimated;
    meeting.forEach((edge, k) => addTo(fluxOfEdge, edge, parts[k][0] + (rest * parts[k][1]) / length));
  }
  return Object.fromEntries(
    [...names].map(([name, named]) => [name, [...named].reduce((sum, edge) => sum + (fluxOfEdge.get(edge) ?? 0), 0)]),
  );
}

/** The mesh's lines that are boundary or held fixed, the labels of `where` entries, and `all` for what is left. */
function namedEdges({ mesh, boundary }: Setting): Map<string, Set<number>> {
  const fixed = new Set(dirichletEdges(boundary));
  const names = new Map<string, Set<number>>();
  const add = (name: string, edges: readonly number[]): void => {
    if (edges.length > 0) names.set(name, new Set([...(names.get(name) ?? []), ...edges]));
  };
  for (const line of mesh.lines) {
    add(
      line.name,
      edgesOfLine(mesh, line).filter((edge) => edgesOf(mesh).secondSide[edge] < 0 || fixed.has(edge)),
    );
  }
  for (const { condition, edges } of boundary.parts) {
    if (findGroups(condition.name, mesh.lines).length > 0) continue;
    const named = [...names.values()];
    add(condition.name, condition.where ? edges : edges.filter((edge) => !named.some((set) => set.has(edge))));
  }
  return names;
}

export function addTo(totals: Map<number, number>, key: number, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}

import type { FacetTerms } from '../../backends/forms/facet-terms.js';
import { coefficientOf } from '../../backends/forms/formula-form.js';
import { addTo, sumOf } from '../../base/arrays.js';
import { takesLevel } from '../../bases/dofs.js';
import { elementAt, type ElementSpace } from '../../bases/space.js';
import { facetValuesOf } from '../../bases/values.js';
import { VALUE } from '../../core/form.js';
import { FacetRule, perFacet } from '../../core/mapped-rule.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellOfFacet, endOfFacet } from '../../core/mesh/mesh.js';
import { CENTRE } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { findGroups } from '../../meshing/queries/groups.js';
import { SolutionValues, type Solution } from '../../solution/solution.js';
import { constrainedEdges, outerEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';
import { constrainedEdgeFluxes, type EdgeEnd, type ShareEstimate, type VertexFluxes } from './flux-shares.js';

/** K may jump across a facet, so it is taken this share of the way to the cell's centre. */
const OFF_THE_FACET = 1e-7;

/** Gathers the nodal fluxes of the values on constrained edges to the vertices. With no dofs there, it adds them to `ofEdges`. */
export function vertexFluxes(
  space: ElementSpace,
  { boundary }: Setting,
  nodalFluxes: ReadonlyMap<number, number>,
  ofEdges: Map<number, number>,
): VertexFluxes {
  const fluxes = new Map<number, number>();
  const done = new Set<number>();
  const edges = edgesOf(space.mesh);
  for (const edge of constrainedEdges(boundary)) {
    for (const facet of edges.facets(edge)) {
      const { onFacet, skeleton } = elementAt(space, facet >> 2);
      for (const { i, t } of onFacet[facet & 3]) {
        const dof = space.cellDofs[space.cellStart[facet >> 2] + i];
        if (done.has(dof) || !takesLevel(skeleton[i])) continue;
        done.add(dof);
        if (skeleton.every(({ entity }) => entity === 'edge')) {
          addTo(ofEdges, edge, nodalFluxes.get(dof) ?? 0);
          continue;
        }
        addTo(fluxes, space.mesh.corners[facet], (1 - t) * (nodalFluxes.get(dof) ?? 0));
        addTo(fluxes, endOfFacet(space.mesh, facet), t * (nodalFluxes.get(dof) ?? 0));
      }
    }
  }
  return fluxes;
}

/** ∫(K∇u)·n = ∫(g − α·u) on each edge with a Neumann or Robin condition. */
export function naturalFluxes({ mesh, blocks }: Solution, facetTerms: readonly FacetTerms[]): Map<number, number> {
  const rulesOn = perFacet(blocks, (element, facet) => {
    const rule = new FacetRule(mesh, element, facet);
    return { rule, computed: new SolutionValues(mesh, element, rule.reference.points) };
  });
  return new Map(
    facetTerms.map(({ facet, bilinear, linear }) => {
      const { rule, computed } = rulesOn(facet);
      const alpha = coefficientOf(bilinear, VALUE, VALUE);
      const g = coefficientOf(linear, VALUE);
      rule.reinit(cellOfFacet(facet));
      computed.reinit(cellOfFacet(facet));
      const density = (q: number): number => (g ? g[q] : 0) - (alpha ? alpha[q] * computed.values[3 * q] : 0);
      return [edgesOf(mesh).edgeOf(facet), sumOf(rule.weights.keys(), (q) => rule.weights[q] * density(q))];
    }),
  );
}

/**
 * ∫(K∇u)·n through each named boundary, and through each edge. On constrained edges it comes from the vertices' fluxes,
 * so the balance closes; the gradient serves only to divide a vertex's flux between edges of different names that meet
 * there. `oneWayFlow` adds up the sizes of those that mostly go one way, which cannot be what round-off leaves of a 0.
 */
export function namedFluxes(
  solution: Solution,
  setting: Setting,
  atVertices: VertexFluxes,
  natural: ReadonlyMap<number, number> = new Map(),
  space?: ElementSpace,
): { fluxes: Record<string, number>; ofEdges: ReadonlyMap<number, number>; oneWayFlow: number } {
  const names = namedEdges(setting);
  const labels = new Map<number, string>();
  const addLabel = (edge: number, label: string): unknown => labels.set(edge, `${labels.get(edge) ?? ''} ${label}`);
  [...names.values()].forEach((named, k) => named.forEach((edge) => addLabel(edge, `name ${k}`)));
  setting.boundary.parts.forEach(({ condition, edges }, k) => {
    if (condition.kind === 'periodic') edges.forEach((edge) => addLabel(edge, `periodic ${k}`));
  });
  const estimate = gradientFlux(solution, setting, space && hatsIn(space));
  const ofEdges = constrainedEdgeFluxes(setting, atVertices, (edge) => labels.get(edge), estimate);
  natural.forEach((flux, edge) => addTo(ofEdges, edge, flux));
  const totals = [...names].map(([name, named]) => ({
    name,
    net: sumOf(named, (edge) => ofEdges.get(edge) ?? 0),
    gross: sumOf(named, (edge) => Math.abs(ofEdges.get(edge) ?? 0)),
  }));
  return {
    fluxes: Object.fromEntries(totals.map(({ name, net }) => [name, net])),
    ofEdges,
    oneWayFlow: sumOf(totals, ({ net, gross }) => (2 * Math.abs(net) > gross ? Math.abs(net) : 0)),
  };
}

/** The function by which `vertexFluxes` gathers to one end of a facet, along that. With derivatives as dofs it is not linear. */
function hatsIn(space: ElementSpace): (facet: number, isStart: boolean) => Float64Array {
  const valuesOn = facetValuesOf(space);
  return (facet, isStart) => {
    const { onFacet, skeleton } = elementAt(space, facet >> 2);
    const { size, values, weights } = valuesOn(facet);
    const own = onFacet[facet & 3].filter(({ i }) => takesLevel(skeleton[i]));
    return weights.map((_, q) => sumOf(own, ({ i, t }) => (isStart ? 1 - t : t) * values[q * size + i]));
  };
}

/** Gives the flux through an edge against the hat of one end, from the gradient; and the edge's length. */
function gradientFlux(
  { mesh, blocks }: Solution,
  { materials }: Setting,
  hatOf?: (facet: number, isStart: boolean) => Float64Array,
): (end: EdgeEnd) => ShareEstimate {
  const diffusions = materials.list.map(({ diffusion }) => compile(diffusion.entries));
  const rulesOn = perFacet(blocks, (element, facet) => {
    const rule = new FacetRule(mesh, element, facet);
    const inside = rule.reference.points.map(
      (value, k) => value + OFF_THE_FACET * (CENTRE[element.cell][k & 1] - value),
    );
    return { rule, inside: new SolutionValues(mesh, element, inside), k: new Float64Array(3 * rule.weights.length) };
  });
  return ({ edge, vertex }) => {
    let flux = 0;
    let length = 0;
    for (const facet of edgesOf(mesh).facets(edge)) {
      const { rule, inside, k } = rulesOn(facet);
      rule.reinit(facet >> 2);
      inside.reinit(facet >> 2);
      diffusions[materials.ofCell[facet >> 2]](inside.points, k);
      const isStart = mesh.corners[facet] === vertex;
      const hat = hatOf?.(facet, isStart) ?? rule.along.map((t) => (isStart ? 1 - t : t));
      rule.weights.forEach((ds, q) => {
        const [, ux, uy] = inside.values.subarray(3 * q);
        const [nx, ny] = rule.normals.subarray(2 * q);
        const [xx, xy, yy] = k.subarray(3 * q);
        flux += ds * hat[q] * ((xx * ux + xy * uy) * nx + (xy * ux + yy * uy) * ny);
        length += ds;
      });
    }
    return { flux: Number.isFinite(flux) ? flux : 0, length };
  };
}

/** The facet sets that are boundary or have a condition, the labels of `where` entries, and `all` for what is left. */
export function namedEdges({ mesh, boundary }: Pick<Setting, 'mesh' | 'boundary'>): Map<string, Set<number>> {
  const known = new Set([...outerEdges(mesh), ...boundary.parts.flatMap(({ edges }) => edges)]);
  const names = new Map<string, Set<number>>();
  const add = (name: string, edges: readonly number[]): void => {
    if (edges.length > 0) names.set(name, new Set([...(names.get(name) ?? []), ...edges]));
  };
  for (const set of mesh.facetSets) {
    add(
      set.name,
      edgesOfSet(mesh, set).filter((edge) => known.has(edge)),
    );
  }
  for (const { condition, edges } of boundary.parts) {
    if (findGroups(condition.name, mesh.facetSets).length > 0) continue;
    const named = [...names].flatMap(([name, set]) => (name === condition.name ? [] : set));
    add(condition.name, condition.where ? edges : edges.filter((edge) => !named.some((set) => set.has(edge))));
  }
  return names;
}

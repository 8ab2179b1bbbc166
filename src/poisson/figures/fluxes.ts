// The flux ∫(K∇u)·n ds through each named boundary.
//
// On a Neumann or Robin edge it follows from the data. On a constrained edge (Dirichlet, floating or periodic) it is
// the consistent flux, or reaction: for a basis function φ there, the residual a(u, φ) − l(φ) is ∫(K∇u)·n·φ ds. These
// nodal fluxes converge faster than the gradient does, and balance the sources exactly. They are gathered to the
// vertices here, and flux-shares.ts divides the flux of each vertex among its edges.
//
// On a floating edge u is one unknown constant. A facet is one side of one cell, and starts at the vertex
// `mesh.corners[facet]`.

import type { FacetTerms } from '../../backends/forms/facet-terms.js';
import { coefficientOf } from '../../backends/forms/formula-form.js';
import { addTo, sumOf } from '../../base/arrays.js';
import type { BasisSpace } from '../../bases/space.js';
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

/** K may jump across a facet, so it is evaluated this fraction of the way from the facet to the centre of the cell. */
const INWARD_SHIFT = 1e-7;

/**
 * Gathers the nodal fluxes, which are given by dof, to the vertices. A value or mean at the fraction t along a
 * constrained edge gives 1 − t of its flux to the start, and t to the end. The flux of a dof that belongs to neither
 * end, as with Crouzeix–Raviart or most splines, is added to `edgeFluxes` instead.
 */
export function vertexFluxes(
  space: BasisSpace,
  { boundary }: Setting,
  nodalFluxes: ReadonlyMap<number, number>,
  edgeFluxes: Map<number, number>,
): VertexFluxes {
  const { mesh, cellDofs, cellStart } = space;
  const edges = edgesOf(mesh);
  const fluxes = new Map<number, number>();
  const gatheredDofs = new Set<number>();
  for (const edge of constrainedEdges(boundary)) {
    for (const facet of edges.facets(edge)) {
      const cell = cellOfFacet(facet);
      for (const { i, t } of space.dofsOnFacet(facet)) {
        const dof = cellDofs[cellStart[cell] + i];
        if (gatheredDofs.has(dof)) continue;
        gatheredDofs.add(dof);
        const flux = nodalFluxes.get(dof) ?? 0;
        if (t === undefined) {
          addTo(edgeFluxes, edge, flux);
        } else {
          addTo(fluxes, mesh.corners[facet], (1 - t) * flux);
          addTo(fluxes, endOfFacet(mesh, facet), t * flux);
        }
      }
    }
  }
  return fluxes;
}

/** By edge, the flux ∫(K∇u)·n ds = ∫(g − α·u) ds through each edge with a Neumann or Robin condition. */
export function naturalFluxes({ mesh, blocks }: Solution, facetTerms: readonly FacetTerms[]): Map<number, number> {
  const quadratureOn = perFacet(blocks, (element, side) => {
    const rule = new FacetRule(mesh, element, side);
    return { rule, u: new SolutionValues(mesh, element, rule.reference.points) };
  });
  const fluxes = new Map<number, number>();
  for (const { facet, bilinear, linear } of facetTerms) {
    const { rule, u } = quadratureOn(facet);
    // These are α and g at the quadrature points. `u.values` holds u, ∂u/∂x and ∂u/∂y at each.
    const alpha = coefficientOf(bilinear, VALUE, VALUE);
    const g = coefficientOf(linear, VALUE);
    rule.reinit(cellOfFacet(facet));
    u.reinit(cellOfFacet(facet));
    let flux = 0;
    for (let q = 0; q < rule.weights.length; q++) {
      const robinTerm = alpha ? alpha[q] * u.values[3 * q] : 0;
      flux += rule.weights[q] * ((g ? g[q] : 0) - robinTerm);
    }
    fluxes.set(edgesOf(mesh).edgeOf(facet), flux);
  }
  return fluxes;
}

interface BoundaryFluxes {
  /** The flux through each named boundary. */
  readonly fluxes: Record<string, number>;
  /** The flux through each edge that has a condition. */
  readonly ofEdges: ReadonlyMap<number, number>;
  /** Σ|flux| over the named boundaries whose flux mostly goes one way, and so is not what round-off leaves of a 0. */
  readonly oneWayFlow: number;
}

/**
 * Adds up the fluxes of the vertices and of single edges for each named boundary. The gradient of u serves only to
 * divide the flux of a vertex at which boundaries of different names meet. `space` is the one from which
 * `vertexFluxes` gathered; without it, the fluxes of the vertices are taken to be those of linear hat functions.
 */
export function namedFluxes(
  solution: Solution,
  setting: Setting,
  atVertices: VertexFluxes,
  edgeFluxes: ReadonlyMap<number, number> = new Map(),
  space?: BasisSpace,
): BoundaryFluxes {
  const edgesByName = namedEdges(setting);
  const labels = edgeLabels(setting, edgesByName);
  const estimate = gradientFluxEstimator(solution, setting, space && hatFunctionsOf(space));
  const ofEdges = constrainedEdgeFluxes(setting, atVertices, (edge) => labels.get(edge), estimate);
  edgeFluxes.forEach((flux, edge) => addTo(ofEdges, edge, flux));
  const totals = Array.from(edgesByName, ([name, edges]) => ({
    name,
    net: sumOf(edges, (edge) => ofEdges.get(edge) ?? 0),
    gross: sumOf(edges, (edge) => Math.abs(ofEdges.get(edge) ?? 0)),
  }));
  const oneWayTotals = totals.filter(({ net, gross }) => 2 * Math.abs(net) > gross);
  return {
    fluxes: Object.fromEntries(totals.map(({ name, net }) => [name, net])),
    ofEdges,
    oneWayFlow: sumOf(oneWayTotals, ({ net }) => Math.abs(net)),
  };
}

/** Labels the edges so that two have the same label if they are in the same named boundaries and periodic sides. */
function edgeLabels({ boundary }: Setting, edgesByName: ReadonlyMap<string, Set<number>>): Map<number, string> {
  const periodicSides = boundary.parts.filter(({ condition }) => condition.kind === 'periodic');
  const groups = [...edgesByName.values(), ...periodicSides.map(({ edges }) => edges)];
  const labels = new Map<number, string>();
  groups.forEach((edges, group) => {
    for (const edge of edges) labels.set(edge, `${labels.get(edge) ?? ''} ${group}`);
  });
  return labels;
}

/** Gives the values, at the quadrature points of a facet, of the hat function of its start or of its end. */
type HatFunctions = (facet: number, isStart: boolean) => Float64Array;

/**
 * The hat functions that `vertexFluxes` implies: Σ (1 − tᵢ)·φᵢ for the start and Σ tᵢ·φᵢ for the end, over the values
 * and means on the facet. They are linear for Lagrange elements, but not for elements with derivatives as dofs.
 */
function hatFunctionsOf(space: BasisSpace): HatFunctions {
  const valuesOn = facetValuesOf(space);
  return (facet, isStart) => {
    const { size, values, weights } = valuesOn(facet);
    const shares = space
      .dofsOnFacet(facet)
      .flatMap(({ i, t }) => (t === undefined ? [] : { i, share: isStart ? 1 - t : t }));
    return weights.map((_, q) => sumOf(shares, ({ i, share }) => share * values[q * size + i]));
  };
}

/**
 * Makes a function that computes ∫(K∇u)·n·φ ds over an edge from the gradient of u, where φ is the hat function of one
 * end. On an inner edge, both the flux and the length are summed over the two faces.
 */
function gradientFluxEstimator(
  { mesh, blocks }: Solution,
  { materials }: Setting,
  hatOf?: HatFunctions,
): (end: EdgeEnd) => ShareEstimate {
  const diffusionKernels = materials.list.map(({ diffusion }) => compile(diffusion.entries));
  const quadratureOn = perFacet(blocks, (element, side) => {
    const rule = new FacetRule(mesh, element, side);
    const centre = CENTRE[element.cell];
    const innerPoints = rule.reference.points.map((value, k) => value + INWARD_SHIFT * (centre[k % 2] - value));
    const diffusion = new Float64Array(3 * rule.weights.length);
    return { rule, u: new SolutionValues(mesh, element, innerPoints), diffusion };
  });
  return ({ edge, vertex }) => {
    let flux = 0;
    let length = 0;
    for (const facet of edgesOf(mesh).facets(edge)) {
      const cell = cellOfFacet(facet);
      const { rule, u, diffusion } = quadratureOn(facet);
      rule.reinit(cell);
      u.reinit(cell);
      diffusionKernels[materials.ofCell[cell]](u.points, diffusion);
      const isStart = mesh.corners[facet] === vertex;
      const hat = hatOf?.(facet, isStart) ?? rule.along.map((t) => (isStart ? 1 - t : t));
      rule.weights.forEach((ds, q) => {
        const [, ux, uy] = u.values.subarray(3 * q);
        const [nx, ny] = rule.normals.subarray(2 * q);
        const [xx, xy, yy] = diffusion.subarray(3 * q);
        flux += ds * hat[q] * ((xx * ux + xy * uy) * nx + (xy * ux + yy * uy) * ny);
        length += ds;
      });
    }
    // The formula for K may be infinite or undefined near a facet. An estimate that is not finite is dropped, and the
    // shares at the vertex still add up to its flux.
    return { flux: Number.isFinite(flux) ? flux : 0, length };
  };
}

/**
 * The edges of each boundary whose flux is reported. The names are those of the mesh's facet sets, as far as these lie
 * on the boundary or have a condition; the names of conditions that select their edges by a predicate, `where`; and
 * `all`, for edges with no other.
 */
export function namedEdges({ mesh, boundary }: Pick<Setting, 'mesh' | 'boundary'>): Map<string, Set<number>> {
  const edgesWithFlux = new Set([...outerEdges(mesh), ...boundary.parts.flatMap(({ edges }) => edges)]);
  const edgesByName = new Map<string, Set<number>>();
  const addEdges = (name: string, edges: readonly number[]): void => {
    if (edges.length > 0) edgesByName.set(name, new Set([...(edgesByName.get(name) ?? []), ...edges]));
  };
  for (const set of mesh.facetSets) {
    const edges = edgesOfSet(mesh, set).filter((edge) => edgesWithFlux.has(edge));
    addEdges(set.name, edges);
  }
  for (const { condition, edges } of boundary.parts) {
    // The loop above has covered a condition that is named after a facet set.
    if (findGroups(condition.name, mesh.facetSets).length > 0) continue;
    const otherBoundaries = [...edgesByName].filter(([name]) => name !== condition.name);
    const hasOtherName = (edge: number): boolean => otherBoundaries.some(([, members]) => members.has(edge));
    addEdges(condition.name, condition.where ? edges : edges.filter((edge) => !hasOtherName(edge)));
  }
  return edgesByName;
}

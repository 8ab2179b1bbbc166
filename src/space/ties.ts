import { InputError } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { approximatesCurve } from '../mesh/bends.js';
import { facetPoint, facetTangent, packPoints, SAME_POINT, type Point } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { CellMap, outwardNormal } from '../mesh/mapping.js';
import { STRAIGHT } from '../mesh/mesh.js';
import { amountOf } from '../problem/problem.js';
import type { Ties } from '../problem/ties.js';
import type { ConstraintBuilder, Terms } from './constraints.js';
import { dofsOfCell, elementAt, type Space } from './space.js';

/** Of the jumps and the data: equations that disagree by more contradict each other. */
const CONTRADICTION = 1e-9;

/** Adds the equations of floating and periodic boundaries, after those of Dirichlet data as large as `dataSize`. */
export function constrainTies(
  builder: ConstraintBuilder,
  space: Space,
  { links, floating }: Ties,
  dataSize: number,
): void {
  const edges = edgesOf(space.mesh);
  for (const { edge, mate, condition } of links) {
    const [own, others, jump] = [
      traceOf(space, edges.firstFacet[edge]),
      traceOf(space, edges.firstFacet[mate]),
      amountOf(condition),
    ];
    for (const { t, isValue, terms, point, tolerance } of own) {
      const other = others.find((each) => each.isValue === isValue && Math.abs(each.t + t - 1) < SAME_POINT);
      if (!other)
        throw new InputError(
          `${condition.place}: the basis has other nodes on one side than on the other; use one whose nodes lie symmetrically on each edge.`,
        );
      // The two edges run opposite ways, so their slopes add up to 0.
      const negated = other.terms.map(([dof, factor]) => [dof, isValue ? -factor : factor] as const);
      const misfit = builder.add([...terms, ...negated], isValue ? jump : 0, tolerance);
      if (!isValue || Math.abs(misfit) <= CONTRADICTION * (Math.abs(jump) + dataSize)) continue;
      throw new InputError(
        `${condition.place}: at ${pointText(...point)} the other conditions make u on "${condition.name}" less u on "${condition.partner}" ` +
          `${brief(jump - misfit)}, but the jump is ${brief(jump)}; make them agree.`,
      );
    }
  }
  for (const part of floating) {
    const traces = part.edges.flatMap((edge) => edges.facets(edge)).flatMap((facet) => traceOf(space, facet));
    const [[first]] = (traces.find(({ isValue }) => isValue) ?? traces[0]).terms;
    for (const { isValue, terms, point, tolerance } of traces) {
      const misfit = builder.add(isValue ? [...terms, [first, -1]] : terms, 0, tolerance);
      if (isValue && misfit !== 0)
        throw new InputError(
          `${part.condition.place}: u cannot be one constant on "${part.condition.name}", since a periodic jump acts between its points, as at ${pointText(...point)}; part it from one of those sides.`,
        );
    }
  }
}

/** A functional that decides the trace on a facet: a value, or the slope along the facet. */
interface Trace {
  readonly t: number;
  readonly point: Point;
  readonly isValue: boolean;
  readonly terms: Terms;
  readonly tolerance?: number;
}

function traceOf(space: Space, facet: number): Trace[] {
  const { mesh } = space;
  const [{ onFacet, skeleton, cell: kind }, dofs] = [elementAt(space, facet >> 2), dofsOfCell(space, facet >> 2)];
  const own = onFacet[facet & 3];
  const map = new CellMap(mesh, kind, packPoints(own.map(({ t }) => facetPoint(kind, facet & 3, t))));
  map.reinit(facet >> 2);
  const normals = new Float64Array(2 * own.length);
  return own.flatMap(({ i, t }, q): Trace | [] => {
    const point: Point = [map.points[2 * q], map.points[2 * q + 1]];
    if (skeleton[i].derivative === 'value') return { t, point, isValue: true, terms: [[dofs[i], 1]] };
    if (skeleton[i].derivative !== 'dx') return [];
    outwardNormal(map, facetTangent(kind, facet & 3), q, normals);
    const terms = [[dofs[i], -normals[2 * q + 1]], [dofs[i] + 1, normals[2 * q]]] as const; // prettier-ignore
    return { t, point, isValue: false, terms, tolerance: approximatesCurve(mesh, facet >> 2) ? STRAIGHT : undefined };
  });
}

/** The dofs that are values on an edge. */
export function valueDofsOn(space: Space, edge: number): number[] {
  const facet = edgesOf(space.mesh).firstFacet[edge];
  const [{ onFacet, skeleton }, dofs] = [elementAt(space, facet >> 2), dofsOfCell(space, facet >> 2)];
  return onFacet[facet & 3].flatMap(({ i }) => (skeleton[i].derivative === 'value' ? dofs[i] : []));
}

import { times } from '../../base/arrays.js';
import { orderOf } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { directionOf } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { switchesIn } from '../../formula/switches.js';
import { hasArcs } from '../../meshing/queries/bends.js';
import type { Setting } from '../../poisson/problem/setting.js';

const sharesGradients = ({ skeleton }: Element): boolean =>
  skeleton.some(({ entity, derivative }) => entity === 'vertex' && derivative !== 'value');

const secondDerivativesOf = ({ skeleton }: Element): number =>
  new Set(skeleton.map(({ derivative }) => derivative).filter((derivative) => orderOf(derivative) === 2)).size;

function hasSidesAlongAxes(mesh: Mesh): boolean {
  const isAlong = (edge: number): boolean =>
    Math.min(...directionOf(...endsOfEdge(mesh, edge)).map(Math.abs)) < SAME_POINT;
  return mesh.grid !== undefined || (!mesh.curves && times(edgesOf(mesh).count, Number).every(isAlong));
}

/** The order that is left where cells share derivatives that the solution or the mesh does not suit; else undefined. */
export function limitOfSharedDerivatives(
  name: string,
  elements: readonly Element[],
  setting: Setting,
): { order: number | null; note: string } | undefined {
  const { mesh } = setting;
  if (elements.some(sharesGradients) && mayJump(setting)) {
    const note = `${name} has a continuous gradient at vertices, which the solution has not where K or the flux jumps; there its order falls to 1, so use a Lagrange basis.`;
    return { order: 1, note };
  }
  if (elements.some(sharesGradients) && mesh.curves && !hasArcs(mesh)) {
    const note = `${name} shares gradients at vertices, where the file's curved sides meet at slight angles, so it holds Dirichlet data only roughly there and its order may fall to 2; draw the domain with "geometry", or use a Lagrange basis.`;
    return { order: null, note };
  }
  if (elements.some((element) => secondDerivativesOf(element) % 3 > 0) && !hasSidesAlongAxes(mesh)) {
    const note = `${name} has only some second derivatives, which suit sides along the axes; on these cells no order is promised.`;
    return { order: null, note };
  }
  if (elements.some((element) => secondDerivativesOf(element) > 0) && mayBend(setting)) {
    const note = `${name} has continuous second derivatives at vertices, which the solution has not where f or c jumps, or K has a kink; there its order falls to 2.5, so use a Lagrange basis.`;
    return { order: 2.5, note };
  }
  return undefined;
}

/** Whether an inner line has a condition, or K differs between materials or has a step in its formula. */
function mayJump({ samples, mesh, boundary }: Setting): boolean {
  if (boundary.parts.some(({ edges }) => edges.some((edge) => edgesOf(mesh).secondFacet[edge] >= 0))) return true;
  const diffusions = [...samples.keys()].map(({ diffusion }) => diffusion.entries);
  return (
    new Set(diffusions.map((entries) => JSON.stringify(entries))).size > 1 ||
    switchesIn(diffusions[0]).some(({ isKink }) => !isKink)
  );
}

/** Whether f or c differs between materials or has a step in its formula, or K has a kink in its own. */
function mayBend({ samples }: Setting): boolean {
  const materials = [...samples.keys()];
  const others = materials.map(({ reaction, source }) => [reaction.expression, source.expression]);
  return (
    switchesIn(materials[0].diffusion.entries).length > 0 ||
    switchesIn(others[0]).some(({ isKink }) => !isKink) ||
    others.some((own) =>
      own.some((formula, k) => formula !== others[0][k] && JSON.stringify(formula) !== JSON.stringify(others[0][k])),
    )
  );
}

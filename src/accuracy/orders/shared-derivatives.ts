// The orders that are lost by elements with derivatives among their vertex dofs, such as those of Hermite and Argyris.
// Neighbouring cells share those dofs, so the discrete solution is smoother at vertices than the true one may be.
//
// An element's `skeleton` lists its dofs on vertices and edges. The keys of a setting's `samples` are the materials
// that some cell has. A switch is a place where a formula changes branch, with a jump or a kink.

import { orderOf } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { directionOf } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { switchesIn } from '../../formula/switches.js';
import type { Expression } from '../../formula/tree.js';
import { hasArcs } from '../../meshing/queries/bends.js';
import { rightSideOf } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** A function of two variables has three second derivatives: uxx, uxy and uyy. */
const ALL_SECOND_DERIVATIVES = 3;

/**
 * The order in L2 that is left if the shared derivatives do not suit the solution or the mesh, with a sentence on why.
 * The order is null if none can be promised. The result is undefined if the shared derivatives cost nothing.
 */
export function limitOfSharedDerivatives(
  basisName: string,
  elements: readonly Element[],
  setting: Setting,
): { order: number | null; note: string } | undefined {
  const { mesh } = setting;
  const sharesGradients = elements.some(hasVertexDerivatives);
  const secondDerivativeCounts = elements.map(countSecondDerivatives);

  if (sharesGradients && gradientMayJump(setting)) {
    const note =
      `${basisName} has a continuous gradient at vertices, which the solution has not where K or the flux jumps; ` +
      'there its order falls to 1, so use a Lagrange basis.';
    return { order: 1, note };
  }
  // Curved cells that are not exact arcs are polynomial ones from a mesh file.
  if (sharesGradients && mesh.curves && !hasArcs(mesh)) {
    const note =
      `${basisName} shares gradients at vertices, where the file's curved sides meet at slight angles, so it imposes ` +
      'Dirichlet data only roughly there and its order may fall to 2; draw the domain with "geometry", or use a ' +
      'Lagrange basis.';
    return { order: null, note };
  }
  const hasIncompleteHessian = secondDerivativeCounts.some((count) => count > 0 && count < ALL_SECOND_DERIVATIVES);
  if (hasIncompleteHessian && !hasOnlyEdgesAlongAxes(mesh)) {
    const note =
      `${basisName} has only some second derivatives, which suit sides along the axes; on these cells no order is ` +
      'promised.';
    return { order: null, note };
  }
  if (secondDerivativeCounts.some((count) => count > 0) && secondDerivativesMayJump(setting)) {
    const note =
      `${basisName} has continuous second derivatives at vertices, which the solution has not where f or c jumps, ` +
      'or K has a kink; there its order falls to 2.5, so use a Lagrange basis.';
    return { order: 2.5, note };
  }
  return undefined;
}

function hasVertexDerivatives({ skeleton }: Element): boolean {
  return skeleton.some(({ entity, derivative }) => entity === 'vertex' && derivative !== 'value');
}

/** How many different second derivatives are among the dofs that an element shares with its neighbours. */
function countSecondDerivatives({ skeleton }: Element): number {
  const derivatives = skeleton.map(({ derivative }) => derivative);
  return new Set(derivatives.filter((derivative) => orderOf(derivative) === 2)).size;
}

function hasOnlyEdgesAlongAxes(mesh: Mesh): boolean {
  if (mesh.grid) return true;
  if (mesh.curves) return false;
  for (let edge = 0; edge < edgesOf(mesh).count; edge++) {
    const [dx, dy] = directionOf(...endsOfEdge(mesh, edge));
    if (Math.min(Math.abs(dx), Math.abs(dy)) >= SAME_POINT) return false;
  }
  return true;
}

/** ∇u may jump across an inner line that has a condition, and wherever K jumps. */
function gradientMayJump({ samples, mesh, boundary }: Setting): boolean {
  // An edge on the boundary has no second facet, which is marked by a negative number.
  const isInner = (edge: number): boolean => edgesOf(mesh).secondFacet[edge] >= 0;
  if (boundary.parts.some(({ edges }) => edges.some(isInner))) return true;
  return mayJump([...samples.keys()].map(({ diffusion }) => diffusion.entries));
}

/** The second derivatives of u may jump wherever f or c jumps, or K has a kink. */
function secondDerivativesMayJump({ samples }: Setting): boolean {
  const materials = [...samples.keys()];
  // The first material stands for all, since formulas for K that differ are left to `gradientMayJump`.
  if (switchesIn(materials[0].diffusion.entries).length > 0) return true;
  return mayJump(materials.map((material) => [material.reaction.expression, rightSideOf(material).expression]));
}

/** Whether some coefficients, given by their formulas in each material, have a step or differ between materials. */
function mayJump(formulasByMaterial: readonly (readonly Expression[])[]): boolean {
  const [firstFormulas] = formulasByMaterial;
  // A step in another material makes its formulas differ from the first, which the last test finds.
  if (switchesIn(firstFormulas).some(({ isKink }) => !isKink)) return true;
  const differ = (a: Expression, b: Expression): boolean => a !== b && JSON.stringify(a) !== JSON.stringify(b);
  return formulasByMaterial.some((formulas) => formulas.some((formula, k) => differ(formula, firstFormulas[k])));
}

// Fits the coarsest mesh of a domain to the data of a problem, so that straight jumps and kinks in the data lie on
// edges, and the points where a boundary condition switches are vertices. The data is then smooth on each cell and each
// edge.
//
// A switch is a place where a formula changes branch, as `x < 1` and `abs(x)` do. The `where` of a region or a
// condition is the predicate that selects its cells or edges.

import type { Mesh } from '../../core/mesh/mesh.js';
import { angleSignsIn, switchesIn } from '../../formula/switches.js';
import { apply, createFold, type Expression } from '../../formula/tree.js';
import { withCellKind } from '../../meshing/refinement/refine.js';
import { largestAngleFirst } from '../../meshing/refinement/subdivide.js';
import { candidateEdges } from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { hasNormal } from '../../poisson/problem/normals.js';
import { periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import { switchingFormulas, type Problem } from '../../poisson/problem/problem.js';
import { cutAtSwitches, splitAtSwitches } from '../../poisson/problem/switch-lines.js';

/** The fitted mesh, which has only triangles; or the mesh itself, if no formula of the problem has a switch. */
export function fitMeshToSwitches(problem: Problem, coarsest: Mesh): Mesh {
  const { conditions } = problem;
  const cellFormulas = formulasSwitchingInCells(problem);
  if (switchesIn([...cellFormulas, ...conditions.flatMap(switchingFormulas)]).length === 0) return coarsest;

  // `largestAngleFirst` turns each triangle so that bisection will cut its longest side.
  let mesh = largestAngleFirst(cutAtSwitches(withCellKind(coarsest, 'triangle'), cellFormulas));
  for (const condition of conditions) {
    mesh = splitAtSwitches(mesh, switchingFormulas(condition), (current) => candidateEdges(condition, current));
  }
  return withMatchingSides(mesh, (current) => periodicParts(conditions, current));
}

/**
 * The formulas along whose switches cells must be cut: coefficients, regions, inner lines, and the branch cuts of
 * atan2.
 */
function formulasSwitchingInCells({ material, regions, conditions }: Problem): Expression[] {
  const materials = [material, ...regions.map((region) => region.material)];
  const formulas = [
    ...materials.flatMap(materialFormulas),
    ...regions.flatMap(({ where }) => where?.expression ?? []),
    ...conditions.flatMap(({ where, interior }) => (where && interior ? equationsAsSwitches(where.expression) : [])),
  ];
  return [...formulas, ...angleSignsIn(formulas)];
}

/** For each equation a == b in a predicate, the formula a < b, which switches along the line where a = b. */
function equationsAsSwitches(predicate: Expression): Expression[] {
  const switches: Expression[] = [];
  const visitNodes = createFold<unknown>((node) => {
    const isEquation = node.kind === 'apply' && node.operator === '==';
    // An equation in the normal, nx or ny, describes no line in the plane.
    if (isEquation && !hasNormal(node)) switches.push(apply('<', ...node.operands));
  });
  visitNodes(predicate);
  return switches;
}

// The order that splines lose where they are smoother than the solution. If derivative m of u jumps across a line of
// the grid, splines with m continuous derivatives there have the order m + ½ in L2. Derivative m of u jumps with
// derivative m − 1 of K, and with derivative m − 2 of f or c. A jump of K itself costs nothing, since the splines break
// there.

import { times } from '../../base/arrays.js';
import { pointText } from '../../base/text.js';
import type { Spline } from '../../bases/element.js';
import { SplineGrid } from '../../bases/splines/grid.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { differentiate } from '../../formula/differentiate.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import { add, constant, ZERO, type Expression } from '../../formula/tree.js';
import { pointOnFacet } from '../../meshing/queries/cell-points.js';
import { materialFormulas, rightSideOf } from '../../poisson/problem/coefficients.js';
import { edgesWithJump } from '../../poisson/problem/jumps.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { ExpectedOrder } from './expected-order.js';

/** Formulas grow with each differentiation, so no higher derivative of u is examined. */
const MAX_DERIVATIVE = 4;

/** The lower of the order for a `smooth` solution and the order that the continuity of the splines allows. */
export function limitOrderOfSplines(
  smooth: ExpectedOrder,
  name: string,
  { continuity }: Spline,
  grid: SplineGrid,
  setting: Setting,
): ExpectedOrder {
  const { mesh } = setting;
  if (!smooth.order) return smooth;
  const smoothEdgeAmong = (edges: readonly number[]): number | undefined =>
    edges.find((edge) => !grid.breaksAt(edgesOf(mesh).firstFacet[edge]));
  const placeOf = (edge: number): string => pointText(...pointOnFacet(mesh, edgesOf(mesh).firstFacet[edge], 1 / 2));

  for (let m = 2; m <= Math.min(continuity, MAX_DERIVATIVE); m++) {
    const ofK = ({ diffusion }: Material): Expression[] =>
      diffusion.entries.flatMap((entry) => derivativesOf(entry, m - 1));
    const ofSource = (material: Material): Expression[] => derivativesOf(rightSideOf(material).expression, m - 2);
    const ofReaction = ({ reaction }: Material): Expression[] => derivativesOf(reaction.expression, m - 2);
    const edge = smoothEdgeAmong(
      [ofK, ofSource, ofReaction].flatMap((formulasOf) => edgesWithJump(setting, formulasOf)),
    );
    if (edge === undefined) continue;
    const note =
      `${name} is smoother than the solution at ${placeOf(edge)}, where the data switches, so its order falls to ` +
      `${m + 1 / 2}; use continuity=${m - 1}.`;
    return { order: m + 1 / 2, note };
  }
  if (continuity <= MAX_DERIVATIVE) return smooth;
  // This formula jumps wherever the material or the branch of any of its formulas changes.
  const branchOf = (material: Material): Expression[] => [
    add(
      constant(Math.PI * setting.materials.list.indexOf(material)),
      branchIndicator(switchesIn(materialFormulas(material))) ?? ZERO,
    ),
  ];
  const edge = smoothEdgeAmong(edgesWithJump(setting, branchOf));
  if (edge === undefined) return smooth;
  const note =
    `${name} may be smoother than the solution at ${placeOf(edge)}, where the data switches, so no ` +
    'order is promised.';
  return { order: null, note };
}

/** The derivatives of an order along x alone and along y alone, one of which crosses any line of the grid. */
function derivativesOf(formula: Expression, order: number): Expression[] {
  return (['x', 'y'] as const).map((variable) => times(order, () => variable).reduce(differentiate, formula));
}

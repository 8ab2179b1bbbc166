// Lowers the expected order of convergence in L2 for the singularities of the solution.
//
// A singular term that is just short of H^(1+s), such as r^s at a corner, limits the order in H1 to s on uniform
// meshes, whatever the basis. The Aubin–Nitsche duality argument adds the regularity s* ≤ 1 of the adjoint solution at
// that place. Where cells shrink as h^g toward it, the order in L2 is therefore at most
//
//     g·(s + s*).
//
// An eigenfunction is its own adjoint solution, so the order of an eigenvalue is at most g·2s.
//
// In the code s is `regularity`, s* is `dualGain`, and g is `grading`. A singularity is `unknown` where its analysis
// does not apply, and that member says what is in doubt: the solution, its gradient, or only the order.

import { findCellWithSwitch, findCutCell } from '../../backends/integration/cut-test.js';
import { briefNumber } from '../../base/text.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Expression } from '../../formula/tree.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { rightSideOf } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { snapToFraction } from '../singularities/powers.js';
import { isSamePlace } from '../singularities/same-place.js';
import { hasInfiniteEnergy, regularityOf, singularityText, type Singularity } from '../singularities/singularity.js';
import { notAnalysedReason } from '../singularities/verdicts.js';
import { EnrichmentAnalysis, type Remainder } from './enriched-order.js';
import type { ExpectedOrder, Refinement } from './expected-order.js';

/** Across a line where K jumps, u has a kink, and goes as d¹ in the distance d. Where f or c jumps, it goes as d². */
const EXPONENT_AT_DIFFUSION_JUMP = 1;
const EXPONENT_AT_SOURCE_JUMP = 2;

/**
 * The lower of the order for a `smooth` solution and the order that the worst singularity allows, once
 * any `enrichment` has supplied what it can.
 */
export function limitOrderBySingularities(
  smooth: ExpectedOrder,
  setting: Setting,
  singularities: readonly Singularity[],
  refinement: Refinement,
  enrichment?: EnrichmentAnalysis,
): ExpectedOrder {
  // An order of 0 (no convergence) or null (none promised) cannot be lowered.
  if (!smooth.order) return smooth;
  const places = refinement.adaptive ? singularities : [...singularities, ...switchesInsideCells(setting)];
  const limitingPlaces = enrichment ? enrichment.whatIsLeftOf(places) : places;
  let order = smooth.order;
  let worst: Singularity | undefined;
  for (const singularity of limitingPlaces) {
    const allowed = orderAllowedBy(singularity, refinement, setting);
    if (allowed < order) {
      order = allowed;
      worst = singularity;
    }
  }
  return worst ? explainOrder(worst, order, setting, enrichment !== undefined) : smooth;
}

/** The highest order that one singularity allows. It is ∞ if it sets no limit, and −∞ if nothing is known. */
function orderAllowedBy(singularity: Singularity, refinement: Refinement, { mesh, problem }: Setting): number {
  const { unknown } = singularity;
  const regularity = regularityOf(singularity);
  const dualGain = problem.eigenvalues ? regularity : singularity.dualGain;
  // Adaptive refinement recovers the full order, provided that the energy is finite.
  if (refinement.adaptive && regularity > 0 && unknown !== 'solution') return Infinity;
  if (unknown === 'solution' || unknown === 'gradient') return -Infinity;
  const grading = gradingToward(singularity, refinement, mesh);
  return snapToFraction(Math.max(0, grading * (regularity + dualGain)));
}

/** The g for which the cells at a singularity shrink as h^g. */
function gradingToward({ point, isLine }: Singularity, { graded }: Refinement, mesh: Mesh): number {
  if (!graded) return 1;
  const { corner, exponent } = graded;
  // A graded grid is the product of a grading in x and one in y, so it is graded toward both lines through its corner.
  if (isLine) return point[0] === corner[0] || point[1] === corner[1] ? exponent : 1;
  return exponent > 1 && isSamePlace(point, corner, extentOf(mesh)) ? exponent : 1;
}

function explainOrder(singularity: Remainder, order: number, { problem }: Setting, isEnriched: boolean): ExpectedOrder {
  if (singularity.doubt) {
    return {
      order: null,
      note: `No order is promised near ${singularityText(singularity)}, since ${singularity.doubt}.`,
    };
  }
  if (singularity.unknown) {
    return { order: null, note: `No order is promised, since ${notAnalysedReason(singularity)}.` };
  }
  const orderText = briefNumber(order, 3);
  if (problem.eigenvalues) {
    const unless = isEnriched ? ' in a way that the enrichment does not supply' : '';
    const note =
      `An eigenfunction that is singular at ${singularityText(singularity)}${unless} holds its eigenvalue to order ` +
      `${orderText} on these meshes. That of a smoother eigenfunction converges faster.`;
    return { order, note };
  }
  // This is a corner between straight edges of a mesh file that stand for a smooth curve.
  if (singularity.isOfPolygon) {
    return { order, note: `On the way to the polygon's solution every basis is held to order ${orderText}.` };
  }
  if (isEnriched) {
    const note =
      `The solution has a singular term at ${singularityText(singularity)} that the enrichment does not supply, which ` +
      `holds it to order ${orderText} on these meshes.`;
    return { order, note };
  }
  const finding =
    `The solution is singular at ${singularityText(singularity)}, which holds every degree to order ${orderText} ` +
    'on these meshes';
  const canAdaptivityHelp = !singularity.isLine && !hasInfiniteEnergy(singularity);
  return canAdaptivityHelp
    ? { order, note: `${finding};`, remedy: 'refineAdaptively' }
    : { order, note: `${finding}.` };
}

/** A jump or a kink in the data that runs through cells, and not along their edges, acts as a singular line. */
function switchesInsideCells({ problem, mesh, materials }: Setting): Singularity[] {
  const lines: Singularity[] = [];
  const addLineThrough = (cell: number | undefined, exponent: number): void => {
    if (cell === undefined) return;
    const dualGain = Math.min(1, regularityOf({ exponent, isLine: true }));
    lines.push({
      point: pointInCell(mesh, cell),
      exponent,
      dualGain,
      isLine: true,
      cause: 'the switch inside the cell at',
    });
  };

  const isAnyCell = (): boolean => true;
  // The border of a region crosses cells only if a predicate, its `where`, defines it. Each cell then takes the
  // material at its centre. That moves the border by about h, which costs as much as a jump of K does, whichever datum
  // differs.
  for (const { where } of problem.regions) {
    if (where) addLineThrough(findCutCell(where.expression, mesh, isAnyCell), EXPONENT_AT_DIFFUSION_JUMP);
  }

  materials.list.forEach((material, index) => {
    const hasMaterial = (cell: number): boolean => materials.ofCell[cell] === index;
    const addSwitchesOf = (formulas: readonly Expression[], exponentAtJump: number): void => {
      const cellWithJump = findCellWithSwitch(formulas, /* seeksKinks */ false, mesh, hasMaterial);
      const cellWithKink = findCellWithSwitch(formulas, /* seeksKinks */ true, mesh, hasMaterial);
      addLineThrough(cellWithJump, exponentAtJump);
      // A kink is one derivative smoother than a jump.
      addLineThrough(cellWithKink, exponentAtJump + 1);
    };
    addSwitchesOf(material.diffusion.entries, EXPONENT_AT_DIFFUSION_JUMP);
    addSwitchesOf([material.reaction.expression, rightSideOf(material).expression], EXPONENT_AT_SOURCE_JUMP);
  });
  return lines;
}

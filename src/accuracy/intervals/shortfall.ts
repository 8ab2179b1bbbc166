// The message for a `solve` that ends without the requested digits. It names the figure that is worst off, the
// likeliest cause, and a remedy. The cause is found by asking where most of that figure's half-width comes from.
// A figure is a reported quantity, and its `shares` are what each cell adds to the half-width of its interval.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { integerText } from '../../base/text.js';
import type { Remark } from '../../base/wording.js';
import { cellOfFacet, cornerVertices, type Mesh } from '../../core/mesh/mesh.js';
import { SINGULAR, SWITCHED } from '../../formula/ranges/ranges.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { figureLabel, isIncidental, type ProbeNames } from '../../poisson/figures/names.js';
import type { Certified } from '../certificate/certifier.js';
import { finestCellTest, isSliver } from '../grading/finest-cells.js';
import type { Obstacle } from '../grading/grading.js';
import type { CoarseProblem } from '../singularities/coarse-problem.js';
import type { WithheldFigure } from '../singularities/verdicts.js';
import { SLIT_OPENING_FACTOR } from './all-figures.js';
import type { FigureInterval } from './figure-interval.js';
import type { RefinementResult } from './refine-to-digits.js';

/** Round-off can explain a half-width of up to this share of a figure's scale. */
const MAX_ROUND_OFF_SHARE = 1e-9;

/**
 * Describes a requested figure that has no interval, or else the one with the fewest digits. It gives undefined if all
 * have their digits. `request.dofs` is the budget of one solve. Incidental figures, such as `max_u`, need no interval.
 */
export function describeShortfall(
  withheld: readonly WithheldFigure[],
  { best, obstacle }: RefinementResult,
  coarse: CoarseProblem,
  request: { readonly digits: number; readonly dofs: number; readonly probeNames: ProbeNames },
): Remark | undefined {
  const { digits, dofs, probeNames } = request;
  const missing = withheld.find(({ name }) => !isIncidental(name));
  if (missing) return { text: `${figureLabel(missing.name, probeNames)} has no interval, since ${missing.reason}.` };

  // The excess is a half-width over the one that the digits ask for.
  const tooWide = best.assessments.filter(({ excess }) => excess > 1);
  if (tooWide.length === 0) return undefined;
  const [worst] = tooWide.sort((a, b) => b.excess - a.excess);
  const digitsReached = Math.max(0, Math.floor(digits - Math.log10(worst.excess)));
  const reason = shortfallReason(worst.figure, best.figures.certified, coarse, obstacle, dofs);
  const label = figureLabel(worst.figure.name, probeNames);
  return { ...reason, text: `${label} has ${digitsReached} of the ${digits} digits, since ${reason.text}` };
}

/**
 * Why an interval is too wide, and the remedy, in words that follow "since". The causes that more dofs would not cure
 * are tried first. `obstacle` is what stopped the refinement, and `budget` is in dofs.
 */
export function shortfallReason(
  { shares, halfWidth, ofCoordinates, scale }: FigureInterval,
  certified: Certified,
  coarse: CoarseProblem,
  obstacle: Obstacle | undefined,
  budget: number,
): Remark {
  const slitAllowance = SLIT_OPENING_FACTOR * coarse.slitOpening * scale;
  const isOfCoordinates = ofCoordinates > halfWidth / 2;
  if (slitAllowance > halfWidth / 2 || (isOfCoordinates && coarse.slitOpening > 0)) {
    return {
      text:
        'the mesh must open each slit a little, which changes the figures by about that much. ' +
        'Ask for fewer digits.',
    };
  }
  if (isOfCoordinates && coarse.deformation) {
    return {
      text:
        'a formula switches on a line that all but meets a side of the domain or of a region, which was moved onto it. ' +
        'Ask for fewer digits, or write the same number for both.',
    };
  }
  if (isOfCoordinates) {
    return {
      text:
        'the coordinates of the domain have too few digits left for its smallest parts. ' +
        'Ask for fewer digits, or move the domain to the origin.',
    };
  }
  const localReason = reasonInCells(shares, certified, coarse);
  if (localReason) return { text: localReason };
  if (obstacle === 'budget') {
    return { text: `a finer solution would pass the budget of ${integerText(budget)} dofs.`, remedy: 'raiseBudget' };
  }
  if (halfWidth > MAX_ROUND_OFF_SHARE * scale) {
    return { text: 'finer meshes have stopped narrowing its interval. Ask for fewer digits.' };
  }
  return { text: 'round-off has taken over. Ask for fewer digits.' };
}

/** The reason, if most of the error is on cells that cannot be bisected again, or on cells with non-smooth data. */
function reasonInCells(shares: Float64Array, certified: Certified, coarse: CoarseProblem): string | undefined {
  const { mesh } = certified.setting;
  const { cells } = certified.certifier;

  // A sliver is a curved cell too thin to bisect. `mesh.corners` has four slots a cell, with −1 in an unused one.
  const sliverVertices = new Set(
    mesh.corners.filter((vertex, facet) => vertex >= 0 && isSliver(cellOfFacet(facet), mesh)),
  );
  const touchesSliver = (cell: number): boolean =>
    cornerVertices(mesh, cell).some((vertex) => sliverVertices.has(vertex));
  const cusp = placeOfMostError(mesh, shares, touchesSliver);
  if (cusp) return `the cells in the cusp at ${cusp} are as thin as round-off allows. Ask for fewer digits.`;

  const isFinest = finestCellTest(coarse);
  const finest = placeOfMostError(mesh, shares, (cell) => isFinest(cell, mesh));
  if (finest) {
    // With periodic sides the farthest coordinates limit the cells everywhere, so moving the point would not help.
    const isPeriodic = coarse.setting.ties.links.length > 0;
    const remedy = isPeriodic ? 'Ask for fewer digits.' : 'Ask for fewer digits, or put that point at the origin.';
    const consequence = 'the cells there are as small as the digits of their coordinates allow';
    return `the solution is so singular at ${finest} that ${consequence}. ${remedy}`;
  }

  const jump = placeOfMostError(mesh, shares, (cell) => (cells[cell].causes & SWITCHED) > 0);
  if (jump) {
    return `the data jumps or has a kink along a curve inside cells, as at ${jump}. Use a mesh with edges along it.`;
  }

  const singular = placeOfMostError(mesh, shares, (cell) => (cells[cell].causes & SINGULAR) > 0);
  if (singular) return `the data is singular at ${singular}. Ask for fewer digits.`;
  return undefined;
}

/** If the suspected cells together have more than half of the error, this gives the coordinates of the worst one. */
function placeOfMostError(mesh: Mesh, shares: Float64Array, isSuspect: (cell: number) => boolean): string | undefined {
  const suspectShares = shares.map((share, cell) => (isSuspect(cell) ? share : 0));
  if (!(2 * sumOf(suspectShares, Number) > sumOf(shares, Number))) return undefined;
  return pointInCellText(mesh, suspectShares.indexOf(largestMagnitude(suspectShares)));
}

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { grouped } from '../../base/text.js';
import type { Remark } from '../../base/wording.js';
import { cornerVertices } from '../../core/mesh/mesh.js';
import { SINGULAR, SWITCHED } from '../../formula/ranges/ranges.js';
import { placeText } from '../../meshing/queries/place.js';
import type { Certified } from '../certificate/certified.js';
import { finalCellTest, isSliver } from '../grading/finest-cells.js';
import type { Obstacle } from '../grading/grading.js';
import type { Outline } from '../singularities/outline.js';
import { OF_OPENING } from './all-figures.js';
import type { Figure } from './figure.js';

/** Round-off can account for a half-width up to this share of a figure's terms. */
const NEAR_ROUND_OFF = 1e-9;

/** Why a figure lacks digits, and the remedy, in words that follow "since". `budget` is in dofs. */
export function shortfallReason(
  { shares, halfWidth, ofCoordinates, scale }: Figure,
  certified: Certified,
  outline: Outline,
  obstacle: Obstacle | undefined,
  budget: number,
): Remark {
  if (2 * OF_OPENING * outline.opening * scale > halfWidth) {
    return {
      text: 'the mesh must open each slit a little, which changes the figures by about that much. Ask for fewer digits.',
    };
  }
  if (2 * ofCoordinates > halfWidth) {
    return {
      text: 'the coordinates of the domain have too few digits left for its smallest parts. Ask for fewer digits, or move the domain to the origin.',
    };
  }
  const { mesh } = certified.setting;
  const { cells } = certified.certifier;
  /** The worst of some cells, if they hold most of the half-width. */
  const blamed = (counts: (cell: number) => boolean): string | undefined => {
    const counted = shares.map((share, cell) => (counts(cell) ? share : 0));
    if (2 * sumOf(counted, Number) <= sumOf(shares, Number)) return undefined;
    return placeText(mesh, counted.indexOf(largestMagnitude(counted)));
  };
  const tips = new Set(mesh.corners.filter((vertex, facet) => vertex >= 0 && isSliver(facet >> 2, mesh)));
  const cusp = blamed((cell) => cornerVertices(mesh, cell).some((vertex) => tips.has(vertex)));
  if (cusp) return { text: `the cells in the cusp at ${cusp} are as thin as round-off allows. Ask for fewer digits.` };
  const isFinal = finalCellTest(outline);
  const smallest = blamed((cell) => isFinal(cell, mesh));
  // With periodic sides the farthest coordinates count, wherever the point is.
  const orMove = outline.setting.ties.links.length > 0 ? '' : ', or put that point at the origin';
  if (smallest) {
    return {
      text: `the solution is so singular at ${smallest} that the cells there are as small as the digits of their coordinates allow. Ask for fewer digits${orMove}.`,
    };
  }
  const switched = blamed((cell) => (cells[cell].causes & SWITCHED) > 0);
  if (switched) {
    return {
      text: `the data jumps or has a kink along a curve inside cells, as at ${switched}. Use a mesh with edges along it.`,
    };
  }
  const singular = blamed((cell) => (cells[cell].causes & SINGULAR) > 0);
  if (singular) return { text: `the data is singular at ${singular}. Ask for fewer digits.` };
  if (obstacle === 'budget') {
    return { text: `a finer solution would pass the budget of ${grouped(budget)} dofs.`, remedy: 'raiseBudget' };
  }
  if (halfWidth > NEAR_ROUND_OFF * scale) {
    return { text: 'finer meshes have stopped narrowing its interval. Ask for fewer digits.' };
  }
  return { text: 'round-off has taken over. Ask for fewer digits.' };
}

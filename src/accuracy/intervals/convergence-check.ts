// A numerical check of which figures converge, for the places that the analysis of singularities does not cover.
//
// The method is our own. Where a figure is infinite, the innermost cells at the singular place keep their share of it,
// or of its error, however small they get. So the problem is solved twice with one degree, the second time with smaller
// cells at each place, and those shares must fall from the first solve to the second. A figure is a reported quantity,
// such as a flux. A place is a point or a line, and its `covers` tests whether a point belongs to it.

import { sumOf } from '../../base/arrays.js';
import { cornerPoints } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { isIncidental } from '../../poisson/figures/names.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { Grading } from '../grading/grading.js';
import { singularityText, type Singularity } from '../singularities/singularity.js';
import type { WithheldFigure } from '../singularities/verdicts.js';
import type { FigureSet } from './all-figures.js';

/** For the first solve, the cells at each place are halved so many times. */
const FIRST_HALVINGS = 4;
/** The further halvings for the second solve. There are fewer along a line, where each one multiplies the cells. */
const EXTRA_HALVINGS_AT_POINTS = 4;
const EXTRA_HALVINGS_AT_LINES = 2;
/** With each halving, the error of a figure on the innermost cells must fall by this factor. */
const MIN_ERROR_FALL = 1.15;
/** With each halving, the energy and the load there must fall by this factor. An amount like 1/log h falls by less. */
const MIN_CONTENT_FALL = 1.5;
/** An amount below this share of its total over the domain need not fall. */
const NEGLIGIBLE_SHARE = 1e-13;

/** Two solves that differ only in how often the cells at the singular places were halved. */
interface SolvePair {
  readonly coarse: CertifiedSolution;
  readonly fine: CertifiedSolution;
  readonly extraHalvings: number;
  /** For each place, the cells of either solve that touch it. */
  readonly innermost: readonly { place: Singularity; coarseCells: number[]; fineCells: number[] }[];
}

/** A non-negative amount that a solve has on one of its cells. */
type CellAmount = (solve: CertifiedSolution, cell: number) => number;

/** The figures among `names` that are not seen to converge at all of the `places`, each with the reason. */
export function nonConvergingFigures(
  names: readonly string[],
  places: readonly Singularity[],
  grading: Grading,
  figuresOf: (certified: CertifiedSolution) => FigureSet,
): WithheldFigure[] {
  if (places.length === 0) return [];
  const solves = solveTwice(places, grading);
  if (!solves) {
    const reason = `no finer solve is within reach to show what happens at ${singularityText(places[0])}`;
    return names.map((name) => ({ name, reason }));
  }

  // If the energy or the load is not integrable, no figure can be trusted.
  for (const contentOn of [energyOn, loadOn]) {
    const total = sumOf(solves.fine.certifier.cells.keys(), (cell) => contentOn(solves.fine, cell));
    const place = firstPlaceWithoutFall(solves, contentOn, total, MIN_CONTENT_FALL);
    if (!place) continue;
    const reason = `the solution does not settle as the mesh is refined at ${singularityText(place)}`;
    return names.map((name) => ({ name, reason }));
  }

  const withheld: WithheldFigure[] = [];
  for (const name of names) {
    // The incidental figures are the extremes of u and of its gradient. They are not sums over cells, and `Claims` has
    // other rules for them at these places.
    if (isIncidental(name)) continue;
    const errorOn: CellAmount = (solve, cell) => figuresOf(solve).figure(name).shares[cell];
    const { scale } = figuresOf(solves.fine).figure(name);
    const place = firstPlaceWithoutFall(solves, errorOn, scale, MIN_ERROR_FALL);
    if (!place) continue;
    const reason = `the estimated error does not fall as the mesh is refined at ${singularityText(place)}`;
    withheld.push({ name, reason });
  }
  return withheld;
}

/** Gives undefined if either solve exceeds the budget or fails. */
function solveTwice(places: readonly Singularity[], grading: Grading): SolvePair | undefined {
  const extraHalvings = places.some(({ isLine }) => isLine) ? EXTRA_HALVINGS_AT_LINES : EXTRA_HALVINGS_AT_POINTS;
  const isAtPlace = (point: Point): boolean => places.some(({ covers }) => covers?.(point));
  const coarse = grading.solveGradedAt(isAtPlace, FIRST_HALVINGS);
  const fine = grading.solveGradedAt(isAtPlace, FIRST_HALVINGS + extraHalvings);
  if (!coarse || !fine) return undefined;
  const innermost = places.map((place) => ({
    place,
    coarseCells: cellsTouching(place, coarse),
    fineCells: cellsTouching(place, fine),
  }));
  return { coarse, fine, extraHalvings, innermost };
}

function cellsTouching({ covers }: Singularity, { certifier, setting }: CertifiedSolution): number[] {
  const cells = [...certifier.cells.keys()];
  return cells.filter((cell) => cornerPoints(setting.mesh, cell).some((corner) => covers?.(corner)));
}

/** The first place whose innermost cells keep an amount that is not negligible beside `total`, and falls too slowly. */
function firstPlaceWithoutFall(
  { coarse, fine, extraHalvings, innermost }: SolvePair,
  amountOn: CellAmount,
  total: number,
  minFallPerHalving: number,
): Singularity | undefined {
  for (const { place, coarseCells, fineCells } of innermost) {
    const before = sumOf(coarseCells, (cell) => amountOn(coarse, cell));
    const after = sumOf(fineCells, (cell) => amountOn(fine, cell));
    const hasFallen = after <= before / minFallPerHalving ** extraHalvings + NEGLIGIBLE_SHARE * total;
    if (!hasFallen) return place;
  }
  return undefined;
}

/** The part of a(v, v) that lies on a cell, for the computed solution v. */
function energyOn({ certificate }: CertifiedSolution, cell: number): number {
  return certificate.residuals[cell].energy;
}

/** About the integral of |f − c·v| over a cell, plus that of |g − α·v| over its Neumann and Robin sides. */
function loadOn({ certificate }: CertifiedSolution, cell: number): number {
  const residual = certificate.residuals[cell];
  return residual.netSourceNorm + sumOf(residual.sides, (side) => Math.abs(side.moments[0]));
}

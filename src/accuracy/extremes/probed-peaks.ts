// The maximum of sign·u on the candidate cells. An adjoint solution gives the error at the peak of the discrete solution
// v, and the error on every other candidate is reckoned from there or from the Dirichlet boundary.

import { cornerVertices, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import type { Location } from '../../meshing/queries/locate.js';
import { placeOf } from '../../meshing/queries/place.js';
import { PeakSearch, type Peak } from '../../solution/extremes/peaks.js';
import { CAUTION, type Figure } from '../intervals/figure.js';
import { SEARCH_MARGIN, type Candidates, type MaximumSearch } from './candidate-cells.js';
import { atMost, maximumFrom, tightestOf, type Maximum } from './maximum.js';
import { quadraticFall } from './quadratic-fall.js';
import { gradientError } from './steepest.js';

type Probe = (location: Location) => Figure;

/** Other peaks that widen the interval, as mirror images do, each get an adjoint solve if there are at most this many. */
const MAX_OTHER_PEAKS = 3;

/** The value at each peak that is probed, and an upper end for each candidate cell. */
export function maximaOnCandidates(search: MaximumSearch, candidates: Candidates, probe: Probe): Maximum[] {
  const { certified, errors, patches } = search;
  const { mesh } = certified.setting;
  if (!candidates.peak) return [];
  const cellBounds = new Map(candidates.cellBounds);
  const cells = [...cellBounds.keys()];
  const peaks: ProbedPeak[] = [];
  const probePeak = (peak: Peak, searchedCells: readonly number[]): void => {
    for (const cell of searchedCells) cellBounds.set(cell, Math.min(Number(cellBounds.get(cell)), peak.upperBound));
    peaks.push(new ProbedPeak(search, peak, cellBounds, probe));
  };
  const maximumOn = (cell: number): Maximum =>
    tightestOf([
      atMost(Number(cellBounds.get(cell)), errors.fromBoundary(cell)),
      ...peaks.flatMap((peak) => peak.estimatesOn(cell)),
    ]);

  probePeak(candidates.peak, cells);
  const [first] = peaks;
  const width = first.value.upper - first.value.lower;
  const widening = cells.filter((cell) => !first.isNear(cell) && maximumOn(cell).upper > first.value.upper + width / 2);
  widening.sort((a, b) => Number(candidates.cellBounds.get(b)) - Number(candidates.cellBounds.get(a)));
  for (const seed of fewSeparateCells(mesh, widening)) {
    const cellsAround = cells.filter((cell) => areTouching(mesh, cell, seed));
    probePeak(peakOn(search, cellsAround), cellsAround);
  }

  const onPatches = cells
    .filter((cell) => patches.rims.has(cell))
    .map((cell) => atMost(maximumOn(cell).upper, patches.bump));
  return [...peaks.map(({ value }) => value), ...cells.map(maximumOn), ...onPatches];
}

/** A peak of v, with the true value there or just beside it. */
class ProbedPeak {
  /** sign·u at the probed point. */
  readonly value: Maximum;
  /** The most that other cells, or a pin, can have added to sign·(u − v) at that point. It may be negative. */
  private readonly pollution: number;
  /** The second-order estimate for each candidate that touches the probed cell. */
  private readonly nearEstimates: ReadonlyMap<number, Maximum>;

  /** `cellBounds` has a bound on sign·v for each candidate. */
  constructor(
    private readonly search: MaximumSearch,
    peak: Peak,
    private readonly cellBounds: ReadonlyMap<number, number>,
    probe: Probe,
  ) {
    const { certified, sign, errors } = search;
    const probed = this.pointToProbe(peak);
    this.value = maximumFrom(probe(probed), sign, placeOf(certified.setting.mesh, probed.cell, probed.reference));
    this.pollution = this.value.upper - errors.local(probed.cell) - probed.value;
    this.nearEstimates = this.secondOrderEstimates(peak, probed);
  }

  isNear(cell: number): boolean {
    return this.nearEstimates.has(cell);
  }

  /** The pollution at the peak is assumed for every cell. A distant cell also gets the local errors of its neighbours. */
  estimatesOn(cell: number): Maximum[] {
    const { errors } = this.search;
    const polluted = Number(this.cellBounds.get(cell)) + this.pollution;
    const secondOrder = this.nearEstimates.get(cell);
    if (!secondOrder) return [atMost(polluted, errors.nearby(cell))];
    return [atMost(polluted, { cell, error: errors.local(cell) }), secondOrder];
  }

  /**
   * At a distance d from the peak, v has fallen by at least q·d², while the error has changed by at most g·d, with g the
   * error of the gradient. So u passes its value at the peak by at most g²/(4q).
   */
  private secondOrderEstimates(peak: Peak, probed: Peak): Map<number, Maximum> {
    const { certified, sign } = this.search;
    const { mesh } = certified.setting;
    const cells = this.candidatesAround(probed.cell);
    const gradientErrors = cells.map((cell) => CAUTION * gradientError(certified, cell));
    const worstError = Math.max(...gradientErrors);
    const worstCell = cells[gradientErrors.indexOf(worstError)];
    const offset = distanceBetween(
      placeOf(mesh, peak.cell, peak.reference),
      placeOf(mesh, probed.cell, probed.reference),
    );
    const fall = quadraticFall(certified, sign, peak);
    const estimateOn = (cell: number): Maximum => {
      const coefficient = fall.coefficientOn(cell);
      const rise = coefficient > 0 ? worstError * offset + worstError ** 2 / (4 * coefficient) : Infinity;
      return atMost(this.value.upper + fall.top - probed.value, { cell: worstCell, error: rise });
    };
    return new Map(cells.map((cell) => [cell, estimateOn(cell)]));
  }

  /**
   * The peak itself, or the highest point of a more accurate cell beside it: whichever has the greatest v less its local
   * error. A peak on an edge or at a vertex is thereby probed in the best of its cells.
   */
  private pointToProbe(peak: Peak): Peak {
    const { search, cellBounds } = this;
    const { local } = search.errors;
    let best = peak;
    for (const cell of this.candidatesAround(peak.cell).sort((a, b) => local(a) - local(b))) {
      const bestLower = best.value - local(best.cell);
      if (local(cell) >= local(best.cell) || Number(cellBounds.get(cell)) - local(cell) <= bestLower) continue;
      const other = peakOn(search, [cell]);
      if (other.value - local(cell) > bestLower) best = other;
    }
    return best;
  }

  private candidatesAround(cell: number): number[] {
    return [...this.cellBounds.keys()].filter((other) => areTouching(this.search.certified.setting.mesh, cell, other));
  }
}

function peakOn({ certified, sign, errors }: MaximumSearch, cells: readonly number[]): Peak {
  const search = new PeakSearch(sign);
  for (const cell of cells) search.add(certified.solved.solution.blocks[0].element, cell);
  return search.converge(SEARCH_MARGIN * Math.min(...cells.map(errors.local))) as Peak;
}

function areTouching(mesh: Mesh, cell: number, other: number): boolean {
  const vertices = cornerVertices(mesh, cell);
  return cornerVertices(mesh, other).some((vertex) => vertices.includes(vertex));
}

/** Some of the cells, such that each of the others touches one; or none, if that takes too many, as along a ridge. */
function fewSeparateCells(mesh: Mesh, cells: readonly number[]): number[] {
  const separate: number[] = [];
  for (const cell of cells) {
    if (!separate.some((other) => areTouching(mesh, cell, other))) separate.push(cell);
    if (separate.length > MAX_OTHER_PEAKS) return [];
  }
  return separate;
}

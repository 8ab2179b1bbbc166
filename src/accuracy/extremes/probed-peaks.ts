// Estimates the maximum of sign·u on the candidate cells, where the sign is −1 in the search for the minimum. The peak
// of the discrete solution v is "probed": an adjoint solve gives the value of u there, with its error. That is the
// lower end of the maximum. The upper end on each candidate is reckoned from there, or from the Dirichlet boundary.
//
// The error u − v on a cell is taken to be its local error plus a constant from other cells, which is called pollution.
// The candidates are the cells that branch and bound could not rule out. A singular patch is a few layers of cells
// round a singular point, which are not searched but bounded from their rim, the next layer.

import { cornerVertices, type Location, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { PeakSearch, type Peak } from '../../solution/extremes/peaks.js';
import { ESTIMATE_SAFETY_FACTOR, type FigureInterval } from '../intervals/figure-interval.js';
import { PEAK_TOLERANCE, type Candidates, type MaximumSearch } from './candidate-cells.js';
import { atMost, maximumAtPoint, tightestOf, type Maximum } from './maximum.js';
import { paraboloidAbove } from './paraboloid.js';
import { gradientError } from './pointwise-errors.js';

/** Gives u at a point, with its error from an adjoint solve. */
type Probe = (location: Location) => FigureInterval;

/** For each candidate cell, an upper bound on sign·v there. */
type CellBounds = ReadonlyMap<number, number>;

/** Further peaks that widen the interval, as mirror images do, are each probed if there are at most this many. */
const MAX_FURTHER_PEAKS = 3;

const boundOn = (cellBounds: CellBounds, cell: number): number => Number(cellBounds.get(cell));

/** Gives the value at each peak that is probed, and an upper end for each candidate cell and each singular patch. */
export function maximaOnCandidates(search: MaximumSearch, candidates: Candidates, probe: Probe): Maximum[] {
  if (!candidates.peak) return [];
  const { certified, errors, patches } = search;
  const { mesh } = certified.setting;
  const cellBounds = new Map(candidates.cellBounds);
  const cells = [...cellBounds.keys()];
  const probedPeaks: ProbedPeak[] = [];

  /** Adds to `probedPeaks`. The peak is the highest on the `searchedCells`, so it tightens their `cellBounds` too. */
  const probePeak = (peak: Peak, searchedCells: readonly number[]): void => {
    for (const cell of searchedCells) cellBounds.set(cell, Math.min(boundOn(cellBounds, cell), peak.upperBound));
    probedPeaks.push(new ProbedPeak(search, peak, cellBounds, probe));
  };
  const maximumOn = (cell: number): Maximum => {
    const fromBoundary = atMost(boundOn(cellBounds, cell), errors.fromBoundary(cell));
    return tightestOf([fromBoundary, ...probedPeaks.flatMap((peak) => peak.estimatesOn(cell))]);
  };

  probePeak(candidates.peak, cells);

  // A distant cell that widens the interval by more than half may hold a peak of its own, which is worth probing.
  const [highest] = probedPeaks;
  const { lower, upper } = highest.value;
  const wideningCells = cells
    .filter((cell) => !highest.isNear(cell) && maximumOn(cell).upper > upper + (upper - lower) / 2)
    .sort((a, b) => boundOn(candidates.cellBounds, b) - boundOn(candidates.cellBounds, a));
  for (const centre of clusterCentres(mesh, wideningCells)) {
    const cluster = cells.filter((cell) => shareAVertex(mesh, cell, centre));
    probePeak(peakOn(search, cluster), cluster);
  }

  const rimCells = cells.filter((cell) => patches.rims.has(cell));
  const onPatches = rimCells.map((cell) => atMost(maximumOn(cell).upper, patches.riseAboveRim));
  return [...probedPeaks.map(({ value }) => value), ...cells.map(maximumOn), ...onPatches];
}

/** A peak of sign·v, with the value of sign·u there or just beside it. */
class ProbedPeak {
  /** sign·u at the probed point. */
  readonly value: Maximum;
  /**
   * The most that other cells can have added to sign·(u − v) at that point. It may be negative. On a pure Neumann part
   * it includes the constant by which u is shifted to take a prescribed value.
   */
  private readonly pollution: number;
  /** The second-order estimate for each candidate that touches the probed cell. */
  private readonly nearEstimates: ReadonlyMap<number, Maximum>;

  constructor(
    private readonly search: MaximumSearch,
    peak: Peak,
    private readonly cellBounds: CellBounds,
    probe: Probe,
  ) {
    const { certified, sign, errors } = search;
    const probed = this.pointToProbe(peak);
    this.value = maximumAtPoint(
      probe(probed),
      sign,
      pointInCell(certified.setting.mesh, probed.cell, probed.reference),
    );
    // `this.value.upper` includes the local error of the probed cell, and `probed.value` is sign·v at the point.
    this.pollution = this.value.upper - errors.local(probed.cell) - probed.value;
    this.nearEstimates = this.secondOrderEstimates(peak, probed);
  }

  isNear(cell: number): boolean {
    return this.nearEstimates.has(cell);
  }

  /**
   * Upper ends for sign·u on a candidate. The pollution at the peak is assumed to hold there too. A near cell, which
   * touches the probed one and shares neighbours with it, adds only its own local error. A distant cell adds the
   * largest one among itself and its neighbours, to cover their pollution, which the probe does not measure there.
   */
  estimatesOn(cell: number): Maximum[] {
    const { errors } = this.search;
    const withPollution = boundOn(this.cellBounds, cell) + this.pollution;
    const secondOrder = this.nearEstimates.get(cell);
    if (!secondOrder) return [atMost(withPollution, errors.nearby(cell))];
    return [atMost(withPollution, { cell, error: errors.local(cell) }), secondOrder];
  }

  /**
   * At a distance d from the peak, v has fallen by at least q·d², while the error has changed by at most g·d, where g
   * is the error of the gradient. So u exceeds its value at the peak by at most g²/(4q). If the probed point lies at a
   * distance s from the peak, that adds g·s.
   */
  private secondOrderEstimates(peak: Peak, probed: Peak): Map<number, Maximum> {
    const { certified, sign } = this.search;
    const { mesh } = certified.setting;
    const cells = this.candidatesAround(probed.cell);
    const gradientErrors = cells.map((cell) => ESTIMATE_SAFETY_FACTOR * gradientError(certified, cell));
    const g = Math.max(...gradientErrors);
    const worstCell = cells[gradientErrors.indexOf(g)];
    const s = distanceBetween(
      pointInCell(mesh, peak.cell, peak.reference),
      pointInCell(mesh, probed.cell, probed.reference),
    );
    const paraboloid = paraboloidAbove(certified, sign, peak);
    const atPeak = this.value.upper + paraboloid.top - probed.value;
    const estimates = new Map<number, Maximum>();
    for (const cell of cells) {
      const q = paraboloid.coefficientOn(cell);
      const rise = q > 0 ? g * s + g ** 2 / (4 * q) : Infinity;
      estimates.set(cell, atMost(atPeak, { cell: worstCell, error: rise }));
    }
    return estimates;
  }

  /**
   * The peak itself, or the highest point of a more accurate cell beside it: whichever has the greatest sign·v less its
   * local error. A peak on an edge or at a vertex is thereby probed in the best of its cells.
   */
  private pointToProbe(peak: Peak): Peak {
    const { search, cellBounds } = this;
    const localError = search.errors.local;
    const mostAccurateFirst = this.candidatesAround(peak.cell).sort((a, b) => localError(a) - localError(b));
    let best = peak;
    for (const cell of mostAccurateFirst) {
      const bestLowerEnd = best.value - localError(best.cell);
      if (localError(cell) >= localError(best.cell)) continue;
      if (boundOn(cellBounds, cell) - localError(cell) <= bestLowerEnd) continue;
      const peakOfCell = peakOn(search, [cell]);
      if (peakOfCell.value - localError(cell) > bestLowerEnd) best = peakOfCell;
    }
    return best;
  }

  private candidatesAround(cell: number): number[] {
    const { mesh } = this.search.certified.setting;
    return [...this.cellBounds.keys()].filter((candidate) => shareAVertex(mesh, cell, candidate));
  }
}

/** The maximum of sign·v on some cells, of which there must be at least one. */
function peakOn({ certified, sign, errors }: MaximumSearch, cells: readonly number[]): Peak {
  const search = new PeakSearch(sign);
  for (const cell of cells) search.addCell(certified.solved.solution.blocks[0].element, cell);
  return search.converge(PEAK_TOLERANCE * Math.min(...cells.map(errors.local))) as Peak;
}

function shareAVertex(mesh: Mesh, firstCell: number, secondCell: number): boolean {
  const vertices = cornerVertices(mesh, firstCell);
  return cornerVertices(mesh, secondCell).some((vertex) => vertices.includes(vertex));
}

/** Picks cells in order until each of the rest touches one. It gives none if that takes too many, as along a ridge. */
function clusterCentres(mesh: Mesh, cells: readonly number[]): number[] {
  const centres: number[] = [];
  for (const cell of cells) {
    if (!centres.some((centre) => shareAVertex(mesh, cell, centre))) centres.push(cell);
    if (centres.length > MAX_FURTHER_PEAKS) return [];
  }
  return centres;
}

// Estimates of the least and the greatest u. Each is found as the greatest value of sign·u, which is called its height.

import { largestMagnitude, sumOf, times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { modesAt } from '../element/modes.js';
import { CORNERS } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { vertexFinder } from '../mesh/insert.js';
import type { Location } from '../mesh/locate.js';
import { vertexCount, type Mesh } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { packPoints, type Point } from '../mesh/point.js';
import { PeakSearch, type Peak } from '../post/peaks.js';
import { SolutionValues } from '../post/solution.js';
import { dirichletEdges } from '../problem/boundary.js';
import { lobattoLattice } from '../quadrature/rules.js';
import type { Certified } from './certificate/certified.js';
import { UNIT_MODE } from './certificate/triangle.js';
import { dirichletPeak, type Summit } from './dirichlet-peak.js';
import { CAUTION, estimateBetween, type Figure } from './figure.js';
import type { Part } from './maximum-principle.js';
import { singularPatches, type LocalError, type Patches } from './singular-patches.js';
import type { Singularity } from './singularity.js';
import { gradientError } from './steepest.js';

/** What the search needs of the figures of a solution. */
export interface PointValues {
  probe(location: Location): Figure;
  /** How far the solution may be off within a cell, apart from what other cells spread there. */
  pointwiseError(cell: number): number;
}

/** Where the greatest height on one part of the domain lies, and the cells that are to blame for the difference. */
interface Height {
  readonly lower: number;
  readonly upper: number;
  readonly point: Point;
  readonly weights: Float64Array;
  readonly ofCoordinates: number;
}

/** The search ends this share of its cell's error short of a summit. */
const SEARCH_MARGIN = 1e-2;
/** Other peaks that widen the interval, as mirror images do, each get an adjoint solve if there are at most this many. */
const MAX_PROBED_RIVALS = 3;
/** On a lattice of 2p intervals, the largest size of a mode is within this factor of its true one. */
const BETWEEN_POINTS = 1.5;

const latticeOf = cached((degree: number) => packPoints(lobattoLattice(CORNERS.triangle, 2 * degree, false)));
/** A bound on the size of each mode. */
const modeSizes = cached((degree: number): number[] => {
  const { entries, rows } = modesAt(degree, latticeOf(degree));
  const count = entries.length / rows;
  return times(count, (mode) => BETWEEN_POINTS * largestMagnitude(times(rows, (q) => entries[q * count + mode])));
});

const signOf = (name: string): number => (name === 'max_u' ? 1 : -1);
const ceilingOf = ({ ceilings }: Part, sign: number): number => ceilings[(sign + 1) / 2];

/** Whether the maximum principle gives `min_u` or `max_u` from the data alone. */
export function followsFromData(name: string, certified: Certified, parts: readonly Part[]): boolean {
  return parts.every((part) => heightFromData(certified, part, signOf(name)));
}

/** For `min_u` or `max_u`, where that is finite. `scale` is the usual size of u. */
export function extremeFigure(
  name: string,
  certified: Certified,
  parts: readonly Part[],
  values: PointValues,
  singularities: readonly Singularity[],
  scale: number,
): Figure {
  const sign = signOf(name);
  const heights = parts.map(
    (part) => heightFromData(certified, part, sign) ?? searchedHeight(certified, part, sign, values, singularities),
  );
  const best = heights.reduce((a, b) => (b.lower > a.lower ? b : a));
  const widest = heights.reduce((a, b) => (b.upper > a.upper ? b : a));
  const [lower, upper] = sign > 0 ? [best.lower, widest.upper] : [0 - widest.upper, 0 - best.lower];
  const properties = { name, scale: Math.max(scale, Math.abs(lower)), ofCoordinates: widest.ofCoordinates };
  return { ...estimateBetween(properties, lower, upper, widest.weights), point: best.point };
}

function heightFromData(certified: Certified, part: Part, sign: number): Height | undefined {
  const weights = new Float64Array(certified.certifier.cells.length);
  if (part.constant !== undefined) {
    const point = placeOf(certified.setting.mesh, part.cells[0]);
    return { lower: sign * part.constant, upper: sign * part.constant, point, weights, ofCoordinates: 0 };
  }
  const data = dirichletPeak(certified, part.cells, sign);
  if (!data || ceilingOf(part, sign) > data.upper) return undefined;
  weights[data.cell] = 1;
  return { ...data, weights, ofCoordinates: 0 };
}

/** A height that u may reach: that of the solution somewhere, plus a local error. */
interface Contender extends LocalError {
  readonly height: number;
  /** What each cell adds to the error, if a probe has shown that. */
  readonly shares?: Figure['shares'];
}

/** A contender away from the highest peak. It lies in the cell `home`; `cell` is the worst of those that touch that one. */
interface Rival extends Contender {
  readonly home: number;
}

/**
 * The greatest height is a Dirichlet value, or lies on a natural side, or where the gradient vanishes. The lower end is
 * the best value that u is known to take. The upper end is that of the strongest contender, unless the maximum principle
 * gives less.
 */
function searchedHeight(
  certified: Certified,
  part: Part,
  sign: number,
  values: PointValues,
  singularities: readonly Singularity[],
): Height {
  const { mesh } = certified.setting;
  const data = dirichletPeak(certified, part.cells, sign);
  const patches = singularPatches(certified, overshootingPoints(certified, singularities, sign));
  const errorAround = errorFinder(certified, (cell) => (patches.cells.has(cell) ? 0 : values.pointwiseError(cell)));
  const { peak, reaches, rimHeight } = searchCells(certified, part, sign, data, patches, errorAround);

  const contenders: Contender[] = [{ height: rimHeight, ...patches.bump }];
  if (data) contenders.push({ height: data.lower, error: data.upper - data.lower, cell: data.cell });
  let lower = data?.lower ?? -Infinity;
  let point = data?.point ?? placeOf(mesh, part.cells[0]);
  const probe = peak && values.probe(peak);
  if (peak && probe) {
    const peakHeight = sign * probe.value;
    if (!data || peakHeight > data.upper + SEARCH_MARGIN * probe.halfWidth)
      point = placeOf(mesh, peak.cell, peak.reference);
    lower = Math.max(lower, peakHeight - probe.halfWidth);
    // The pollution of the peak by other cells is taken to hold at its rivals too, with the errors of their neighbours.
    const pollution = Math.max(0, probe.halfWidth - probe.ofCoordinates - values.pointwiseError(peak.cell));
    const peakVertices = verticesOf(mesh, peak.cell);
    const rivals: Rival[] = [];
    for (const [cell, reach] of reaches) {
      const height = peakHeight + pollution + (Math.min(reach, peak.reach) - peak.height);
      const isBesidePeak = verticesOf(mesh, cell).some((vertex) => peakVertices.includes(vertex));
      if (isBesidePeak) contenders.push({ height, error: values.pointwiseError(cell), cell });
      else rivals.push({ home: cell, height, ...errorAround(cell) });
      if (patches.rims.has(cell)) contenders.push({ height, ...patches.bump });
    }
    const leading = rivals.filter(({ height, error }) => height + error > peakHeight + 2 * probe.halfWidth);
    const probed = leading.length <= MAX_PROBED_RIVALS ? leading : [];
    for (const rival of rivals)
      contenders.push(probed.includes(rival) ? probedContender(certified, rival.home, sign, values) : rival);
  }

  const ceiling = Math.max(ceilingOf(part, sign), data?.upper ?? -Infinity);
  const weights = new Float64Array(certified.certifier.cells.length);
  let upper = -Infinity;
  for (const { height, error, cell, shares } of contenders) {
    const top = Math.min(ceiling, height + error);
    upper = Math.max(upper, top);
    if (!shares) weights[cell] = Math.max(weights[cell], Math.min(error, top - lower) || 0);
    else if (top > lower) shares.forEach((share, other) => (weights[other] = Math.max(weights[other], share)));
  }
  probe?.shares.forEach((share, cell) => (weights[cell] += share));
  return { lower: Math.min(lower, upper), upper, point, weights, ofCoordinates: probe?.ofCoordinates ?? 0 };
}

/** The summit of one cell, with the error that an adjoint solution gives there. */
function probedContender(certified: Certified, cell: number, sign: number, values: PointValues): Contender {
  const search = new PeakSearch(sign);
  search.add(certified.solved.solution.blocks[0].element, cell);
  const summit = search.settle(SEARCH_MARGIN * values.pointwiseError(cell)) as Peak;
  const { value, halfWidth, shares } = values.probe(summit);
  return { height: sign * value + (summit.reach - summit.height), error: halfWidth, cell, shares };
}

/** The singular points at which the height cannot have a peak of its own: Dirichlet ones, and sources of the other sign. */
function overshootingPoints({ setting }: Certified, singularities: readonly Singularity[], sign: number): Point[] {
  if (singularities.length === 0) return [];
  const { mesh, boundary } = setting;
  const dirichlet = new Set(dirichletEdges(boundary).flatMap((edge) => edgesOf(mesh).ends(edge)));
  const vertexAt = vertexFinder(mesh);
  return singularities
    .filter(({ point, isLine, unknown, strength = 0 }) => {
      const isOnDirichlet = !isLine && !unknown && dirichlet.has(vertexAt(point));
      return isOnDirichlet || sign * strength < 0;
    })
    .map(({ point }) => point);
}

interface CellSearch {
  /** Undefined if no cell can pass the Dirichlet data. */
  readonly peak?: Peak;
  /** For each cell that was searched, how high the solution can be on it. */
  readonly reaches: ReadonlyMap<number, number>;
  /** The greatest height on those rims of the patches that lead up to the Dirichlet data. */
  readonly rimHeight: number;
}

/** Takes the cells in the order of a bound from their modes, until that shows that the rest are too low. */
function searchCells(
  certified: Certified,
  part: Part,
  sign: number,
  data: Summit | undefined,
  patches: Patches,
  errorAround: (cell: number) => LocalError,
): CellSearch {
  const [{ element }] = certified.solved.solution.blocks;
  const isSloping = slopeTest(certified);
  const boundOn = (cell: number): number => {
    const { modes } = certified.certificate.accounts[cell];
    const variation = sumOf(modeSizes(certified.degree).entries(), ([k, size]) =>
      k > 0 ? size * Math.abs(modes[k]) : 0,
    );
    return (sign * modes[0]) / UNIT_MODE + variation + errorAround(cell).error + patches.bump.error;
  };
  const candidates = part.cells.flatMap((cell) => (patches.cells.has(cell) ? [] : { cell, bound: boundOn(cell) }));
  const search = new PeakSearch(sign);
  const reaches = new Map<number, number>();
  let rimHeight = -Infinity;
  let leastError = Infinity;
  for (const { cell, bound } of candidates.sort((a, b) => b.bound - a.bound)) {
    if (bound < Math.max(search.height, data?.lower ?? -Infinity)) break;
    const { error } = errorAround(cell);
    if (isSloping(cell)) {
      if (!patches.rims.has(cell)) continue;
      const reach = new PeakSearch(sign).add(element, cell);
      if (data && reach <= data.upper + error) {
        rimHeight = Math.max(rimHeight, reach);
        continue;
      }
    }
    reaches.set(cell, search.add(element, cell));
    leastError = Math.min(leastError, error);
  }
  return { peak: search.settle(SEARCH_MARGIN * leastError), reaches, rimHeight };
}

const verticesOf = ({ corners }: Mesh, cell: number): number[] => [...corners.subarray(4 * cell, 4 * cell + 3)];

/** Gives the largest error among the cells that touch one. */
function errorFinder(certified: Certified, errorOf: (cell: number) => number): (cell: number) => LocalError {
  const { mesh } = certified.setting;
  const errors = certified.certifier.cells.map((_, cell) => errorOf(cell));
  const worstAt = new Int32Array(vertexCount(mesh)).fill(-1);
  mesh.corners.forEach((vertex, facet) => {
    if (vertex >= 0 && !(errors[worstAt[vertex]] >= errors[facet >> 2])) worstAt[vertex] = facet >> 2;
  });
  return (cell) => {
    const worst = times(3, (k) => worstAt[mesh.corners[4 * cell + k]]).reduce((a, b) =>
      errors[b] > errors[a] ? b : a,
    );
    return { error: errors[worst], cell: worst };
  };
}

/** Gives whether a cell has no natural or tied side, and a gradient that is clear of 0 by more than its error. */
function slopeTest(certified: Certified): (cell: number) => boolean {
  const { mesh, blocks } = certified.solved.solution;
  const sampled = new SolutionValues(mesh, blocks[0].element, latticeOf(certified.degree));
  return cached((cell: number) => {
    const { natural, tied } = certified.certifier.cells[cell];
    if (natural.length + tied.length > 0) return false;
    sampled.reinit(cell);
    const { values, count } = sampled;
    const [meanX, meanY] = [1, 2].map((axis) => sumOf(times(count, Number), (q) => values[3 * q + axis]));
    const slopes = times(
      count,
      (q) => (values[3 * q + 1] * meanX + values[3 * q + 2] * meanY) / Math.hypot(meanX, meanY),
    );
    return Math.min(...slopes) > CAUTION * gradientError(certified, cell);
  });
}

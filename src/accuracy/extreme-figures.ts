// Estimates of the least and the greatest u. Each is found as the greatest value of sign·u, which is called its height.

import { largestMagnitude, sumOf, times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { modesAt } from '../element/modes.js';
import { CORNERS } from '../mesh/cell.js';
import { vertexFinder } from '../mesh/insert.js';
import type { Location } from '../mesh/locate.js';
import { vertexCount } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { packPoints, type Point } from '../mesh/point.js';
import { PeakSearch } from '../post/peaks.js';
import { SolutionValues } from '../post/solution.js';
import { lobattoLattice } from '../quadrature/rules.js';
import type { Certified } from './certificate/certified.js';
import { UNIT_MODE } from './certificate/triangle.js';
import { dirichletPeak } from './dirichlet-peak.js';
import { CAUTION, estimateBetween, type Figure } from './figure.js';
import type { Part } from './maximum-principle.js';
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
  const summit = dirichletPeak(certified, part.cells, sign);
  if (!summit || ceilingOf(part, sign) > summit.upper) return undefined;
  weights[summit.cell] = 1;
  return { ...summit, weights, ofCoordinates: 0 };
}

/**
 * The greatest height is a Dirichlet value, or lies on a natural side, or where the gradient vanishes. So every cell
 * that could hold such a point is searched, and adds its own error to the upper end.
 */
function searchedHeight(
  certified: Certified,
  part: Part,
  sign: number,
  values: PointValues,
  singularities: readonly Singularity[],
): Height {
  const { solved, certificate, degree } = certified;
  const [{ element }] = solved.solution.blocks;
  const summit = dirichletPeak(certified, part.cells, sign);
  const patches = singularPatches(certified, singularities, sign);
  const errorAround = errorFinder(certified, (cell) => (patches.cells.has(cell) ? 0 : values.pointwiseError(cell)));
  const isSloping = slopeTest(certified);

  const ceilingOfCell = (cell: number): number => {
    const { modes } = certificate.accounts[cell];
    const variation = sumOf(modeSizes(degree).entries(), ([k, size]) => (k > 0 ? size * Math.abs(modes[k]) : 0));
    return (sign * modes[0]) / UNIT_MODE + variation + errorAround(cell).error;
  };
  const search = new PeakSearch(sign);
  const reaches = new Map<number, number>();
  const candidates = part.cells.flatMap((cell) => (patches.cells.has(cell) ? [] : { cell, top: ceilingOfCell(cell) }));
  for (const { cell, top } of candidates.sort((a, b) => b.top - a.top)) {
    if (top < Math.max(search.height, summit?.lower ?? -Infinity)) break;
    if (patches.rims.has(cell) || !isSloping(cell)) reaches.set(cell, search.add(element, cell));
  }
  const leastError = [...reaches.keys()].reduce((least, cell) => Math.min(least, errorAround(cell).error), Infinity);
  const peak = search.settle(SEARCH_MARGIN * leastError);

  const weights = new Float64Array(certificate.accounts.length);
  if (summit) weights[summit.cell] = summit.upper - summit.lower;
  const fromData = summit && { ...summit, weights, ofCoordinates: 0 };
  if (!peak && fromData) return fromData;
  const location = peak ?? { cell: part.cells[0], reference: CORNERS.triangle[0] };
  const probe = values.probe(location);
  const ceiling = Math.max(ceilingOf(part, sign), summit?.upper ?? -Infinity);
  const attained = {
    lower: sign * probe.value - probe.halfWidth,
    point: placeOf(solved.solution.mesh, location.cell, location.reference),
  };
  const best = fromData && fromData.lower >= attained.lower ? fromData : attained;
  // What the other cells spread to the peak is taken to hold at its rivals too.
  const spread = Math.max(0, probe.halfWidth - probe.ofCoordinates - values.pointwiseError(location.cell));
  const peakVertices = cornersOf(certified, location.cell);
  const errorOn = (cell: number): LocalError => {
    if (patches.rims.has(cell) && isSloping(cell)) return patches.bump;
    const isBesidePeak = cornersOf(certified, cell).some((vertex) => peakVertices.includes(vertex));
    return isBesidePeak ? { error: values.pointwiseError(cell), cell } : errorAround(cell);
  };
  let upper = summit?.upper ?? -Infinity;
  for (const [cell, reach] of peak ? reaches : []) {
    const shortOfPeak = Math.min(reach, Number(peak?.reach)) - Number(peak?.height);
    const local = errorOn(cell);
    const top = Math.min(ceiling, sign * probe.value + shortOfPeak + spread + local.error);
    upper = Math.max(upper, top);
    weights[local.cell] = Math.max(weights[local.cell], Math.min(local.error, top - best.lower));
  }
  probe.shares.forEach((share, cell) => (weights[cell] += share));
  if (!peak) upper = ceiling;
  return { lower: Math.min(best.lower, upper), upper, point: best.point, weights, ofCoordinates: probe.ofCoordinates };
}

const cornersOf = ({ setting }: Certified, cell: number): number[] => [
  ...setting.mesh.corners.subarray(4 * cell, 4 * cell + 3),
];

/** An error, and the cell that it comes from. */
interface LocalError {
  readonly error: number;
  readonly cell: number;
}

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

interface Patches {
  /** The two layers of cells round each singular point. */
  readonly cells: ReadonlySet<number>;
  /** The next layer. */
  readonly rims: ReadonlySet<number>;
  /** How far the load on a patch can raise u above its values on the rim. */
  readonly bump: LocalError;
}

/**
 * At a jump in Dirichlet data, and at a point source of the other sign, the solution overshoots however small the cells
 * are. The true one does not: by the maximum principle on a patch, it passes its values on the rim only through the load.
 */
function singularPatches(certified: Certified, singularities: readonly Singularity[], sign: number): Patches {
  const { corners } = certified.setting.mesh;
  const vertexAt = vertexFinder(certified.setting.mesh);
  const points = singularities.filter(({ jump, strength = 0 }) => jump || sign * strength < 0);
  const vertices = new Set(points.map(({ point }) => vertexAt(point)).filter((vertex) => vertex >= 0));
  const reached = new Set<number>();
  const [inner, outer, rims] = times(3, () => {
    const layer = new Set<number>();
    corners.forEach((vertex, facet) => vertices.has(vertex) && !reached.has(facet >> 2) && layer.add(facet >> 2));
    for (const cell of layer) {
      reached.add(cell);
      for (let k = 0; k < 3; k++) vertices.add(corners[4 * cell + k]);
    }
    return layer;
  });
  // The inner layer may hold the source itself, and has less load than the outer.
  const load = sumOf(outer, (cell) => {
    const { net, sides } = certified.certificate.accounts[cell];
    const onSides = sumOf(sides, ({ modes }) => Math.abs(modes[0]));
    return (UNIT_MODE * net + onSides) / certified.certifier.cells[cell].mostStiffness;
  });
  return { cells: new Set([...inner, ...outer]), rims, bump: { error: CAUTION * load, cell: [...inner][0] ?? 0 } };
}

// Whether a solution has the terms A·r^λ that the shape of its domain allows at its corners. Special data makes A zero,
// and only the solution can show that. No polynomial follows such a term, so it leaves an error of about A·h^λ on the
// cells of size h at its vertex. That error over h^λ is its amplitude here, and δ is the bound on the whole error.

import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { cornerPoints } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { locate } from '../../meshing/queries/locate.js';
import { centreFinder, placeOf } from '../../meshing/queries/place.js';
import { extentOf, precisionIn } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { valuesAt } from '../../solution/measures.js';
import type { Certified } from '../certificate/certified.js';
import type { Grading } from '../grading/grading.js';
import { roughnessOf, singularityText, type Singularity } from '../singularities/singularity.js';

/** What the solution shows. With neither field it has none of the terms. */
export interface TermFinding {
  readonly present?: Singularity;
  /** Why it is not known, in words that follow "since". */
  readonly reason?: string;
}

/**
 * A term counts as absent if its amplitude is below the first share of the solution's variation near the vertex, or
 * below the second where round-off is all that is left.
 */
const ABSENT = 1e-9;
const ABSENT_AT_ROUND_OFF = 1e-6;
/** That variation is taken within this share of the domain's size. */
const NEIGHBOURHOOD = 1 / 32;
/** The errors elsewhere cannot account for an amplitude above this share of δ. */
const OF_BOUND = 0.3;
/** Round-off makes an error on a cell of up to this share of u, and of this many units in the last place of x times ∇u. */
const OF_VALUE = 5e-12;
const OF_COORDINATES = 100;
/** It is also within this factor of the errors on the cells that lie between these multiples of h from the vertex. */
const UNEVEN_ROUND_OFF = 4;
const NEARBY = [2, 16];
/** The exponent that the solution shows must be within this of the term's, and nearer to it than to 1. */
const SAME_EXPONENT = 0.05;
/** An exponent this near to 1 cannot be told from it. */
const FAINT = 1e-3;
/** So many finer solves may decide, each from fewer dofs than this. */
const MAX_SOLVES = 8;
const MAX_DOFS = 40_000;
/** A deeper solve halves the cells at so many vertices at most, and adds from 3 to 10 layers at each. */
const MAX_GRADED = 8;
const MIN_LAYERS = 3;
const MAX_LAYERS = 10;
/** A solve that is better everywhere aims at this gain in δ. */
const GAIN = 100;
/** Such solves can take δ down to about this share of the solution's norm. */
const REACHABLE = 1e-8;
/** An amplitude has fallen between two solves if it is smaller by this factor. */
const MIN_FALL = 3;

/** Each of the `candidates` would make the gradient infinite. */
export function findTerm(candidates: readonly Singularity[], grading: Grading, start: Certified): TermFinding {
  const firstClear = new Map<Singularity, number>();
  /** An amplitude that has been clear, however small, must be seen to fall before its term counts as absent. */
  const mayBePresent = (reading: Reading): boolean => {
    const { singularity, amplitude, isClear } = reading;
    if (isClear && !firstClear.has(singularity)) firstClear.set(singularity, amplitude);
    return !(isNegligible(reading) && amplitude * MIN_FALL < (firstClear.get(singularity) ?? Infinity));
  };
  let readings = readingsOf(candidates, start).filter(mayBePresent);
  let certified = start;
  /** The terms whose amplitudes fell when their cells were last halved. */
  let falling = new Set<Singularity>();
  for (let solves = 0; readings.length > 0; solves++) {
    const decidable = readings.filter(({ singularity }) => !isFaint(singularity));
    const clear = decidable.filter(({ isClear }) => isClear).slice(0, MAX_GRADED);
    const present = clear.find((reading) => showsExponent(reading, certified));
    if (present) return { present: { ...present.singularity, isAvoidable: false } };
    if (decidable.length === 0 || solves === MAX_SOLVES || certified.solved.dofs >= MAX_DOFS) break;

    // A clear amplitude comes from this term or the next, which smaller cells tell apart. Any other may come from afar.
    const graded = decidable
      .filter((reading) => (reading.isClear || falling.has(reading.singularity)) && reading.spareLayers >= MIN_LAYERS)
      .slice(0, MAX_GRADED);
    const layers = Math.floor(Math.min(MAX_LAYERS, ...graded.map(({ spareLayers }) => spareLayers)));
    const points = graded.map(({ singularity }) => singularity.point);
    const finer = graded.length > 0 ? grading.deeper(certified, points, layers) : betterEverywhere(grading, certified);
    if (!finer) break;
    const earlier = readings;
    const later = readingsOf(
      earlier.map(({ singularity }) => singularity),
      finer,
    );
    const steady = later.find((reading, k) => graded.includes(earlier[k]) && isSteady(earlier[k], reading));
    if (steady) return { present: { ...steady.singularity, isAvoidable: false } };
    certified = finer;
    const fallen = later.filter((reading, k) => reading.amplitude * MIN_FALL < earlier[k].amplitude);
    readings = later.filter(mayBePresent);
    falling = new Set(graded.length > 0 ? fallen.map(({ singularity }) => singularity) : []);
    const mayBecomeClear = ({ isClear, amplitude, spareLayers }: Reading, k: number): boolean =>
      isClear ? !earlier[k].isClear : spareLayers > 0 && amplitude > REACHABLE * Math.sqrt(finer.solved.energy);
    if (graded.length === 0 && fallen.length === 0 && !later.some(mayBecomeClear)) break;
  }
  return readings.length > 0 ? { reason: undecided(readings[0].singularity) } : {};
}

const isFaint = ({ exponent }: Singularity): boolean => exponent < 1 && exponent > 1 - FAINT;

const isNegligible = ({ amplitude, variation, spareLayers }: Reading): boolean =>
  amplitude < (spareLayers > 0 ? ABSENT : ABSENT_AT_ROUND_OFF) * variation;

const toleranceFor = ({ exponent }: Singularity): number =>
  exponent === 1 ? SAME_EXPONENT : Math.min(SAME_EXPONENT, (1 - exponent) / 2);

function undecided(singularity: Singularity): string {
  const place = singularityText(singularity);
  if (!isFaint(singularity)) return `the solution does not show whether it is singular at ${place}`;
  return `${place} is so slight that the gradient may grow without limit there, but too slowly to be seen. If the joint is meant to be smooth, make it exactly so`;
}

function betterEverywhere(grading: Grading, certified: Certified): Certified | undefined {
  const shares = certified.certificate.shares.map((share) => share * share);
  const finer = grading.tryFiner(certified, [{ shares, goal: sumOf(shares, Number) / GAIN ** 2 }], (solve) => solve);
  return typeof finer === 'string' ? undefined : finer;
}

/** The amplitude of the term itself stays as the cells shrink. That of the next term falls, and that of round-off rises. */
function isSteady(coarse: Reading, fine: Reading): boolean {
  const layers = Math.log2(coarse.reach / fine.reach);
  const drift = Math.abs(Math.log2(fine.amplitude / coarse.amplitude)) / layers;
  return coarse.isClear && fine.isClear && layers > MIN_LAYERS - 1 && drift < toleranceFor(fine.singularity);
}

/** What a solve shows at a singular vertex. */
interface Reading {
  readonly singularity: Singularity;
  /** The cells at the vertex. */
  readonly cells: readonly number[];
  /** How far those reach from it, as a share of the domain's size. */
  readonly reach: number;
  /** The error on those, scaled to the size of the domain as that of the term would be. */
  readonly amplitude: number;
  /** The energy norm of the solution near the vertex, scaled to the domain as that of a linear function would be. */
  readonly variation: number;
  /** How often those cells could be halved before the error of such a term fell to round-off. */
  readonly spareLayers: number;
  /** Whether the amplitude is more than the errors elsewhere, or round-off, could account for. */
  readonly isClear: boolean;
}

function readingsOf(singularities: readonly Singularity[], certified: Certified): Reading[] {
  const { mesh } = certified.setting;
  const { indicators, accounts, bound } = certified.certificate;
  const size = extentOf(mesh);
  const vertexAt = vertexFinder(mesh);
  const cellsAt = new Map(singularities.map(({ point }): [number, number[]] => [vertexAt(point), []]));
  mesh.corners.forEach((vertex, facet) => vertex >= 0 && cellsAt.get(vertex)?.push(facet >> 2));
  const centreOf = centreFinder(mesh);
  const centres = accounts.map((_, cell): Point => [centreOf(cell)[0], centreOf(cell)[1]]);
  const roundOffOn = (cell: number): number => {
    const { modes, stiffness } = accounts[cell];
    const ofValue = OF_VALUE * Math.abs(modes[0]) * Math.sqrt(certified.certifier.cells[cell].mostStiffness);
    return ofValue + OF_COORDINATES * precisionIn(mesh, cell) * stiffness;
  };
  return singularities.map((singularity) => {
    const { point, isOnAxis } = singularity;
    const cells = cellsAt.get(vertexAt(point)) ?? [];
    if (cells.length === 0) {
      return { singularity, cells, reach: 1, amplitude: Infinity, variation: 0, spareLayers: 0, isClear: false };
    }
    const roughness = roughnessOf(singularity);
    const reachOf = (cell: number): number =>
      Math.max(...cornerPoints(mesh, cell).map((corner) => distanceBetween(corner, point))) / size;
    const reach = Math.max(...cells.map(reachOf));
    const amplitude = Math.max(...cells.map((cell) => indicators[cell] / reachOf(cell) ** roughness));
    const radius = Math.max(NEIGHBOURHOOD, reach);
    const nearEnergy = sumOf(centres.entries(), ([cell, centre]) =>
      distanceBetween(centre, point) < radius * size ? accounts[cell].stiffness ** 2 : 0,
    );
    const variation = Math.sqrt(nearEnergy) / radius ** roughnessOf({ exponent: 1, isOnAxis });
    const error = Math.max(...cells.map((cell) => indicators[cell]));
    // Round-off is no worse at the vertex than a few cells away, where a singular term leaves far less error.
    const isNearby = (cell: number): boolean => {
      const distance = distanceBetween(centres[cell], point) / (reach * size);
      return distance > NEARBY[0] && distance < NEARBY[1];
    };
    const nearbyError = largestMagnitude(indicators.filter((_, cell) => isNearby(cell))) || Infinity;
    const roundOff = Math.min(Math.max(...cells.map(roundOffOn)), UNEVEN_ROUND_OFF * nearbyError);
    const spareLayers = Math.log2(error / roundOff) / roughness;
    const isClear = amplitude > OF_BOUND * bound && spareLayers > 0;
    return { singularity, cells, reach, amplitude, variation, spareLayers, isClear };
  });
}

/**
 * Along a ray, D(r) = u(4r) − 3·u(2r) + 2·u(r) is blind to the constant and the linear term, and for r^λ or r^λ·log r it
 * grows by 2^λ as r doubles. This looks for that growth twice running, on rays through the cells at the vertex.
 */
function showsExponent({ singularity, cells }: Reading, { setting: { mesh }, solved }: Certified): boolean {
  const { point, exponent } = singularity;
  const rays = cells.flatMap((cell) => {
    const centre = placeOf(mesh, cell);
    const locations = locate(
      mesh,
      times(5, (k): Point => between(point, centre, 2 ** (k + 3))),
    );
    const values = locations.map((location) => (location ? valuesAt(solved.solution, location)[0] : NaN));
    return values.some(Number.isNaN) ? [] : [times(3, (k) => values[k + 2] - 3 * values[k + 1] + 2 * values[k])];
  });
  const norms = times(3, (k) => Math.hypot(...rays.map((differences) => differences[k])));
  const tolerance = toleranceFor(singularity);
  return [0, 1].every((k) => Math.abs(Math.log2(norms[k + 1] / norms[k]) - exponent) < tolerance);
}

// Whether a solution has the singular terms that the shape of its domain allows.

import { sumOf, times } from '../base/arrays.js';
import { vertexFinder } from '../mesh/insert.js';
import { locate } from '../mesh/locate.js';
import { cornerPoints, extentOf } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { between, distanceBetween, type Point } from '../mesh/point.js';
import { valuesAt } from '../post/measures.js';
import type { Certified } from './certificate/certified.js';
import type { Demand, Grading } from './grading.js';
import { roughnessOf, singularityText, type Singularity } from './singularity.js';

/** What the solution shows. With neither field it has none of the terms. */
export interface TermFinding {
  readonly present?: Singularity;
  /** Why it is not known, in words that follow "since". */
  readonly reason?: string;
}

/** A term counts as absent if its amplitude is below this share of the solution's variation near the vertex. */
export const ABSENT = 1e-9;
/** That variation is taken within this share of the domain's size. */
const NEIGHBOURHOOD = 1 / 32;
/** A term can be told from the errors if its amplitude passes the first share of δ, and the second of u. */
const OF_BOUND = 1e-2;
const OF_SOLUTION = 1e-10;
/** The exponent that the solution shows must be within this of the term's, and nearer to it than to 1. */
const SAME_EXPONENT = 0.05;
/** An exponent this near to 1 cannot be told from it. */
const FAINT = 1e-3;
/** So many finer solves may decide, each from fewer dofs than this. */
const MAX_SOLVES = 4;
const MAX_DOFS = 30_000;
/** Each aims at this gain in δ, and halves the cells at a few of the vertices so many times. */
const GAIN = 100;
const LAYERS = 8;
const MAX_GRADED = 8;

/** The `candidates` are avoidable terms with an unbounded gradient. */
export function findTerm(candidates: readonly Singularity[], grading: Grading, start: Certified): TermFinding {
  const isFaint = ({ exponent }: Singularity): boolean => exponent < 1 && exponent > 1 - FAINT;
  let open = candidates;
  let certified: Certified | undefined = start;
  for (let solves = 0; certified; solves++) {
    const traces = tracesOf(open, certified).filter(({ amplitude, variation }) => !(amplitude < ABSENT * variation));
    if (traces.length === 0) return {};
    const clear = traces.filter(({ singularity, isClear }) => isClear && !isFaint(singularity));
    const present = clear.slice(0, 2 * MAX_GRADED).find((trace) => showsExponent(trace, certified as Certified));
    if (present) return { present: { ...present.singularity, isAvoidable: false } };
    open = traces.map(({ singularity }) => singularity);
    if (open.every(isFaint) || solves === MAX_SOLVES || certified.solved.dofs >= MAX_DOFS) break;
    const squares = certified.certificate.shares.map((share) => share * share);
    const demand: Demand = { shares: squares, goal: sumOf(squares, Number) / GAIN ** 2 };
    const graded = [...new Set([...clear, ...traces])].slice(0, MAX_GRADED).map(({ singularity }) => singularity.point);
    // Deeper cells only add round-off where the solution is smooth.
    const isRough = solves > 0 || clear.length > 0;
    certified = grading.finer(certified, [demand], isRough ? { points: graded, layers: LAYERS } : undefined);
  }
  const [first] = open;
  if (!isFaint(first))
    return { reason: `the solution does not show whether it has the singular term that ${singularityText(first)} allows` };
  return {
    reason: `${singularityText(first)} is so slight that the gradient may grow without limit there, but too slowly to be seen. If the joint is meant to be smooth, make it exactly so`,
  };
}

/** What a solve shows at a singular vertex. */
interface Trace {
  readonly singularity: Singularity;
  /** The cells at the vertex. */
  readonly cells: readonly number[];
  /** The error on those, scaled to the size of the domain as that of the term would be. */
  readonly amplitude: number;
  /** The energy norm of the solution near the vertex, scaled to the domain as that of a linear function would be. */
  readonly variation: number;
  /** Whether the amplitude is more than the errors elsewhere, or round-off, could account for. */
  readonly isClear: boolean;
}

function tracesOf(singularities: readonly Singularity[], certified: Certified): Trace[] {
  const { mesh } = certified.setting;
  const { indicators, accounts, bound } = certified.certificate;
  const size = extentOf(mesh);
  const vertexAt = vertexFinder(mesh);
  const cellsAt = new Map(singularities.map(({ point }): [number, number[]] => [vertexAt(point), []]));
  mesh.corners.forEach((vertex, facet) => vertex >= 0 && cellsAt.get(vertex)?.push(facet >> 2));
  const centres = accounts.map((_, cell) => placeOf(mesh, cell));
  const noise = OF_BOUND * bound + OF_SOLUTION * Math.sqrt(certified.solved.energy);
  return singularities.map((singularity) => {
    const { point, isOnAxis } = singularity;
    const cells = cellsAt.get(vertexAt(point)) ?? [];
    if (cells.length === 0) return { singularity, cells, amplitude: Infinity, variation: 0, isClear: false };
    const reachOf = (cell: number): number =>
      Math.max(...cornerPoints(mesh, cell).map((corner) => distanceBetween(corner, point))) / size;
    const amplitude = Math.max(...cells.map((cell) => indicators[cell] / reachOf(cell) ** roughnessOf(singularity)));
    const radius = Math.max(NEIGHBOURHOOD, ...cells.map(reachOf));
    const nearEnergy = sumOf(centres.entries(), ([cell, centre]) =>
      distanceBetween(centre, point) < radius * size ? accounts[cell].stiffness ** 2 : 0,
    );
    const variation = Math.sqrt(nearEnergy) / radius ** roughnessOf({ exponent: 1, isOnAxis });
    return { singularity, cells, amplitude, variation, isClear: amplitude > noise };
  });
}

/**
 * Along a ray, D(r) = u(4r) − 3·u(2r) + 2·u(r) is blind to the constant and the linear term, and for r^λ or r^λ·log r it
 * grows by 2^λ as r doubles. This looks for that growth twice running, on rays through the cells at the vertex.
 */
function showsExponent({ singularity, cells }: Trace, { setting: { mesh }, solved }: Certified): boolean {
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
  const tolerance = exponent === 1 ? SAME_EXPONENT : Math.min(SAME_EXPONENT, (1 - exponent) / 2);
  return [0, 1].every((k) => Math.abs(Math.log2(norms[k + 1] / norms[k]) - exponent) < tolerance);
}

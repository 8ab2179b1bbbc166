import { sumOf } from '../base/arrays.js';
import { squaredDistance } from '../kernels/portable/corners.js';
import { vertexFinder } from '../mesh/insert.js';
import { endOfFacet, extentOf } from '../mesh/mesh.js';
import type { Certified } from './certificate/certified.js';
import type { Grading } from './grading.js';
import type { Singularity } from './singularities.js';

/** A term is absent if its amplitude is below the first share of δ, or the second of u. */
const [OF_BOUND, OF_SOLUTION] = [1e-2, 1e-10];
/** It is there if its amplitude passes δ and this share of u, on cells within that share of the domain. */
const [CLEAR, GRADED] = [1e-4, 2 ** -8];
/** Else a finer solve decides, if it starts from fewer dofs than this. It aims at that gain in the errors. */
const [SMALL_SOLVE, GAIN] = [15_000, 100];
/** The amplitude of a true term then stays within this factor; that of the next term falls, and round-off rises. */
const STEADY = 2;

/** The singularities that the solution has, or may have; those that are sure come first. `last` is the grading's last solve. */
export function singularTerms(candidates: readonly Singularity[], grading: Grading, last: Certified): Singularity[] {
  const { bound, shares } = last.certificate;
  const norm = Math.sqrt(last.solved.energy);
  const seen = traces(
    candidates.filter(({ isAvoidable }) => isAvoidable),
    last,
  ).filter(({ amplitude, isGraded }) => amplitude > (isGraded ? OF_BOUND * bound : 0) + OF_SOLUTION * norm);
  const confirmed = ({ singularity }: Trace): Singularity => ({ ...singularity, isAvoidable: false });
  const isClear = ({ amplitude, isGraded }: Trace): boolean => isGraded && amplitude > Math.max(bound, CLEAR * norm);
  const sure = [...candidates.filter(({ isAvoidable }) => !isAvoidable), ...seen.filter(isClear).map(confirmed)];
  const open = seen.filter((trace) => !isClear(trace));
  const unsettled = [...sure, ...open.map(({ singularity }) => singularity)];
  if (sure.length > 0 || open.length === 0 || grading.dofs >= SMALL_SOLVE) return unsettled;

  const demands = [undefined, ...open].map((trace) => {
    const own = shares.map((share, cell) => (!trace || trace.cells.includes(cell) ? share * share : 0));
    return { shares: own, goal: sumOf(own, Number) / GAIN ** 2 };
  });
  if (grading.refine(last, demands)) return unsettled;
  const finer = grading.solve();
  // A step that the budget has cut short shows nothing by a steady amplitude.
  const isTelling = finer.certificate.bound * Math.sqrt(GAIN) < bound;
  return traces(
    open.map(({ singularity }) => singularity),
    finer,
  ).flatMap((trace, k) =>
    Math.abs(Math.log(trace.amplitude / open[k].amplitude)) > Math.log(STEADY)
      ? []
      : isTelling && trace.isGraded
        ? confirmed(trace)
        : trace.singularity,
  );
}

/** What a solve shows at a singular vertex: the error on its cells, scaled to the domain as the term would be. */
interface Trace {
  readonly singularity: Singularity;
  readonly cells: readonly number[];
  readonly amplitude: number;
  readonly isGraded: boolean;
}

function traces(singularities: readonly Singularity[], { setting: { mesh }, certificate }: Certified): Trace[] {
  const [size, vertexAt] = [extentOf(mesh), vertexFinder(mesh)];
  return singularities.map((singularity) => {
    const vertex = vertexAt(singularity.point);
    const cells: number[] = [];
    let [amplitude, isGraded] = [0, true];
    for (let k = mesh.corners.indexOf(vertex); k >= 0 && vertex >= 0; k = mesh.corners.indexOf(vertex, k + 1)) {
      const share = Math.sqrt(squaredDistance(mesh.points, vertex, endOfFacet(mesh, k))) / size;
      amplitude = Math.max(amplitude, certificate.indicators[k >> 2] / share ** singularity.exponent);
      isGraded &&= share < GRADED;
      cells.push(k >> 2);
    }
    return { singularity, cells, amplitude, isGraded };
  });
}

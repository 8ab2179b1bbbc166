import { groupBy } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { cornerPoints } from '../core/mesh/mesh.js';
import { placeText } from '../meshing/queries/place.js';
import type { Clash } from '../poisson/conditions/dirichlet.js';
import { imbalanceText, pureNeumannSubject } from '../poisson/conditions/pure-neumann.js';
import type { Balance, Solved } from '../poisson/figures/solved.js';
import { isOnAxis } from '../poisson/problem/axis.js';
import { diffusionRangeOf } from '../poisson/problem/diffusion-range.js';
import type { Setting } from '../poisson/problem/setting.js';

/** Figures are shown to six digits or more, so anything that may change them by this share is told. */
const NOTICED = 1e-6;
/** Quadrature's doubt is about one cell, and cautious. */
const DOUBTFUL_CELL = 1e-4;
/** Dirichlet values that differ by less than this share of the largest differ by round-off. */
const SAME_VALUE = 1e-9;
/** The imbalance of pure Neumann data, above what quadrature leaves. */
const UNBALANCED_DATA = 1e-7;

/** What a solve has shown of the problem, and of its own accuracy. */
export function diagnoseSolved({ setting, record }: Solved, warn: Warn): void {
  const { problem, mesh } = setting;
  for (const clashes of groupBy(
    record.clashes,
    ({ earlier, later }) => `${earlier.condition.place} ${later.condition.place}`,
  ).values()) {
    const gapOf = ({ earlier, later }: Clash): number => Math.abs(earlier.value - later.value);
    const worst = clashes.reduce((a, b) => (gapOf(b) > gapOf(a) ? b : a));
    if (gapOf(worst) <= SAME_VALUE * record.dataSize) continue;
    const [first, second] = [worst.earlier, worst.later].map(
      ({ condition, value }) => `"${condition.name}" gives ${brief(value)}`,
    );
    warn(
      `${worst.later.condition.place}: ${first} and ${second} at ${pointText(...worst.point)}; the later entry holds there.`,
    );
  }
  for (const { cells, imbalance, share } of record.pureNeumann) {
    if (share > UNBALANCED_DATA) {
      warn(
        `${pureNeumannSubject(setting, cells)}, so ${imbalanceText(imbalance, share)}; it is taken off the source evenly.`,
      );
    }
  }
  const loose = record.log.divergent.find((point) => !record.held.has(point));
  if (loose) {
    const fault = `${loose.place}: it is too singular to integrate at ${placeText(mesh, loose.cell, loose.reference)}`;
    // Quadrature finds the divergence without the weight 2πx, so on the axis the weighted integral may still exist.
    const touchesAxis = mesh.isRevolved && cornerPoints(mesh, loose.cell).some(([x]) => isOnAxis(mesh, x));
    warn(
      touchesAxis
        ? `${fault}, unless the weight 2πx makes up for that on the axis. If it does, the figures converge slowly, so ` +
            'refine the mesh to check them; if not, the problem may have no solution.'
        : `${fault}, so the problem may have no solution, and the figures cannot be trusted. Weaken the singularity, ` +
            'or put it on a dirichlet side.',
    );
  }
  for (const [place, { cell, reference }] of record.log.sampled) {
    warn(
      `${place}: it is too singular to integrate at ${placeText(mesh, cell, reference)}, so it is only sampled in the cells there. ` +
        'The figures converge only if the true solution still has finite energy; refine the mesh to check them.',
    );
  }
  for (const [place, { cell, share }] of record.log.unsettled) {
    if (share <= DOUBTFUL_CELL || record.log.sampled.has(place)) continue;
    warn(
      `${place}: its integral over the cell at ${placeText(mesh, cell)} does not settle, and may be off by ${brief(share, 1)} of ` +
        'itself. Put a singularity on an edge or a vertex, or refine a mesh that does not resolve the formula.',
    );
  }
  if (record.matrixDoubt > NOTICED) {
    warn(
      `${problem.place}: some cells are so thin, or K so anisotropic, that round-off may change the figures by about ` +
        `${brief(record.matrixDoubt, 1)} of themselves. Use less grading, or better-shaped cells.`,
    );
  }
  if (record.contrast && Number.EPSILON * record.contrast > NOTICED) {
    warn(
      `${problem.place}: some cells are ${brief(record.contrast, 1)} times as stiff as others, so round-off may spoil the fluxes. ` +
        'Use a milder contrast, dirichlet in place of a huge alpha, or another basis.',
    );
  }
  if (record.underflows) {
    warn(
      `${problem.place}: u is so small that its square underflows, so the energy, the error norms and the largest gradient ` +
        'cannot be trusted. State the problem in other units.',
    );
  }
  if (record.levelDoubt > NOTICED) {
    warn(
      `${problem.place}: only a very weak reaction or robin term fixes the level of u, so round-off may move it by ` +
        `${brief(record.levelDoubt, 1)} of the largest value. Hold a side, or make the term 0.`,
    );
  }
}

/** A Galerkin solution's fluxes balance but for round-off and the solver's tolerance. */
export function warnOfImbalance({ setting, balance }: Solved, warn: Warn): void {
  if (!balance) return;
  const finding = imbalanceOf(balance);
  if (!finding) return warnOfCancelling(setting, balance, warn);
  warn(
    `${setting.problem.place}: ${finding}, so they and u may be off by as much. That is round-off or a loose solver.tolerance; ` +
      'use a milder contrast, less grading, or dirichlet in place of a huge alpha.',
  );
}

/** What enters and leaves a stiff part through one boundary can dwarf the net fluxes, which are then differences of large numbers. */
function warnOfCancelling(setting: Setting, { imbalance, flow, oneWayFlow }: Balance, warn: Warn): void {
  const spoils = (size: number): boolean => Math.abs(imbalance) > NOTICED * size;
  if (!oneWayFlow || !spoils(oneWayFlow) || !spoils(flow / diffusionRangeOf(setting).contrast)) return;
  warn(
    `${setting.problem.place}: ${brief(flow / 2, 2)} flows in and out of the stiff parts, beside which the net fluxes may be off by ` +
      `${brief(Math.abs(imbalance), 1)}. Use a milder contrast, or hold each stiff part at one value.`,
  );
}

/** Undefined if the fluxes balance. */
export function imbalanceOf(balance: Balance | undefined): string | undefined {
  if (!balance) return undefined;
  const { imbalance, periodicMismatch = 0 } = balance;
  // What flows in flows out again, so the sum of the sizes counts it twice.
  const flow = balance.flow / 2;
  const isSmall = (miss: number): boolean => Math.abs(miss) <= NOTICED * flow;
  const sizeText = (miss: number): string =>
    `${brief(miss, 2)}, which is ${brief(Math.abs(miss / flow), 2)} of the flow`;
  if (!isSmall(imbalance)) return `the fluxes miss their balance with ∫(c·u − f) by ${sizeText(imbalance)}`;
  if (!isSmall(periodicMismatch)) {
    return `the fluxes through a pair of periodic sides fail to cancel by ${sizeText(periodicMismatch)}`;
  }
  return undefined;
}

/** Remarks that belong with the figures. */
export function notesOn({ setting, record }: Solved): string[] {
  const held = record.log.divergent.find((point) => record.held.has(point));
  const infinite =
    held &&
    `The source has no integral at ${placeText(setting.mesh, held.cell, held.reference)}, so the flux through the Dirichlet side ` +
      'there is infinite. The figures given for that flux and for J mean nothing; u and its errors are right.';
  return infinite ? [infinite] : [];
}

/** What fixes the constant of each pure Neumann part, for a solution that has been `pinned`. */
export function notesOnConstants({ setting, pureNeumann }: Solved): string[] {
  const ofPins = (setting.problem.pins ?? []).map(
    ({ name }) =>
      `Only fluxes are given, so u is free by a constant, which the point "${name}" fixes. Errors against a reference leave that constant out.`,
  );
  const comparison = setting.problem.exact ? ', and is compared with "exact" less its mean' : '';
  const zeroMean = `Where only fluxes are given, u is free by a constant: it has mean zero${comparison}.`;
  return [...new Set(ofPins), ...(pureNeumann.length > 0 ? [zeroMean] : [])];
}

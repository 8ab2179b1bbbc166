// Turns the record that a solve keeps into warnings and notes: on conflicting or unbalanced data, on integrals that
// quadrature could not compute, and on round-off. Each warning starts with the place in the case file that it concerns.
//
// A figure is a reported quantity. A pure Neumann part is a connected part of the domain on which u is free by a
// constant. The axis is that of a body of revolution, and J is the functional a(u, u) − 2·l(u).

import type { QuadratureLog } from '../backends/integration/quadrature-log.js';
import { groupBy } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { briefNumber, pointText } from '../base/text.js';
import { cornerPoints } from '../core/mesh/mesh.js';
import { pointInCellText } from '../meshing/queries/cell-points.js';
import type { Clash } from '../poisson/conditions/dirichlet.js';
import { imbalanceText, pureNeumannSubject } from '../poisson/conditions/pure-neumann.js';
import type { Spectrum } from '../poisson/eigen/solve.js';
import type { Solved } from '../poisson/figures/solved.js';
import { isOnAxis } from '../poisson/problem/axis.js';
import type { Setting } from '../poisson/problem/setting.js';

/** Figures are shown to six digits or more, so round-off that may change them by more than this share is reported. */
const MAX_RELATIVE_ROUND_OFF = 1e-6;
/** Eigenvalues are shown to more digits. */
const MAX_EIGENVALUE_ROUND_OFF = 1e-9;
/** The limit for the relative error of an integral over one cell. It is looser, since that estimate is cautious. */
const MAX_CELL_QUADRATURE_ERROR = 1e-4;
/** Two Dirichlet values at a node agree if they differ by less than this share of the largest Dirichlet value. */
const DIRICHLET_MISMATCH_TOLERANCE = 1e-9;
/** Pure Neumann data may miss its balance by this share, which quadrature alone can cause. */
const NEUMANN_IMBALANCE_TOLERANCE = 1e-7;

/** Warns of what a solve has shown about the problem, and about its own accuracy. */
export function diagnoseSolved(solved: Solved, warn: Warn): void {
  warnOfDirichletConflicts(solved, warn);
  warnOfUnbalancedNeumannData(solved, warn);
  warnOfDivergentLoad(solved, warn);
  warnOfInexactIntegrals(solved.setting, solved.record.log, warn);
  warnOfRoundOff(solved, warn);
}

/** Warns of what the solve of an eigenvalue problem has shown about its own accuracy. */
export function diagnoseSpectrum({ setting, logs, roundOff }: Spectrum, warn: Warn): void {
  for (const log of logs) warnOfInexactIntegrals(setting, log, warn);
  if (roundOff <= MAX_EIGENVALUE_ROUND_OFF) return;
  warn(
    `${setting.problem.place}: round-off may change the eigenvalues by about ${briefNumber(roundOff, 1)} of ` +
      'themselves. Use less grading, better-shaped cells or a milder contrast.',
  );
}

/** Warns once for each pair of Dirichlet conditions that give a node different values, at their worst node. */
function warnOfDirichletConflicts({ record }: Solved, warn: Warn): void {
  const pairOf = (clash: Clash): string => `${clash.earlier.condition.place} ${clash.later.condition.place}`;
  const differenceOf = (clash: Clash): number => Math.abs(clash.earlier.value - clash.later.value);
  const claimText = ({ condition, value }: Clash['earlier']): string =>
    `"${condition.name}" gives ${briefNumber(value)}`;
  for (const clashes of groupBy(record.clashes, pairOf).values()) {
    const worst = clashes.reduce((a, b) => (differenceOf(b) > differenceOf(a) ? b : a));
    if (differenceOf(worst) <= DIRICHLET_MISMATCH_TOLERANCE * record.dataSize) continue;
    warn(
      `${worst.later.condition.place}: ${claimText(worst.earlier)} and ${claimText(worst.later)} at ` +
        `${pointText(...worst.point)}; the later entry holds there.`,
    );
  }
}

/** A part of the domain with only flux conditions has a solution only if its source and its fluxes add up to 0. */
function warnOfUnbalancedNeumannData({ setting, record }: Solved, warn: Warn): void {
  for (const { cells, imbalance, relativeImbalance } of record.pureNeumann) {
    if (relativeImbalance > NEUMANN_IMBALANCE_TOLERANCE) {
      const subject = pureNeumannSubject(setting, cells);
      warn(`${subject}, so ${imbalanceText(imbalance, relativeImbalance)}; it is taken off the source evenly.`);
    }
  }
}

/** Warns of the first point at which the load has no integral. On a Dirichlet side that spoils only the flux. */
function warnOfDivergentLoad({ setting: { mesh }, record }: Solved, warn: Warn): void {
  const divergence = record.log.divergent.find((point) => !record.divergentOnDirichlet.has(point));
  if (!divergence) return;
  // `reference` is the point in the coordinates of the reference cell.
  const { place, cell, reference } = divergence;
  const fault = `${place}: it is too singular to integrate at ${pointInCellText(mesh, cell, reference)}`;
  // Quadrature finds the divergence without the weight 2πx, so on the axis the weighted integral may still exist.
  const touchesAxis = mesh.isRevolved && cornerPoints(mesh, cell).some(([x]) => isOnAxis(mesh, x));
  if (touchesAxis) {
    warn(
      `${fault}, unless the weight 2πx makes up for that on the axis. If it does, the figures converge slowly, so ` +
        'refine the mesh to check them; if not, the problem may have no solution.',
    );
  } else {
    warn(
      `${fault}, so the problem may have no solution, and the figures cannot be trusted. Weaken the singularity, ` +
        'or put it on a dirichlet side.',
    );
  }
}

/** Warns of coefficients that have no integral and were only sampled, and of integrals that did not converge. */
function warnOfInexactIntegrals({ mesh }: Setting, log: QuadratureLog, warn: Warn): void {
  for (const [place, { cell, reference }] of log.sampledCoefficients) {
    warn(
      `${place}: it is too singular to integrate at ${pointInCellText(mesh, cell, reference)}, so it is only sampled ` +
        'in the cells there. The figures converge only if the true solution still has finite energy; refine the mesh ' +
        'to check them.',
    );
  }
  for (const [place, { cell, share }] of log.unconverged) {
    if (share <= MAX_CELL_QUADRATURE_ERROR || log.sampledCoefficients.has(place)) continue;
    warn(
      `${place}: its integral over the cell at ${pointInCellText(mesh, cell)} does not settle, and may be off by ` +
        `${briefNumber(share, 1)} of itself. Put a singularity on an edge or a vertex, or refine a mesh that does ` +
        'not resolve the formula.',
    );
  }
}

function warnOfRoundOff({ setting, record }: Solved, warn: Warn): void {
  const { place } = setting.problem;
  if (record.matrixRoundOff > MAX_RELATIVE_ROUND_OFF) {
    warn(
      `${place}: some cells are so thin, or K so anisotropic, that round-off may change the figures by about ` +
        `${briefNumber(record.matrixRoundOff, 1)} of themselves. Use less grading, or better-shaped cells.`,
    );
  }
  if (record.contrast && Number.EPSILON * record.contrast > MAX_RELATIVE_ROUND_OFF) {
    warn(
      `${place}: some cells conduct ${briefNumber(record.contrast, 1)} times as well as others, so round-off may ` +
        'spoil the fluxes. Use a milder contrast, dirichlet in place of a huge alpha, or another basis.',
    );
  }
  if (record.underflows) {
    warn(
      `${place}: u is so small that its square underflows, so the energy, the error norms and the largest gradient ` +
        'cannot be trusted. State the problem in other units.',
    );
  }
  if (record.constantRoundOff > MAX_RELATIVE_ROUND_OFF) {
    warn(
      `${place}: only a very weak reaction or robin term fixes the constant in u, so round-off may move it by ` +
        `${briefNumber(record.constantRoundOff, 1)} of the largest value. Give a side a dirichlet condition, or make ` +
        'the term 0.',
    );
  }
}

/** A note to go with the figures, if the source has no integral at a point of a Dirichlet side. */
export function notesOnDivergentSource({ setting, record }: Solved): string[] {
  const divergence = record.log.divergent.find((point) => record.divergentOnDirichlet.has(point));
  if (!divergence) return [];
  return [
    `The source has no integral at ${pointInCellText(setting.mesh, divergence.cell, divergence.reference)}, so the ` +
      'flux through the Dirichlet side there is infinite. The figures given for that flux and for J mean nothing; u ' +
      'and its errors are right.',
  ];
}

/**
 * Notes on what fixes the free constant of each pure Neumann part: a pin, which is a named point with a value, or else
 * a mean of zero. The pins must already have been applied to the solution, so that its `pureNeumann` lists only the
 * parts that have none.
 */
export function notesOnConstants({ setting: { problem }, pureNeumann }: Solved): string[] {
  const pinNames = new Set(problem.pins?.map(({ name }) => name));
  const notes = [...pinNames].map(
    (name) =>
      `Only fluxes are given, so u is free by a constant, which the point "${name}" fixes. Errors against a ` +
      'reference leave that constant out.',
  );
  if (pureNeumann.length > 0) {
    const comparison = problem.exact ? ', and is compared with "exact" less its mean' : '';
    notes.push(`Where only fluxes are given, u is free by a constant: it has mean zero${comparison}.`);
  }
  return notes;
}

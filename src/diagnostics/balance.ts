// Checks the conservation of a solution. Taking v = 1 in the weak form shows that the fluxes through all boundaries add
// up to ∫(c·u − f). A Galerkin solution meets that balance but for round-off and the solver's tolerance, so what it
// misses by measures those errors.
//
// The member `flow` of a `Balance` is the sum of the magnitudes of all terms of the balance. Its `oneWayFlow` is the
// sum of the magnitudes of the net fluxes, over the named boundaries whose flux mostly goes one way.

import type { Warn } from '../base/errors.js';
import { briefNumber } from '../base/text.js';
import type { Balance, Solved } from '../poisson/figures/solved.js';
import { diffusionRangeOf } from '../poisson/problem/diffusion-range.js';
import type { Setting } from '../poisson/problem/setting.js';

/**
 * Results show six digits or more, so an imbalance of more than this share of the flow gets a warning.
 */
const MAX_RELATIVE_IMBALANCE = 1e-6;

/** Warns if the fluxes of a Galerkin solution are too far from balance for their printed digits to be right. */
export function warnOfImbalance({ setting, balance }: Solved, warn: Warn): void {
  if (!balance) return;
  const finding = describeImbalance(balance);
  if (finding) {
    warn(
      `${setting.problem.place}: ${finding}, so they and u may be off by as much. That is round-off or a loose ` +
        'solver.tolerance; use a milder contrast, less grading, or dirichlet in place of a huge alpha.',
    );
  } else {
    warnOfCancellation(setting, balance, warn);
  }
}

/**
 * A clause that says by how much the fluxes fail to balance; undefined if they do. A solution has no `balance` if its
 * basis lacks the constants, so that v = 1 is no test function.
 */
export function describeImbalance(balance: Balance | undefined): string | undefined {
  if (!balance) return undefined;
  const { imbalance, periodicMismatch = 0 } = balance;
  const flow = throughFlowOf(balance);
  const isNegligible = (miss: number): boolean => Math.abs(miss) <= MAX_RELATIVE_IMBALANCE * flow;
  const sizeText = (miss: number): string =>
    `${briefNumber(miss, 2)}, which is ${briefNumber(Math.abs(miss / flow), 2)} of the flow`;
  if (!isNegligible(imbalance)) return `the fluxes miss their balance with ∫(c·u − f) by ${sizeText(imbalance)}`;
  if (!isNegligible(periodicMismatch)) {
    return `the fluxes through a pair of periodic sides fail to cancel by ${sizeText(periodicMismatch)}`;
  }
  return undefined;
}

/** The flow through the domain. The sum of the magnitudes of all fluxes counts it twice, going in and coming out. */
function throughFlowOf({ flow }: Balance): number {
  return flow / 2;
}

/**
 * A large flow may enter and leave a highly conducting part through one and the same boundary. The net fluxes are then
 * differences of large numbers, and an imbalance that is small beside the whole flow may still spoil them. This warns
 * if the imbalance is large beside both the net fluxes and the flow that the poorest conductor would carry.
 */
function warnOfCancellation(setting: Setting, balance: Balance, warn: Warn): void {
  const { imbalance, flow, oneWayFlow } = balance;
  // The contrast, used below, is the largest K over the smallest.
  const spoils = (flux: number): boolean => Math.abs(imbalance) > MAX_RELATIVE_IMBALANCE * flux;
  if (!oneWayFlow || !spoils(oneWayFlow) || !spoils(flow / diffusionRangeOf(setting).contrast)) return;
  warn(
    `${setting.problem.place}: ${briefNumber(throughFlowOf(balance), 2)} flows in and out of the highly conducting ` +
      `parts, beside which the net fluxes may be off by ${briefNumber(Math.abs(imbalance), 1)}. Use a milder ` +
      'contrast, or give each such part a single Dirichlet value.',
  );
}

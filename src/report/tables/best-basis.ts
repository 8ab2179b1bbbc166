// Finds which basis has the smallest error for the same cost, in dofs or in time. No two bases are solved at just the
// same cost, so each curve of error against cost is interpolated, linearly on log–log axes, at the greatest cost that
// all reach.
//
// A curve has a point for each refinement level of one basis, and the `row` of a point holds the results of that solve.
// A "comparison" below is the curves of the bases at one value of each parameter that the study sweeps.

import { groupBy } from '../../base/arrays.js';
import { briefNumber, countWithNoun, integerText } from '../../base/text.js';
import { entriesWithSmallestError, errorsAgree, type MeasuredError } from '../../study/rows/rank.js';
import { isErrorRoundOff } from '../../study/rows/rates.js';
import type { Row } from '../../study/rows/row.js';
import type { Curve } from './error-curves.js';
import { MAX_NAMES_IN_ANSWER, type Finding } from './finding.js';
import { listInWords, TIE_WORDS } from './notes.js';
import { formatError, formatTime, sweepText } from './numbers.js';

/** The time of a solve that takes fewer seconds than this is mostly the JavaScript engine warming up. */
const MIN_MEANINGFUL_SECONDS = 0.25;
/** Times that are within this factor of each other do not tell apart two bases with the same errors. */
const TIMING_SCATTER = 2;
/** A curve for which theory gives no order is projected with this one. */
const DEFAULT_ORDER = 2;

type CostOf = (row: Row) => number;

/** The error of one basis at the common cost. */
interface ErrorAtCost extends MeasuredError {
  readonly curve: Curve;
  /** Whether even the coarsest solve of the curve costs more, so that the error is extrapolated. */
  readonly isProjected: boolean;
}

/** The result of one comparison. */
interface Ranking {
  readonly cost: number;
  readonly entries: readonly ErrorAtCost[];
  /** The entry with the smallest error, and those that tie with it. */
  readonly leaders: readonly ErrorAtCost[];
}

const dofsOf: CostOf = (row) => Number(row.dofs);

/** `measure` is the name of the error that the curves hold. */
export function bestAtEqualDofs(comparisons: readonly Curve[][], measure: string): Finding {
  const rankings = comparisons.map((curves) => rankAtEqualCost(curves, dofsOf));
  return describeWinner(rankings, 'dofs', measure);
}

/** The time of a solve is modelled as its dofs times the best time per dof of its basis. `measure` names the error. */
export function bestAtEqualTime(comparisons: readonly Curve[][], measure: string): Finding {
  const secondsPerDof = bestSecondsPerDof(comparisons.flat());
  if (comparisons.flat().some(({ basis }) => !secondsPerDof.has(basis))) {
    const detail =
      `A solve of under ${formatTime(MIN_MEANINGFUL_SECONDS)} is mostly the engine warming up. ` +
      'Add levels until every basis has a longer one.';
    return { heading: 'Time', answer: 'Too short to compare', detail };
  }
  const rankings = comparisons.map((curves) => rankAtEqualTime(curves, secondsPerDof));
  return describeWinner(rankings, 'time', measure);
}

/**
 * Warming up only ever adds time, so each basis is judged by its best time per dof, among its solves that are long
 * enough.
 */
function bestSecondsPerDof(curves: readonly Curve[]): Map<string, number> {
  const best = new Map<string, number>();
  for (const { row } of curves.flatMap(({ points }) => points)) {
    const seconds = Number(row.seconds);
    if (seconds < MIN_MEANINGFUL_SECONDS) continue;
    best.set(row.basis, Math.min(best.get(row.basis) ?? Infinity, seconds / dofsOf(row)));
  }
  return best;
}

/** A basis also ties with a leader if the two have the same error at equal dofs, and about the same time per dof. */
function rankAtEqualTime(curves: readonly Curve[], secondsPerDof: ReadonlyMap<string, number>): Ranking {
  const paceOf = (basis: string): number => Number(secondsPerDof.get(basis));
  const byTime = rankAtEqualCost(curves, (row) => dofsOf(row) * paceOf(row.basis));
  const byDofs = rankAtEqualCost(curves, dofsOf);
  const areIndistinguishable = (a: Curve, b: Curve): boolean => {
    const paceRatio = paceOf(a.basis) / paceOf(b.basis);
    const haveSameError = errorsAgree(byDofs.entries[curves.indexOf(a)], byDofs.entries[curves.indexOf(b)]);
    return haveSameError && Math.max(paceRatio, 1 / paceRatio) <= TIMING_SCATTER;
  };
  const leaders = byTime.entries.filter((entry) =>
    byTime.leaders.some((leader) => entry === leader || areIndistinguishable(entry.curve, leader.curve)),
  );
  return { ...byTime, leaders };
}

/** Compares the curves at the greatest cost that all of them reach. The entries are in the order of the curves. */
function rankAtEqualCost(curves: readonly Curve[], costOf: CostOf): Ranking {
  const cost = Math.min(...curves.map(({ points }) => costOf(points[points.length - 1].row)));
  const entries = curves.map((curve) => errorAtCost(curve, cost, costOf));
  return { cost, entries, leaders: entriesWithSmallestError(entries) };
}

/**
 * The error e·(cost/c)^s, where c and e belong to the first solve that costs at least as much, and s is the log–log
 * slope from the solve before it. If there is none before it, s comes from theory.
 */
function errorAtCost(curve: Curve, cost: number, costOf: CostOf): ErrorAtCost {
  const index = curve.points.findIndex(({ row }) => costOf(row) >= cost);
  const { row, error } = curve.points[index];
  if (costOf(row) === cost) return { curve, row, error, isProjected: false };

  let slope: number;
  if (index > 0) {
    const coarser = curve.points[index - 1];
    slope = Math.log(error / coarser.error) / Math.log(costOf(row) / costOf(coarser.row));
  } else if (isErrorRoundOff(row)) {
    // Round-off does not grow on a coarser mesh, as an error of approximation does.
    slope = 0;
  } else {
    // The cost goes as 1/h², and the error as h to the power of its order.
    // The order of a curve is 0 if theory gives none.
    slope = -(curve.order || DEFAULT_ORDER) / 2;
  }
  return { curve, row, error: error * (cost / costOf(row)) ** slope, isProjected: index === 0 };
}

const basesOf = (entries: readonly ErrorAtCost[]): string[] => entries.map(({ curve }) => curve.basis);

/** Names the bases that lead the most comparisons, and gives the numbers of the first comparison that they lead. */
function describeWinner(rankings: readonly Ranking[], costKind: 'dofs' | 'time', measure: string): Finding {
  const rankingsByLeaders = groupBy(rankings, ({ leaders }) => JSON.stringify(basesOf(leaders)));
  const [wins] = [...rankingsByLeaders.values()].sort((a, b) => b.length - a.length);
  const [ranking] = wins;
  const { entries, leaders } = ranking;
  const isTie = leaders.length > 1;
  const [runnerUp] = entries.filter((entry) => !leaders.includes(entry)).sort((a, b) => a.error - b.error);

  const sentences: string[] = [];
  if (rankings.length > 1) {
    sentences.push(
      `${isTie ? 'They lead' : 'It leads'} at ${wins.length} of ${countWithNoun(rankings.length, 'swept setting')}.`,
    );
  }
  sentences.push(errorSentence(ranking, runnerUp, costKind, measure));
  if (isTie) {
    sentences.push(costKind === 'dofs' ? `The errors agree ${TIE_WORDS}.` : 'They differ by no more than timings do.');
  }
  if (leaders.some(({ isProjected }) => isProjected) || runnerUp?.isProjected) {
    sentences.push('This is projected with the expected order, not measured at that cost.');
  }
  if (costKind === 'time') sentences.push('Each basis is credited with its best time for a dof.');

  const names =
    leaders.length > MAX_NAMES_IN_ANSWER
      ? `${leaders.length} of the ${entries.length} bases`
      : listInWords(basesOf(leaders));
  return {
    heading: `Best at equal ${costKind}`,
    answer: isTie ? `Equal: ${names}` : names,
    detail: sentences.join(' '),
  };
}

/** A sentence such as "With k=2, at 1,089 dofs its L2 error is 1.200e-05; P1 is next, with 40 times that." */
function errorSentence(
  { cost, entries, leaders }: Ranking,
  runnerUp: ErrorAtCost | undefined,
  costKind: 'dofs' | 'time',
  measure: string,
): string {
  const isTie = leaders.length > 1;
  const { error } = leaders[0];
  // Some bases may lack a swept parameter, so the longest text is the complete one.
  const [sweptValues] = entries.map(({ curve }) => sweepText(curve)).sort((a, b) => b.length - a.length);
  const opening = sweptValues ? `With ${sweptValues}, at` : 'At';
  const costText = costKind === 'dofs' ? `${integerText(cost)} dofs` : formatTime(cost);
  const errorText = isTie && costKind === 'time' ? `about ${formatError(error)}` : formatError(error);
  const next = runnerUp
    ? `; ${runnerUp.curve.basis} is next, with ${ratioText(runnerUp.error / error)} times that`
    : '';
  return `${opening} ${costText} ${isTie ? 'their' : 'its'} ${measure} is ${errorText}${next}.`;
}

/** Prints a ratio with enough digits to differ from 1. */
function ratioText(ratio: number): string {
  return briefNumber(ratio, ratio < 1.01 ? 4 : 3);
}

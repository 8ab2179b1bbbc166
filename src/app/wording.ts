import { LIBRARY_WORDING, type Wording } from '../base/wording.js';

/** Messages name the page's controls, or else the keys of the case. An option that the page never sets keeps its name. */
export const PAGE_WORDING: Wording = {
  options: {
    ...LIBRARY_WORDING.options,
    basis: 'Basis',
    digits: 'Digits',
    dofs: '"dofs" under "study"',
    levels: 'Levels',
    refine: 'Refine',
  },
  remedies: {
    ...LIBRARY_WORDING.remedies,
    raiseBudget: 'Press "Go on" below, or lower Digits.',
    raiseLimit: 'lower it.',
    shrinkOrRaiseLimit: 'Use fewer cells, or lower Refine or Levels.',
    refineAdaptively: '"adapt: true" under "study", or more grading, wins the order back.',
    allowMoreSteps: 'raise Levels, or "dofs" under "study".',
    seeOmseFunctions: 'choose it under Basis in Solve, or tick it in Compare.',
    seeIntervals: 'the figures with error bars in Solve have the true value.',
  },
};

/** For error bars that have had all the dofs that the page allows. */
export const AT_FULL_BUDGET: Wording = {
  ...PAGE_WORDING,
  remedies: { ...PAGE_WORDING.remedies, raiseBudget: 'Lower Digits, or download the case for the ritzlab command.' },
};

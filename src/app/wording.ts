import { LIBRARY_WORDING, type Wording } from '../base/wording.js';

/**
 * How the library's messages name options and remedies in the page: as its controls, or else as keys of the case. A
 * remedy is the closing words of a message, and so may start in the middle of a sentence. An option that the page never
 * sets keeps the library's name.
 */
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

/** The wording once the error bars have used all the dofs that the page allows, so that "Go on" is not offered. */
export const AT_FULL_BUDGET: Wording = {
  ...PAGE_WORDING,
  remedies: { ...PAGE_WORDING.remedies, raiseBudget: 'Lower Digits, or download the case for the ritzlab command.' },
};

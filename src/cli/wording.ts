import type { Wording } from '../base/wording.js';

/**
 * How the library's messages name options and remedies when they are printed by the command: as its flags. A remedy is
 * the closing words of a message, and so may start in the middle of a sentence.
 */
export const COMMAND_WORDING: Wording = {
  options: {
    adapt: '--adapt',
    basis: '--basis',
    digits: '--digits',
    dofs: '--dofs',
    jobs: '--jobs',
    // The journal has no flag of its own. Its path is that of the first --out file, with ".resume" added.
    journal: '--out',
    levels: '--levels',
    maxDofs: '--max-dofs',
    mode: '--mode',
    refine: '--refine',
    resume: '--resume',
    shard: '--shard',
    sweep: '--sweep',
    tolerance: '--tolerance',
  },
  remedies: {
    raiseBudget: 'Raise --dofs.',
    raiseLimit: 'raise it with --max-dofs.',
    shrinkOrRaiseLimit: 'Use fewer cells or levels, or raise the limit with --max-dofs.',
    allowDiscontinuous: 'or pass --allow-discontinuous.',
    refineAdaptively: 'study --adapt, or more grading, wins the order back.',
    allowMoreSteps: 'raise --dofs or --levels.',
    seeOmseFunctions: 'see them with run --functions.',
    // This ends the note that an extreme of u may be an overshoot beside a jump in the data or a point source.
    seeIntervals: 'solve gives the true value.',
  },
};

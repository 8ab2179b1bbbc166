// A message may end in a remedy that needs an option. The command has a flag for that option, the page a control, and the
// library a field. So the code that finds a fault only names the remedy, and the caller's `Wording` puts it into words.

export type Remedy =
  | 'raiseBudget'
  | 'raiseLimit'
  | 'shrinkOrRaiseLimit'
  | 'allowDiscontinuous'
  | 'refineAdaptively'
  | 'allowMoreSteps'
  | 'seeOmseFunctions'
  | 'seeIntervals';

type Option =
  | 'adapt'
  | 'basis'
  | 'digits'
  | 'dofs'
  | 'jobs'
  | 'journal'
  | 'levels'
  | 'maxDofs'
  | 'refine'
  | 'resume'
  | 'shard'
  | 'sweep'
  | 'tolerance';

/** Plain data, so that it can be sent to a worker. */
export interface Wording {
  /** What the user calls each option. */
  readonly options: Readonly<Record<Option, string>>;
  /** The closing words of a message, with their full stop. */
  readonly remedies: Readonly<Record<Remedy, string>>;
}

/** A message that has not been given its closing words yet. */
export interface Remark {
  readonly text: string;
  readonly remedy?: Remedy;
}

export const LIBRARY_WORDING: Wording = {
  options: {
    adapt: 'option "adapt"',
    basis: 'option "basis"',
    digits: 'option "digits"',
    dofs: 'option "dofs"',
    jobs: 'option "jobs"',
    journal: 'option "journal"',
    levels: 'option "levels"',
    maxDofs: 'option "maxDofs"',
    refine: 'option "refine"',
    resume: 'option "resume"',
    shard: 'option "shard"',
    sweep: 'option "sweep"',
    tolerance: 'option "tolerance"',
  },
  remedies: {
    raiseBudget: 'Raise the option "dofs".',
    raiseLimit: 'raise it with the option "maxDofs".',
    shrinkOrRaiseLimit: 'Use fewer cells or levels, or raise the limit with the option "maxDofs".',
    allowDiscontinuous: 'or set the option "allowDiscontinuous".',
    refineAdaptively: 'a study with the option "adapt", or more grading, wins the order back.',
    allowMoreSteps: 'raise the option "dofs" or "levels".',
    seeOmseFunctions: 'see them with functions() of the result of run.',
    seeIntervals: 'solve gives the true value.',
  },
};

export function worded({ text, remedy }: Remark, wording = LIBRARY_WORDING): string {
  return remedy ? `${text} ${wording.remedies[remedy]}` : text;
}

/** The names of the options, for a caller that may have given a wording among them. */
export function optionNames({ wording = LIBRARY_WORDING }: { readonly wording?: Wording }): Wording['options'] {
  return wording.options;
}

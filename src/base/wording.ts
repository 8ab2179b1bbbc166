// A message may end in a remedy that needs an option. The command has a flag for that option, the browser app a
// control, and the library a field. So the code that finds a fault only names the remedy, and the caller's `Wording`
// puts it into words.

/** The name of a piece of advice that can end a message. `LIBRARY_WORDING` shows what each says. */
export type Remedy =
  | 'raiseBudget'
  | 'raiseLimit'
  | 'shrinkOrRaiseLimit'
  | 'allowDiscontinuous'
  | 'refineAdaptively'
  | 'allowMoreSteps'
  | 'seeOmseFunctions'
  | 'seeIntervals';

/** An option that messages mention. */
type Option =
  | 'adapt'
  | 'basis'
  | 'digits'
  | 'dofs'
  | 'jobs'
  | 'journal'
  | 'levels'
  | 'maxDofs'
  | 'mode'
  | 'refine'
  | 'resume'
  | 'shard'
  | 'sweep'
  | 'tolerance';

/** How one front end words options and remedies. It is plain data, so that it can be sent to a worker. */
export interface Wording {
  /** What the user calls each option. */
  readonly options: Readonly<Record<Option, string>>;
  /** For each remedy, the closing words of a message, with their full stop. */
  readonly remedies: Readonly<Record<Remedy, string>>;
}

/** A message whose remedy, if it has one, has not been put into words yet. */
export interface Remark {
  readonly text: string;
  readonly remedy?: Remedy;
}

/** The wording for callers of the library, which is the default. */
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
    mode: 'option "mode"',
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

/** The whole text of a remark, with its remedy in the given wording. */
export function remarkText({ text, remedy }: Remark, wording = LIBRARY_WORDING): string {
  return remedy ? `${text} ${wording.remedies[remedy]}` : text;
}

/** What messages call each option, given a caller's options, which may include a wording. */
export function optionNames({ wording = LIBRARY_WORDING }: { readonly wording?: Wording }): Wording['options'] {
  return wording.options;
}

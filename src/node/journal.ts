// The journal of a study: a file that records each finished job, so that an interrupted study can be resumed. A job is
// one solve, or one adaptive series, and its rows are its results.

import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { memoizePerObject } from '../base/cache.js';
import { InputError, messageOf, type Warn } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { VERSION } from '../base/version.js';
import { problemText, type Case, type OpenCase } from '../case/case.js';
import type { PlannedTask } from '../study/planning/plan.js';
import { blankRow } from '../study/rows/row.js';
import { digestOf } from './digest.js';
import { causeOf, isInput } from './disk.js';
import type { Plugin } from './plugins.js';
import type { JobAnswer } from './worker.js';
import { writeWhole } from './write.js';

const JOURNAL_VERSION = 1;
/** How every line of a journal starts. */
const LINE_START = `{"version":${JOURNAL_VERSION},"key":`;
/** The command gives its journals this extension. */
const EXTENSION = '.resume';

/** One line of a journal. The names of its fields are part of the stored format. */
interface JournalLine extends Pick<JobAnswer, 'rows' | 'warnings'> {
  readonly version: unknown;
  readonly key: string;
}

/**
 * The key of each job in the journal: a digest of everything that the job's rows depend on. A job whose case, files or
 * options have changed gets another key, and is therefore solved again.
 */
export function jobKeys(plan: readonly PlannedTask[], plugins: readonly Plugin[]): string[] {
  const digestOfFile = memoizePerObject<Uint8Array, string>(digestOf);
  const digestOfProblem = memoizePerObject((source: Case) => digestOf(problemText(source)));
  return plan.map(({ case: source, task, inputs }) => {
    const { choice, allowDiscontinuous = false, set, sweep, level, adapt = null, reference } = task;
    const { files } = source as OpenCase;
    const fileDigests = inputs.map((path) => digestOfFile(files.read(path, LIMITS.meshBytes)));
    return digestOf(
      JSON.stringify([
        VERSION,
        source.path,
        digestOfProblem(source),
        [...fileDigests, ...plugins.map(({ digest }) => digest)],
        choice.spec,
        set,
        sweep,
        level,
        adapt,
        allowDiscontinuous,
        // Whether the errors are found against a reference solution. The default adds nothing to the key.
        ...(reference ? [] : ['no reference']),
      ]),
    );
  });
}

/** The finished jobs, each a line of JSON. Lines are appended, so a kill or a full disk costs at most the last one. */
export class Journal {
  private readonly answers = new Map<string, JobAnswer>();
  /** The text that is still to be appended to the file. */
  private unwritten = '';
  private hasWriteFailed = false;

  /** The journal at a path. If another kind of file is there, that file is left alone and there is no journal. */
  static open(path: string, warn: Warn): Journal | undefined {
    if (isInput(path)) throw new InputError(`${path}: that would overwrite an input file; choose another name.`);
    const text = statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, 'utf8') : '';
    if (path.endsWith(EXTENSION) || looksLikeJournal(text)) return new Journal(path, text, warn);
    warn(`${path}: this is no journal, so it is left as it is and finished rows are not saved; choose another name.`);
    return undefined;
  }

  private constructor(
    private readonly path: string,
    text: string,
    private readonly warn: Warn,
  ) {
    for (const line of text.split('\n')) {
      const entry = parseLine(line);
      if (!entry) continue;
      if (entry.version !== JOURNAL_VERSION) {
        throw new InputError(`${path}: a later ritzlab wrote this; upgrade, or delete the file.`);
      }
      // The blank row supplies any field that the stored one lacks.
      const rows = entry.rows.map((row) => ({ ...blankRow(row), ...row }));
      this.answers.set(entry.key, { rows, warnings: entry.warnings, badInput: false });
    }
    // If the last line was cut short, the next one must not be joined to it.
    if (text !== '' && !text.endsWith('\n')) this.unwritten = '\n';
  }

  get(key: string): JobAnswer | undefined {
    return this.answers.get(key);
  }

  /** Records a finished job. If the disk is full the study goes on, and the lines are written once there is room. */
  add(key: string, answer: JobAnswer): void {
    this.answers.set(key, answer);
    this.unwritten += lineOf(key, answer);
    try {
      appendFileSync(this.path, this.unwritten);
      this.unwritten = '';
    } catch (error) {
      if (!this.hasWriteFailed) {
        this.warn(`${this.path}: cannot be written: ${causeOf(error)}. Until then, finished rows are not saved.`);
      }
      this.hasWriteFailed = true;
      // The failed write may have left part of a line in the file.
      this.unwritten = `\n${this.unwritten.trimStart()}`;
    }
  }

  /** Rewrites the file with only the jobs that have these keys. Outdated jobs do no harm, so a failure only warns. */
  async keepOnly(keys: readonly string[]): Promise<void> {
    if (this.hasWriteFailed) return;
    const lines = keys.flatMap((key) => {
      const answer = this.answers.get(key);
      return answer ? lineOf(key, answer) : [];
    });
    await writeWhole(this.path, lines).catch((error: unknown) => this.warn(messageOf(error)));
  }
}

function lineOf(key: string, { rows, warnings }: JobAnswer): string {
  return `${JSON.stringify({ version: JOURNAL_VERSION, key, rows, warnings })}\n`;
}

/** Whether a text is empty, or has a line of a journal. Its only line may have been cut short. */
function looksLikeJournal(text: string): boolean {
  return LINE_START.startsWith(text.trim()) || text.includes(LINE_START) || text.split('\n').some(parseLine);
}

/** Returns undefined for a damaged line. A line of a later version is returned unchecked, for the caller to refuse. */
function parseLine(line: string): JournalLine | undefined {
  try {
    const entry = JSON.parse(line);
    if (entry.version > JOURNAL_VERSION) return entry;
    const isWhole = entry.version === JOURNAL_VERSION && Array.isArray(entry.rows) && Array.isArray(entry.warnings);
    return isWhole ? entry : undefined;
  } catch {
    return undefined;
  }
}

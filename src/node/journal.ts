import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { perObject } from '../base/cache.js';
import { InputError, messageOf, type Warn } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { VERSION } from '../base/version.js';
import { problemText, type Case, type OpenCase } from '../case/case.js';
import type { Planned } from '../study/planning/plan.js';
import { blankRow } from '../study/rows/row.js';
import { digestOf } from './digest.js';
import { causeOf, isInput } from './disk.js';
import type { Plugin } from './plugins.js';
import type { Answer } from './worker.js';
import { writeWhole } from './write.js';

const JOURNAL_VERSION = 1;

/** Gives each job a key that changes with all that its rows depend on. */
export function jobKeys(plan: readonly Planned[], plugins: readonly Plugin[]): string[] {
  const digestOfFile = perObject<Uint8Array, string>(digestOf);
  const digestOfProblem = perObject((source: Case) => digestOf(problemText(source)));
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
        ...(reference ? [] : ['no reference']),
      ]),
    );
  });
}

/** Finished jobs, a line of JSON each. Lines are only added, so a kill or a full disk costs the last one at most. */
export class Journal {
  private readonly answers = new Map<string, Answer>();
  private unwritten = '';
  private isStuck = false;

  constructor(
    private readonly path: string,
    private readonly warn: Warn,
  ) {
    if (isInput(path)) throw new InputError(`${path}: that would overwrite an input file; choose another name.`);
    const text = statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, 'utf8') : '';
    for (const line of text.split('\n')) {
      const entry = parsed(line);
      if (!entry) continue;
      if (entry.version !== JOURNAL_VERSION) {
        throw new InputError(`${path}: a later ritzlab wrote this; upgrade, or delete the file.`);
      }
      const rows = entry.rows.map((row) => ({ ...blankRow(row), ...row }));
      this.answers.set(entry.key, { rows, warnings: entry.warnings, badInput: false });
    }
    if (text !== '' && !text.endsWith('\n')) this.unwritten = '\n';
  }

  get(key: string): Answer | undefined {
    return this.answers.get(key);
  }

  /** If the disk is full the study goes on, and the lines are written once there is room. */
  add(key: string, answer: Answer): void {
    this.answers.set(key, answer);
    this.unwritten += lineOf(key, answer);
    try {
      appendFileSync(this.path, this.unwritten);
      this.unwritten = '';
    } catch (error) {
      if (!this.isStuck) {
        this.warn(`${this.path}: cannot be written: ${causeOf(error)}. Until then, finished rows are not saved.`);
      }
      this.isStuck = true;
      this.unwritten = `\n${this.unwritten.trimStart()}`;
    }
  }

  /** Drops the jobs that have since changed. They do no harm, so a failure is only warned of. */
  async keepOnly(keys: readonly string[]): Promise<void> {
    if (this.isStuck) return;
    const lines = keys.flatMap((key) => {
      const answer = this.answers.get(key);
      return answer ? lineOf(key, answer) : [];
    });
    await writeWhole(this.path, lines).catch((error: unknown) => this.warn(messageOf(error)));
  }
}

function lineOf(key: string, { rows, warnings }: Answer): string {
  return `${JSON.stringify({ version: JOURNAL_VERSION, key, rows, warnings })}\n`;
}

function parsed(line: string): (Answer & { version: unknown; key: string }) | undefined {
  try {
    const entry = JSON.parse(line);
    return entry.version !== JOURNAL_VERSION || (Array.isArray(entry.rows) && Array.isArray(entry.warnings))
      ? entry
      : undefined;
  } catch {
    return undefined;
  }
}

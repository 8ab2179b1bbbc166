import { proxy } from 'comlink';
import { DEFAULT_DOFS } from '../../base/limits.js';
import { grouped } from '../../base/text.js';
import type { Folder } from '../../case/files/folder.js';
import { byId, fillMenu, make, onCount, showMarkup, type Choice } from '../dom.js';
import type { Answer, Message } from '../engine/answer.js';
import type { FileKind, SolveResult } from '../engine/engine.js';
import { AT_FULL_BUDGET, PAGE_WORDING } from '../wording.js';
import type { Session, Update, View } from '../work/session.js';
import { basisGroups, BEST, type Work } from '../work/work.js';
import { FieldView } from './field-view.js';

/** Error bars get these dofs unasked, which take some seconds at most, and on request those that the command allows. */
const DOFS = { first: 20_000, asked: DEFAULT_DOFS };
/** While a slider moves, error bars would only be thrown away. */
const REST_MILLISECONDS = 150;
const NO_ERROR_BARS = 'The file has no figures with error bars, since none have been found.';

/** An answer, with the files and the options that it was found for. */
interface Held {
  readonly folder: Folder;
  readonly key: string;
  readonly answer: Answer<SolveResult>;
}

/** One basis with its field, and then the figures with their intervals. */
export class SolveView implements View {
  private readonly field = new FieldView((picture) => this.session.remember({ picture }));
  private readonly menu = byId<HTMLSelectElement>('basis');
  private readonly refine = onCount('refine', (refine) => this.session.choose({ refine }));
  private readonly digits = onCount('digits', (digits) => this.session.choose({ digits }));
  /** The files for which the user has asked for more dofs. */
  private extended?: Folder;
  /** The solutions that the two lanes hold: that of the basis, and that with the intervals. */
  private solved?: Held;
  private enclosed?: Held;

  constructor(private readonly session: Session) {
    this.menu.onchange = () => session.choose({ basis: this.menu.value || undefined });
    byId('more-dofs').textContent = `Go on, to ${grouped(DOFS.asked)} dofs`;
    byId('more-dofs').onclick = () => {
      this.extended = session.work.folder;
      session.change({ ...session.work, isForeign: false });
    };
    this.field.reset(session.work.choices.picture);
    session.on('opened', () => {
      this.field.reset(session.work.choices.picture);
      for (const id of ['figures', 'intervals']) showMarkup(byId(id));
    });
  }

  async update(update: Update): Promise<void> {
    const { folder, choices } = update.work;
    const [lane] = this.session.lanes;
    const isBest = choices.basis === BEST;
    this.digits.value = String(choices.digits);
    this.refine.value = String(choices.refine);
    this.refine.disabled = isBest;
    if (!this.isEnclosed(update.work)) byId('intervals').classList.add('stale');
    byId('more-dofs').hidden = true;
    const solved = await lane.replace(async (engine) => {
      const { basis, caseStudy } = update.follow((await engine.survey(folder)).value);
      this.showMenu(update.work, basis, caseStudy?.bases ?? []);
      const options = isBest ? { refine: 0 } : { basis, refine: choices.refine };
      const key = JSON.stringify([options, lane.endings]);
      const answer =
        this.solved?.folder === folder && this.solved.key === key
          ? this.solved.answer
          : await engine.run(folder, options, update.maxDofs);
      if (answer.value) this.solved = { folder, key, answer };
      const result = update.take(answer);
      if (!result) return undefined;
      this.session.names = result.names;
      update.show('figures', result.figures);
      byId('figures-heading').textContent = result.heading;
      this.field.suspend();
      if (!isBest) await this.field.present(lane, result);
      return result;
    });
    if (!solved) return;
    update.tell('Finding error bars…');
    await new Promise((resolve) => setTimeout(resolve, REST_MILLISECONDS));
    if (update.isCurrent()) await this.enclose(update);
  }

  /** A picture is of the solution on the screen. A table or a report has the figures of both, and waits for the error bars. */
  async file(kind: FileKind): ReturnType<View['file']> {
    const { lanes, work } = this.session;
    const isBest = work.choices.basis === BEST;
    if (kind !== 'svg' || isBest) await this.session.updated;
    if (this.session.work.folder !== work.folder || this.session.work.choices.basis !== work.choices.basis) {
      return undefined;
    }
    const ofBasis = this.solved?.answer.value?.row;
    const withIntervals = this.isEnclosed(work) ? this.enclosed?.answer.value?.row : undefined;
    const messages: Message[] = kind === 'svg' || withIntervals ? [] : [{ severity: 'warning', text: NO_ERROR_BARS }];
    if (kind === 'csv') {
      const rows = [withIntervals, ofBasis].filter((row) => row !== undefined);
      return lanes[0].call(async (engine) => ({ value: await engine.csv(rows), messages }));
    }
    if (isBest && !withIntervals) return undefined;
    const beside = isBest ? ofBasis : withIntervals;
    const answer = await lanes[isBest ? 1 : 0].call((engine) => engine.file('solve', kind, this.field.options, beside));
    return answer && { ...answer, messages: [...answer.messages, ...messages] };
  }

  private async enclose(update: Update): Promise<void> {
    const { work } = update;
    const lane = this.session.lanes[1];
    if (!this.isEnclosed(work)) {
      this.enclosed = undefined;
      const wording = this.extended === work.folder ? AT_FULL_BUDGET : PAGE_WORDING;
      const options = { digits: work.choices.digits, dofs: this.budgetOf(work), wording };
      const answer = await lane.replace((engine) => engine.solve(work.folder, options, proxy(update.tell)));
      if (!answer || !update.isCurrent()) return;
      this.enclosed = { folder: work.folder, key: this.keyOf(work), answer };
    }
    const { value, messages } = (this.enclosed as Held).answer;
    // What fails here leaves the basis's own figures standing.
    update.take({ value: true, messages: messages.filter(({ severity }) => severity === 'warning') });
    showMarkup(byId('intervals'), value?.figures);
    if (!value) byId('intervals').append(make('p', { className: 'alert' }, `No error bars: ${messages.at(-1)?.text}`));
    byId('intervals').classList.remove('stale');
    byId('more-dofs').hidden = value?.remedy !== 'raiseBudget' || this.extended === work.folder;
    if (value && work.choices.basis === BEST) await this.field.present(lane, value);
    update.tell();
  }

  private budgetOf({ folder }: Work): number {
    return DOFS[this.extended === folder ? 'asked' : 'first'];
  }

  private keyOf(work: Work): string {
    return `${work.choices.digits} ${this.budgetOf(work)} ${this.session.lanes[1].endings}`;
  }

  private isEnclosed(work: Work): boolean {
    return this.enclosed?.folder === work.folder && this.enclosed.key === this.keyOf(work);
  }

  private showMenu(work: Work, basis = '', ofCase: readonly string[]): void {
    const groups = basisGroups(
      work,
      [...ofCase.slice(1), basis].filter((name) => name && name !== BEST),
    );
    const first: Choice[] = [
      ['', ofCase.length > 0 ? `${ofCase[0]}, as in the case` : 'as in the case'],
      [BEST, 'best: that of the error bars'],
    ];
    fillMenu(
      this.menu,
      [['', first], ...groups.map(([heading, names]) => [heading, names.map((name): Choice => [name])] as const)],
      basis,
    );
  }
}

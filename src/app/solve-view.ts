import { proxy } from 'comlink';
import { DEFAULT_DOFS } from '../base/limits.js';
import { grouped } from '../base/text.js';
import type { Folder } from '../case/folder.js';
import type { Row } from '../study/row.js';
import type { Answer } from './answer.js';
import { byId, fillMenu, make, onCount, showMarkup, type Choice } from './dom.js';
import type { FileKind, SolveResult } from './engine.js';
import { FieldView } from './field-view.js';
import type { Session, Update, View } from './session.js';
import { basisGroups, BEST, type Work } from './work.js';

/** Error bars get these dofs unasked, which take some seconds at most, and on request those that the command allows. */
const DOFS = { first: 20_000, asked: DEFAULT_DOFS };
/** While a slider moves, error bars would only be thrown away. */
const REST_MILLISECONDS = 150;

/** One basis with its field, and then the figures with their intervals. */
export class SolveView implements View {
  private readonly field = new FieldView();
  private readonly menu = byId<HTMLSelectElement>('basis');
  private readonly refine = onCount('refine', (refine) => this.session.choose({ refine }));
  private readonly digits = onCount('digits', (digits) => this.session.choose({ digits }));
  /** The files for which the user has asked for more dofs. */
  private extended?: Folder;
  private row?: Row;
  /** The intervals, with what they were found for. */
  private enclosed?: { folder: Folder; key: string; answer: Answer<SolveResult> };

  constructor(private readonly session: Session) {
    this.menu.onchange = () => session.choose({ basis: this.menu.value || undefined });
    byId('more-dofs').textContent = `Go on, to ${grouped(DOFS.asked)} dofs`;
    byId('more-dofs').onclick = () => {
      this.extended = session.work.folder;
      session.change({ isForeign: false });
    };
    session.on('opened', () => {
      this.field.forget();
      for (const id of ['figures', 'intervals']) showMarkup(byId(id));
    });
  }

  async update(update: Update): Promise<void> {
    const { folder, choices } = update.work;
    const [lane] = this.session.lanes;
    [this.refine.value, this.digits.value] = [String(choices.refine), String(choices.digits)];
    const isBest = choices.basis === BEST;
    this.refine.disabled = isBest;
    if (!this.isEnclosed(update.work)) byId('intervals').classList.add('stale');
    byId('more-dofs').hidden = true;
    const solved = await lane.replace(async (engine) => {
      const basis = isBest ? undefined : choices.basis;
      const [survey, answer] = await Promise.all([
        engine.survey(folder),
        engine.run(folder, { basis, refine: isBest ? 0 : choices.refine }, update.mostDofs),
      ]);
      this.showMenu(update.work, survey.value?.bases ?? []);
      const own = update.take(answer);
      if (!own) return undefined;
      [this.row, this.session.names] = [own.row, own.names];
      update.show('figures', own.figures);
      byId('figures-heading').textContent = `Figures of ${own.row.basis}`;
      this.field.suspend();
      if (!isBest) await this.field.present(lane, own);
      return own;
    });
    if (!solved) return;
    update.tell('Finding error bars…');
    await new Promise((resolve) => setTimeout(resolve, REST_MILLISECONDS));
    if (update.isCurrent()) await this.enclose(update);
  }

  async file(kind: FileKind): ReturnType<View['file']> {
    const { lanes, work } = this.session;
    const best = this.isEnclosed(work) ? this.enclosed?.answer.value : undefined;
    const { options } = this.field;
    if (kind === 'csv')
      return lanes[0].call(async (engine) => ({
        value: await engine.csv([best?.row ?? [], this.row ?? []].flat()),
        messages: [],
      }));
    // A report has the error bars, unless it is to show the error of a basis.
    const isOfBest = work.choices.basis === BEST || (kind === 'html' && best && options.show !== 'error');
    return isOfBest && !best
      ? undefined
      : lanes[isOfBest ? 1 : 0].call((engine) => engine.file('solve', kind, options));
  }

  private async enclose(update: Update): Promise<void> {
    const { work } = update;
    const lane = this.session.lanes[1];
    if (!this.isEnclosed(work)) {
      this.enclosed = undefined;
      const answer = await lane.replace((engine) =>
        engine.solve(work.folder, { digits: work.choices.digits, dofs: this.budgetOf(work) }, proxy(update.tell)),
      );
      if (!answer || !update.isCurrent()) return;
      this.enclosed = { folder: work.folder, key: this.keyOf(work), answer };
    }
    const { value, messages } = (this.enclosed as NonNullable<SolveView['enclosed']>).answer;
    // What fails here leaves the basis's own figures standing.
    update.take({ value: true, messages: messages.filter(({ severity }) => severity === 'warning') });
    showMarkup(byId('intervals'), value?.figures);
    if (!value) byId('intervals').append(make('p', { className: 'alert' }, `No error bars: ${messages.at(-1)?.text}`));
    byId('intervals').classList.remove('stale');
    const isShort = (value?.row.message ?? messages.at(-1)?.text)?.includes('--dofs');
    byId('more-dofs').hidden = !isShort || this.extended === work.folder;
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

  private showMenu(work: Work, own: readonly string[]): void {
    const { basis = '' } = work.choices;
    const groups = basisGroups(
      work.folder,
      [...own.slice(1), basis].filter((name) => name && name !== BEST),
    );
    const first: Choice[] = [
      ['', own.length > 0 ? `${own[0]}, as in the case` : 'as in the case'],
      [BEST, 'best: that of the error bars'],
    ];
    fillMenu(
      this.menu,
      [['', first], ...groups.map(([heading, names]) => [heading, names.map((name): Choice => [name])] as const)],
      basis,
    );
  }
}

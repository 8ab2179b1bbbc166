import { proxy, type Remote } from 'comlink';
import { DEFAULT_DOFS } from '../../base/limits.js';
import { integerText } from '../../base/text.js';
import type { Folder } from '../../case/files/folder.js';
import { byId, fillMenu, make, showMarkup, wireCountBox } from '../dom.js';
import type { Answer, Message } from '../engine/answer.js';
import { EngineWorker } from '../engine/engine-worker.js';
import type { Engine, FileKind, SolveResult } from '../engine/engine.js';
import { AT_FULL_BUDGET, PAGE_WORDING } from '../wording.js';
import type { Session } from '../work/session.js';
import { basisGroups, BEST_BASIS, type Work } from '../work/work.js';
import { FieldView } from './field-view.js';
import type { Update, View } from './view.js';

/** The degrees of freedom that error bars may use at first. These take some seconds at most. */
const INITIAL_DOF_BUDGET = 20_000;
/** The degrees of freedom that error bars may use on request, which are as many as the command allows. */
const FULL_DOF_BUDGET = DEFAULT_DOFS;
/** Error bars wait this long, since they would only be thrown away while a slider is moving. */
const ERROR_BAR_DELAY_MILLISECONDS = 150;
const NO_ERROR_BARS = 'The file has no figures with error bars, since none have been found.';

/** An answer whose solution a worker still has, with the files that it was found for. */
interface CachedSolve {
  readonly folder: Folder;
  /** The options of the solve, and the worker's termination count, since a terminated worker loses its solution. */
  readonly key: string;
  readonly answer: Answer<SolveResult>;
}

/**
 * The Solve view. It first solves the case with the chosen basis in the main worker, and shows the picture and the
 * figures. A second worker then solves to the chosen number of digits, which gives the figures with error bars. A
 * figure is a reported quantity, such as a flux, and a row holds those of one solve. With `BEST_BASIS` chosen, the
 * picture is of the second solve. A `Folder` is the case with its files.
 */
export class SolveView implements View {
  private readonly field = new FieldView(
    (picture) => this.session.remember({ picture }),
    (worker, result) => this.showMode(worker, result),
  );
  private readonly basisMenu = byId<HTMLSelectElement>('basis');
  private readonly refineBox = wireCountBox('refine', (refine) => this.session.choose({ refine }));
  private readonly digitsBox = wireCountBox('digits', (digits) => this.session.choose({ digits }));
  /** The files for which the user has granted the full budget. An edit makes another folder, and so ends the grant. */
  private folderWithFullBudget?: Folder;
  private basisSolve?: CachedSolve;
  private errorBarSolve?: CachedSolve;

  constructor(private readonly session: Session) {
    this.basisMenu.onchange = () => session.choose({ basis: this.basisMenu.value || undefined });
    byId('more-dofs').textContent = `Go on, to ${integerText(FULL_DOF_BUDGET)} dofs`;
    byId('more-dofs').onclick = () => {
      this.folderWithFullBudget = session.work.folder;
      // Asking for more also lifts the limits on work that came from a link.
      session.change({ ...session.work, isForeign: false });
    };
    this.field.reset(session.work.choices.picture);
    session.on('opened', () => {
      this.field.reset(session.work.choices.picture);
      for (const id of ['figures', 'intervals']) showMarkup(byId(id));
    });
  }

  async update(update: Update): Promise<void> {
    const { choices } = update.work;
    this.digitsBox.value = String(choices.digits);
    this.refineBox.value = String(choices.refine);
    this.refineBox.disabled = choices.basis === BEST_BASIS;
    if (!this.cachedErrorBars(update.work)) byId('intervals').classList.add('stale');
    byId('more-dofs').hidden = true;
    const isSolved = await this.session.mainWorker.replace((engine) => this.showBasisSolve(engine, update));
    if (!isSolved) return;
    update.showProgress('Finding error bars…');
    await new Promise((resolve) => setTimeout(resolve, ERROR_BAR_DELAY_MILLISECONDS));
    if (update.isCurrent()) await this.showErrorBars(update);
  }

  /** A picture is of the solution on the screen. A table or a report has the figures of both solves. */
  async file(kind: FileKind): ReturnType<View['file']> {
    const { mainWorker, errorBarWorker, work } = this.session;
    const isBest = work.choices.basis === BEST_BASIS;
    const needsErrorBars = kind !== 'svg' || isBest;
    if (needsErrorBars) await this.session.updateDone;
    const latestWork = this.session.work;
    if (latestWork.folder !== work.folder || latestWork.choices.basis !== work.choices.basis) return undefined;

    const basisRow = this.basisSolve?.answer.value?.row;
    const errorBarRow = this.cachedErrorBars(work)?.value?.row;
    const messages: Message[] = kind === 'svg' || errorBarRow ? [] : [{ severity: 'warning', text: NO_ERROR_BARS }];
    if (kind === 'csv') {
      const rows = [errorBarRow, basisRow].filter((row) => row !== undefined);
      return mainWorker.call(async (engine) => ({ value: await engine.csv(rows), messages }));
    }
    if (isBest && !errorBarRow) return undefined;
    const worker = isBest ? errorBarWorker : mainWorker;
    const secondRow = isBest ? basisRow : errorBarRow;
    const answer = await worker.call((engine) => engine.file('solve', kind, this.field.options, secondRow));
    return answer && { ...answer, messages: [...answer.messages, ...messages] };
  }

  /** Solves with the chosen basis, unless that has been done, and shows the result. Returns whether there is one. */
  private async showBasisSolve(engine: Remote<Engine>, update: Update): Promise<boolean> {
    const { folder, choices } = update.work;
    const { mainWorker } = this.session;
    const isBest = choices.basis === BEST_BASIS;
    const survey = await engine.survey(folder);
    const { basis, caseStudy } = update.followCase(survey.value);
    this.showMenu(update.work, basis ?? '', caseStudy?.bases ?? []);

    // With the best basis chosen, the first solve uses the case's own basis and mesh.
    const options = isBest ? { refine: 0 } : { basis, refine: choices.refine };
    const key = JSON.stringify([options, mainWorker.terminationCount]);
    const answer = answerIfSame(this.basisSolve, folder, key) ?? (await engine.run(folder, options, update.maxDofs));
    if (answer.value) this.basisSolve = { folder, key, answer };
    const result = update.accept(answer);
    if (!result) return false;

    this.session.meshNames = result.names;
    update.show('figures', result.figures);
    byId('figures-heading').textContent = result.heading;
    this.field.suspend();
    if (!isBest) await this.field.present(mainWorker, result);
    return true;
  }

  private async showErrorBars(update: Update): Promise<void> {
    const { work } = update;
    const answer = this.cachedErrorBars(work) ?? (await this.findErrorBars(update));
    if (!answer) return;
    const { value, messages } = answer;
    // Only the warnings are passed on. An error here leaves the figures of the basis valid, and is shown in the table.
    // The value is a placeholder, since an answer with none counts as a failure.
    update.accept({ value: true, messages: messages.filter(({ severity }) => severity === 'warning') });
    const table = byId('intervals');
    showMarkup(table, value?.figures);
    if (!value) table.append(make('p', { className: 'alert' }, `No error bars: ${messages.at(-1)?.text}`));
    table.classList.remove('stale');
    byId('more-dofs').hidden = value?.remedy !== 'raiseBudget' || this.hasFullBudget(work);
    if (value && work.choices.basis === BEST_BASIS) await this.field.present(this.session.errorBarWorker, value);
    update.finish();
  }

  /** Returns undefined if the solve is cancelled, or the update has become stale. */
  private async findErrorBars(update: Update): Promise<Answer<SolveResult> | undefined> {
    const { work } = update;
    this.errorBarSolve = undefined;
    const wording = this.hasFullBudget(work) ? AT_FULL_BUDGET : PAGE_WORDING;
    const options = { digits: work.choices.digits, dofs: this.dofBudgetOf(work), wording };
    const answer = await this.session.errorBarWorker.replace((engine) =>
      engine.solve(work.folder, options, proxy(update.showProgress)),
    );
    if (!answer || !update.isCurrent()) return undefined;
    this.errorBarSolve = { folder: work.folder, key: this.errorBarKeyOf(work), answer };
    return answer;
  }

  /** The probes and the outputs follow the mode that is on show. */
  private showMode(worker: EngineWorker, value: SolveResult): void {
    const isOfBasis = worker === this.session.mainWorker;
    const withValue = (cached?: CachedSolve): CachedSolve | undefined =>
      cached && { ...cached, answer: { ...cached.answer, value } };
    if (isOfBasis) this.basisSolve = withValue(this.basisSolve);
    else this.errorBarSolve = withValue(this.errorBarSolve);
    showMarkup(byId(isOfBasis ? 'figures' : 'intervals'), value.figures);
  }

  private hasFullBudget(work: Work): boolean {
    return this.folderWithFullBudget === work.folder;
  }

  private dofBudgetOf(work: Work): number {
    return this.hasFullBudget(work) ? FULL_DOF_BUDGET : INITIAL_DOF_BUDGET;
  }

  private errorBarKeyOf(work: Work): string {
    return `${work.choices.digits} ${this.dofBudgetOf(work)} ${this.session.errorBarWorker.terminationCount}`;
  }

  private cachedErrorBars(work: Work): Answer<SolveResult> | undefined {
    return answerIfSame(this.errorBarSolve, work.folder, this.errorBarKeyOf(work));
  }

  /** The empty value stands for the first basis of the case. */
  private showMenu(work: Work, chosen: string, basesOfCase: readonly string[]): void {
    const topChoices = [
      { value: '', label: basesOfCase.length > 0 ? `${basesOfCase[0]}, as in the case` : 'as in the case' },
      { value: BEST_BASIS, label: 'best: that of the error bars' },
    ];
    const namedSpecs = [...basesOfCase.slice(1), chosen].filter((spec) => spec !== '' && spec !== BEST_BASIS);
    const groups = basisGroups(work, namedSpecs).map(({ heading, specs }) => ({
      heading,
      choices: specs.map((value) => ({ value })),
    }));
    fillMenu(this.basisMenu, [{ heading: '', choices: topChoices }, ...groups], chosen);
  }
}

function answerIfSame(cached: CachedSolve | undefined, folder: Folder, key: string): Answer<SolveResult> | undefined {
  return cached?.folder === folder && cached.key === key ? cached.answer : undefined;
}

import { proxy, type Remote } from 'comlink';
import type { Folder } from '../../case/files/folder.js';
import { tag, type Markup } from '../../report/svg/markup.js';
import { byId, make, rebuildIfChanged, showMarkup, wireCountBox } from '../dom.js';
import type { Answer } from '../engine/answer.js';
import type { Engine, FileKind } from '../engine/engine.js';
import type { Session } from '../work/session.js';
import { SHIPPED } from '../work/shipped.js';
import { basisGroups, type Work } from '../work/work.js';
import type { Update, View } from './view.js';

/** The media query by which page.css switches to one column. */
const NARROW_SCREEN = '(max-width: 56rem)';

/**
 * The Compare view: a convergence study of the bases that the user has ticked in a list. A `spec` is the text that
 * names a basis, such as "lagrange:degree=2". A `Folder` is the case with its files, and every edit makes a new one.
 */
export class CompareView implements View {
  private readonly levelsBox = wireCountBox('levels', (levels) => this.session.choose({ levels }));
  private ticked: readonly string[] = [];
  /** The last study, with the files and the options that it was run for. */
  private lastStudy?: { folder: Folder; key: string; answer: Answer<Markup> };

  constructor(private readonly session: Session) {
    const specBox = byId<HTMLInputElement>('spec');
    byId('further').onsubmit = (event) => {
      event.preventDefault();
      const spec = specBox.value.trim();
      if (spec) this.setTicked(spec, true);
      specBox.value = '';
    };
    // On a phone the list would fill the screen, and push the findings out of sight.
    byId<HTMLDetailsElement>('tick-list').open = !matchMedia(NARROW_SCREEN).matches;
    session.on('opened', () => showMarkup(byId('comparison')));
  }

  async update(update: Update): Promise<void> {
    const answer = await this.session.mainWorker.replace((engine) => this.study(engine, update));
    const content = update.accept(answer);
    if (!content) return;
    update.show('comparison', content);
    update.finish();
  }

  async file(kind: FileKind): ReturnType<View['file']> {
    if (this.ticked.length === 0) return undefined;
    return this.session.mainWorker.call((engine) => engine.file('compare', kind));
  }

  /** Brings the controls up to date with the case, and runs the study unless the last one still holds. */
  private async study(engine: Remote<Engine>, update: Update): Promise<Answer<Markup>> {
    const { folder } = update.work;
    // The survey finds the bases and levels that the case asks for. They apply where the user has chosen none.
    const survey = await engine.survey(folder);
    const { compared, levels, caseStudy } = update.followCase(survey.value);
    const basesOfCase = caseStudy?.bases ?? [];
    if (update.isCurrent()) {
      this.showTicks(update.work, basesOfCase, compared ?? basesOfCase);
      this.levelsBox.value = String(levels ?? caseStudy?.levels ?? '');
    }
    if (compared?.length === 0) return { value: tag('p', {}, 'Tick the bases to compare.'), messages: survey.messages };

    // A worker that was terminated has lost the rows that a download needs, so its count is part of the key.
    const key = JSON.stringify([compared, levels, this.session.mainWorker.terminationCount]);
    const { lastStudy } = this;
    if (lastStudy?.folder === folder && lastStudy.key === key && !lastStudy.answer.dofsOverLimit) {
      return lastStudy.answer;
    }
    const answer = await engine.compare(
      folder,
      { basis: compared, levels },
      update.maxDofs,
      proxy(update.showProgress),
    );
    this.lastStudy = { folder, key, answer };
    return answer;
  }

  private setTicked(spec: string, isTicked: boolean): void {
    const rest = this.ticked.filter((tickedSpec) => tickedSpec !== spec);
    this.ticked = isTicked ? [...rest, spec] : rest;
    this.session.choose({ compared: this.ticked });
  }

  private showTicks(work: Work, basesOfCase: readonly string[], ticked: readonly string[]): void {
    const list = byId('ticks');
    const groups = basisGroups(work, [...basesOfCase, ...ticked]).filter(({ specs }) => specs.length > 0);
    this.ticked = ticked;
    byId('ticked').textContent = `Bases to compare: ${ticked.join(', ') || 'none'}`;
    rebuildIfChanged(list, groups, () =>
      groups.map(({ heading, specs }) => {
        const checkboxes = specs.map((spec) => this.checkboxFor(spec));
        return make('fieldset', {}, make('legend', {}, heading), make('div', {}, ...checkboxes));
      }),
    );
    for (const box of list.querySelectorAll('input')) box.checked = ticked.includes(box.value);
  }

  private checkboxFor(spec: string): HTMLElement {
    const box = make('input', { type: 'checkbox', value: spec });
    box.onchange = () => this.setTicked(spec, box.checked);
    const description = SHIPPED.catalogue.find(({ name }) => name === spec)?.description ?? '';
    return make('label', { title: description }, box, spec);
  }
}

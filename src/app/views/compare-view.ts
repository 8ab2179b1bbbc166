import { proxy } from 'comlink';
import type { Folder } from '../../case/files/folder.js';
import { tag, type Markup } from '../../report/svg/markup.js';
import { byId, make, onCount, showChoices, showMarkup } from '../dom.js';
import type { Answer } from '../engine/answer.js';
import type { FileKind } from '../engine/engine.js';
import type { Session, Update, View } from '../work/session.js';
import { SHIPPED } from '../work/shipped.js';
import { basisGroups, type Work } from '../work/work.js';

/** As in page.css. */
const NARROW_SCREEN = '(max-width: 56rem)';

/** A study of the bases that are ticked. */
export class CompareView implements View {
  private readonly levels = onCount('levels', (levels) => this.session.choose({ levels }));
  private ticked: readonly string[] = [];
  /** The last study, with what it was made for. */
  private last?: { folder: Folder; key: string; answer: Answer<Markup> };

  constructor(private readonly session: Session) {
    const box = byId<HTMLInputElement>('spec');
    byId('further').onsubmit = (event) => {
      event.preventDefault();
      if (box.value.trim()) this.tick(box.value.trim(), true);
      box.value = '';
    };
    // On a phone the list would fill the screen, and push the findings out of sight.
    byId<HTMLDetailsElement>('tick-list').open = !matchMedia(NARROW_SCREEN).matches;
    session.on('opened', () => showMarkup(byId('comparison')));
  }

  async update(update: Update): Promise<void> {
    const { folder } = update.work;
    const [lane] = this.session.lanes;
    const answer = await lane.replace(async (engine) => {
      const survey = await engine.survey(folder);
      const { compared, levels, caseStudy } = update.follow(survey.value);
      const ofCase = caseStudy?.bases ?? [];
      if (update.isCurrent()) {
        this.showTicks(update.work, ofCase, compared ?? ofCase);
        this.levels.value = String(levels ?? caseStudy?.levels ?? '');
      }
      if (compared?.length === 0) {
        return { value: tag('p', {}, 'Tick the bases to compare.'), messages: survey.messages };
      }
      const key = JSON.stringify([compared, levels, lane.endings]);
      if (this.last?.folder !== folder || this.last.key !== key || this.last.answer.dofs) {
        this.last = {
          folder,
          key,
          answer: await engine.compare(folder, { basis: compared, levels }, update.maxDofs, proxy(update.tell)),
        };
      }
      return this.last.answer;
    });
    const content = update.take(answer);
    if (!content) return;
    update.show('comparison', content);
    update.tell();
  }

  async file(kind: FileKind): ReturnType<View['file']> {
    return this.ticked.length > 0 ? this.session.lanes[0].call((engine) => engine.file('compare', kind)) : undefined;
  }

  private tick(spec: string, isTicked: boolean): void {
    this.ticked = [...this.ticked.filter((other) => other !== spec), ...(isTicked ? [spec] : [])];
    this.session.choose({ compared: this.ticked });
  }

  private showTicks(work: Work, ofCase: readonly string[], ticked: readonly string[]): void {
    const parent = byId('ticks');
    const groups = basisGroups(work, [...ofCase, ...ticked]).filter(([, specs]) => specs.length > 0);
    this.ticked = ticked;
    byId('ticked').textContent = `Bases to compare: ${ticked.join(', ') || 'none'}`;
    const labelOf = (spec: string): HTMLElement => {
      const box = make('input', { type: 'checkbox', value: spec, onchange: () => this.tick(spec, box.checked) });
      return make(
        'label',
        { title: SHIPPED.catalogue.find(({ name }) => name === spec)?.description ?? '' },
        box,
        spec,
      );
    };
    showChoices(parent, groups, () =>
      groups.map(([heading, specs]) =>
        make('fieldset', {}, make('legend', {}, heading), make('div', {}, ...specs.map(labelOf))),
      ),
    );
    for (const box of parent.querySelectorAll('input')) box.checked = ticked.includes(box.value);
  }
}

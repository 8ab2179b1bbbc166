import { readFolder, type WrittenFolder } from '../case/folder.js';
import { byId, fillMenu, type Choice } from './dom.js';
import { attempt } from './notice.js';
import type { Session } from './session.js';
import { OPENING_FOLDER, SHIPPED } from './shipped.js';
import { namesOfEntries } from './storage/entry-names.js';
import type { Storage } from './storage/storage.js';
import { withBasis, withoutBasis } from './work-files.js';
import { basisPathsOf, elementOf, withChoices, workOn, type TextFile } from './work.js';

interface Item {
  readonly text: string;
  pick(): void | Promise<void>;
}

/**
 * The shipped examples and the user's earlier work. In a closed menu each arrow key picks the next item, so while the user
 * steps through it the list stays as it is, and a basis file that was only passed is closed again.
 */
export class ExamplesMenu {
  private readonly menu = byId<HTMLSelectElement>('examples');
  private items = new Map<string, Item>();
  /** Whether the keys are moving through the menu. */
  private isStepping = false;
  /** The path of a basis file that the last step has opened. */
  private passed?: string;
  private picks = 0;

  constructor(
    private readonly session: Session,
    private readonly storage: Storage,
  ) {
    const { menu } = this;
    menu.addEventListener('keydown', () => (this.isStepping = true));
    menu.onpointerdown = menu.onblur = () => this.rest();
    menu.onchange = () => {
      const item = this.items.get(menu.value);
      this.picks++;
      if (!this.isStepping) menu.value = '';
      void attempt(() => item?.pick());
    };
    this.fill();
  }

  /** Lists the earlier work as it is now. */
  fill(): void {
    if (this.isStepping) return;
    const { earlier } = this.storage;
    const names = namesOfEntries(earlier);
    const cases = SHIPPED.cases.toSorted((a, b) => (a.title < b.title ? -1 : 1));
    const groups: [heading: string, kind: string, items: Item[]][] = [
      [
        'Your earlier work',
        'earlier',
        earlier.map(({ id }, k) => ({ text: names[k], pick: () => this.openEntry(id) })),
      ],
      [
        'The case of this page',
        'opening',
        OPENING_FOLDER ? [this.caseItem(OPENING_FOLDER.texts[0].path, OPENING_FOLDER)] : [],
      ],
      ['Cases', 'case', cases.map(({ title, folder }) => this.caseItem(title, folder))],
      [
        'Basis files',
        'basis',
        SHIPPED.bases.map((file) => ({ text: file.path.replace('.basis.yaml', ''), pick: () => this.openBasis(file) })),
      ],
    ];
    this.items = new Map(groups.flatMap(([, kind, items]) => items.map((item, k) => [`${kind} ${k}`, item])));
    const listed = groups.map(
      ([heading, kind, items]) => [heading, items.map(({ text }, k): Choice => [`${kind} ${k}`, text])] as const,
    );
    fillMenu(this.menu, [['', [['', 'Examples']]], ...listed], '');
  }

  private rest(): void {
    this.isStepping = false;
    this.passed = undefined;
    this.fill();
  }

  private caseItem(text: string, folder: WrittenFolder): Item {
    const pick = (): void => {
      const view = this.session.work.choices.view === 'compare' ? 'compare' : 'solve';
      this.closePassed();
      this.session.openCase(workOn(readFolder(folder), { view }));
    };
    return { text, pick };
  }

  private async openEntry(id: string): Promise<void> {
    const { picks } = this;
    const entry = await this.storage.entry(id);
    const work = entry && (await this.storage.workOf(entry));
    if (picks !== this.picks) return;
    if (!entry) throw new Error('That work has been deleted in another tab.');
    if (!work) return this.openBasis(entry.file);
    this.closePassed();
    // The Element view would show nothing of the case.
    this.session.openCase(work.choices.view === 'element' ? withChoices(work, { view: 'solve' }) : work);
  }

  private openBasis(file: TextFile): void {
    this.closePassed();
    const { work } = this.session;
    const extended = withBasis(work, file);
    const path = elementOf(extended);
    if (this.isStepping && !basisPathsOf(work.folder).includes(path)) this.passed = path;
    this.session.changeFiles(extended);
  }

  private closePassed(): void {
    if (this.passed) this.session.changeFiles(withoutBasis(this.session.work, this.passed));
    this.passed = undefined;
  }
}

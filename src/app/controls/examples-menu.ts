import { readFolder, type WrittenFolder } from '../../case/files/folder.js';
import { byId, fillMenu, type Choice } from '../dom.js';
import { namesOfEntries } from '../storage/entry-names.js';
import type { Storage } from '../storage/storage.js';
import type { Session } from '../work/session.js';
import { OPENING_FOLDER, SHIPPED } from '../work/shipped.js';
import { withBasis, withoutBasis } from '../work/work-files.js';
import { basisPathsOf, elementOf, withChoices, workOn, type TextFile } from '../work/work.js';
import { attempt } from './notice.js';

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
  /** The path of a basis file that the last step has opened, which the next step closes. */
  private previewed?: string;
  /** Earlier work takes a moment to read, and is not opened if something else has been picked by then. */
  private pickCount = 0;

  constructor(
    private readonly session: Session,
    private readonly storage: Storage,
  ) {
    const { menu } = this;
    menu.addEventListener('keydown', () => (this.isStepping = true));
    menu.onpointerdown = menu.onblur = () => this.endStepping();
    menu.onchange = () => {
      const item = this.items.get(menu.value);
      this.pickCount++;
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

  private endStepping(): void {
    this.isStepping = false;
    this.previewed = undefined;
    this.fill();
  }

  private caseItem(text: string, folder: WrittenFolder): Item {
    const pick = (): void => {
      const view = this.session.work.choices.view === 'compare' ? 'compare' : 'solve';
      this.closePreview();
      this.session.openCase(workOn(readFolder(folder), { view }));
    };
    return { text, pick };
  }

  private async openEntry(id: string): Promise<void> {
    const { pickCount } = this;
    const work = await this.storage.read(id);
    if (pickCount !== this.pickCount) return;
    if (!work) throw new Error('That work has been deleted in another tab.');
    if ('path' in work) return this.openBasis(work);
    this.closePreview();
    // The Element view would show nothing of the case.
    this.session.openCase(work.choices.view === 'element' ? withChoices(work, { view: 'solve' }) : work);
  }

  private openBasis(file: TextFile): void {
    this.closePreview();
    const { work } = this.session;
    const extended = withBasis(work, file);
    const path = elementOf(extended);
    if (this.isStepping && !basisPathsOf(work.folder).includes(path)) this.previewed = path;
    this.session.changeFiles(extended);
  }

  private closePreview(): void {
    if (this.previewed) this.session.changeFiles(withoutBasis(this.session.work, this.previewed));
    this.previewed = undefined;
  }
}

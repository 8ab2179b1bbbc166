import { decodeFolder, type EncodedFolder } from '../../case/files/folder.js';
import { byId, fillMenu, type ChoiceGroup } from '../dom.js';
import { namesOfEntries } from '../storage/entry-names.js';
import type { Storage } from '../storage/storage.js';
import type { Session } from '../work/session.js';
import { OPENING_FOLDER, SHIPPED } from '../work/shipped.js';
import { withBasis, withoutBasis } from '../work/work-files.js';
import { basisPathsOf, elementOf, withChoices, workOn, type TextFile } from '../work/work.js';
import { runUserAction } from './notice.js';

interface MenuItem {
  readonly label: string;
  open(): void | Promise<void>;
}

/**
 * The Examples menu, which lists the cases and basis files that are built into the page, and the user's earlier ones,
 * each of which is an entry in the browser's storage.
 *
 * In a closed menu, each press of an arrow key picks the next item. While the user steps through the menu in this way,
 * the list is not rebuilt, and a basis file that was only passed on the way is closed again.
 */
export class ExamplesMenu {
  private readonly menu = byId<HTMLSelectElement>('examples');
  private readonly itemsByValue = new Map<string, MenuItem>();
  /** Whether the user is moving through the menu with the keys. */
  private isStepping = false;
  /** The path of a basis file that the last step opened, and that the next step closes. */
  private previewedPath?: string;
  /** Earlier work takes a moment to read, and is not opened if this count has changed by then. */
  private pickCount = 0;

  constructor(
    private readonly session: Session,
    private readonly storage: Storage,
  ) {
    const { menu } = this;
    menu.onkeydown = () => {
      this.isStepping = true;
    };
    menu.onpointerdown = () => this.endStepping();
    menu.onblur = () => this.endStepping();
    menu.onchange = () => {
      const item = this.itemsByValue.get(menu.value);
      this.pickCount++;
      if (!this.isStepping) menu.value = '';
      void runUserAction(() => item?.open());
    };
    this.fill();
  }

  /** Rebuilds the menu, with the current list of earlier work. */
  fill(): void {
    if (this.isStepping) return;
    const { earlier } = this.storage;
    const names = namesOfEntries(earlier);
    const earlierItems = earlier.map(({ id }, k) => ({ label: names[k], open: () => this.openEntry(id) }));
    // The opening folder is the case that `ritzlab app` was given, with its files.
    const openingItems = OPENING_FOLDER ? [this.caseItem(OPENING_FOLDER.texts[0].path, OPENING_FOLDER)] : [];
    const caseItems = SHIPPED.cases
      .toSorted((a, b) => (a.title < b.title ? -1 : 1))
      .map(({ title, folder }) => this.caseItem(title, folder));
    const basisItems = SHIPPED.bases.map((file) => ({
      label: file.path.replace('.basis.yaml', ''),
      open: () => this.openBasis(file),
    }));
    this.itemsByValue.clear();
    const groups = [
      { heading: '', choices: [{ value: '', label: 'Examples' }] },
      this.addGroup('Your earlier work', 'earlier', earlierItems),
      this.addGroup('The case of this page', 'opening', openingItems),
      this.addGroup('Cases', 'case', caseItems),
      this.addGroup('Basis files', 'basis', basisItems),
    ];
    fillMenu(this.menu, groups, '');
  }

  /** Registers each item under a value that starts with `prefix`, and returns the group that lists them. */
  private addGroup(heading: string, prefix: string, items: readonly MenuItem[]): ChoiceGroup {
    const choices = items.map((item, index) => {
      const value = `${prefix} ${index}`;
      this.itemsByValue.set(value, item);
      return { value, label: item.label };
    });
    return { heading, choices };
  }

  private endStepping(): void {
    this.isStepping = false;
    this.previewedPath = undefined;
    this.fill();
  }

  private caseItem(label: string, folder: EncodedFolder): MenuItem {
    const open = (): void => {
      const view = this.session.work.choices.view === 'compare' ? 'compare' : 'solve';
      this.closePreview();
      this.session.openCase(workOn(decodeFolder(folder), { view }));
    };
    return { label, open };
  }

  private async openEntry(id: string): Promise<void> {
    const { pickCount } = this;
    const stored = await this.storage.read(id);
    if (pickCount !== this.pickCount) return;
    if (!stored) throw new Error('That work has been deleted in another tab.');
    // A basis file has a path. Anything else is a case, with its files and the settings of the controls.
    if ('path' in stored) return this.openBasis(stored);
    this.closePreview();
    // The Element view would show nothing of the case.
    this.session.openCase(stored.choices.view === 'element' ? withChoices(stored, { view: 'solve' }) : stored);
  }

  private openBasis(file: TextFile): void {
    this.closePreview();
    const { work } = this.session;
    const newWork = withBasis(work, file);
    const path = elementOf(newWork);
    if (this.isStepping && !basisPathsOf(work.folder).includes(path)) this.previewedPath = path;
    this.session.changeFiles(newWork);
  }

  private closePreview(): void {
    if (this.previewedPath) this.session.changeFiles(withoutBasis(this.session.work, this.previewedPath));
    this.previewedPath = undefined;
  }
}

import { fileNameOf } from '../../case/files/folder.js';
import { runUserAction, notify } from '../controls/notice.js';
import { byId, showTabs } from '../dom.js';
import { freePath } from '../work/file-names.js';
import type { Session } from '../work/session.js';
import { isShippedText, NEW_BASIS } from '../work/shipped.js';
import { pathForName, withBasis, withoutBasis } from '../work/work-files.js';

/** The tabs of the open files, and the buttons that create, rename and close them. */
export class FileBar {
  private readonly form = byId<HTMLFormElement>('rename-form');
  private readonly nameBox = byId<HTMLInputElement>('file-name');
  /** The path of the file in the editor. */
  private path = '';

  /** `onChoose` is called with the path of a file that the editor should show. */
  constructor(
    private readonly session: Session,
    private readonly onChoose: (path: string) => void,
  ) {
    byId('new-basis').onclick = () => {
      const { work } = session;
      session.changeFiles(withBasis(work, { ...NEW_BASIS, path: freePath(NEW_BASIS.path, work.folder.texts) }));
    };
    byId('close-file').onclick = () => this.close();
    byId('rename').onclick = () => this.askForName();
    byId('rename-cancel').onclick = () => this.endRenaming();
    this.nameBox.addEventListener('keydown', ({ key }) => {
      if (key === 'Escape') this.endRenaming();
    });
    this.form.onsubmit = (event) => {
      event.preventDefault();
      void runUserAction(() => this.rename());
    };
  }

  /** Shows a tab for each open file, and selects that of `path`. The first file is the case, which cannot be closed. */
  show(path: string): void {
    const { texts } = this.session.work.folder;
    if (path !== this.path) this.form.hidden = true;
    this.path = path;
    const tabs = texts.map((file, index) => {
      const name = fileNameOf(file.path);
      const isAmbiguous = texts.filter((openFile) => fileNameOf(openFile.path) === name).length > 1;
      return { value: file.path, label: `${index === 0 ? 'Case' : 'Basis'}: ${isAmbiguous ? file.path : name}` };
    });
    showTabs(byId('files'), tabs, path, this.onChoose);
    byId('close-file').hidden = path === texts[0].path;
  }

  private close(): void {
    const { path, session } = this;
    // A text that is not one of the page's built-in examples is the user's own, and stays in the browser's storage.
    const isEdited = session.work.folder.texts.some((file) => file.path === path && !isShippedText(file.text));
    session.changeFiles(withoutBasis(session.work, path));
    if (isEdited) notify(`${path} is closed. It is under Examples, with your earlier work.`);
    byId('new-basis').focus();
  }

  private askForName(): void {
    this.form.hidden = false;
    this.nameBox.value = fileNameOf(this.path);
    this.nameBox.focus();
    // The extension is left out of the selection.
    this.nameBox.setSelectionRange(0, this.nameBox.value.search(/\.|$/));
  }

  private rename(): void {
    const { path, session } = this;
    const newPath = pathForName(session.work, this.nameBox.value, path);
    session.renameFile(path, newPath);
    this.onChoose(newPath);
    this.endRenaming();
  }

  private endRenaming(): void {
    this.form.hidden = true;
    byId('rename').focus();
  }
}

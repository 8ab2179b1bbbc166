import type { Completion } from '@codemirror/autocomplete';
import { fileNameOf, type Folder } from '../../case/files/folder.js';
import { byId, make } from '../dom.js';
import type { Message } from '../engine/answer.js';
import { fileOfElement } from '../views/element-view.js';
import type { Session } from '../work/session.js';
import { LAGRANGE_NAMES, SHIPPED } from '../work/shipped.js';
import { basisPathsOf, elementOf, type TextFile } from '../work/work.js';
import { completionSource } from './completion.js';
import { Editor, type Mark } from './editor.js';
import { FileBar } from './file-bar.js';
import { parametersIn, textWithParameter } from './parameters.js';
import { Sliders } from './sliders.js';
import { entriesIn } from './yaml-tree.js';

/** Enough to mend; a stranger's file could have thousands. */
const MAX_MESSAGES = 30;

/** The files in their editor, with their sliders and messages. */
export class InputPane {
  private readonly editor = new Editor((path, text) => this.session.edit(path, text));
  private readonly sliders = new Sliders(byId('sliders'), (name, written) => {
    const { path, text } = this.fileAt(this.editor.path);
    this.session.edit(path, textWithParameter(text, name, written));
  });
  private readonly fileBar: FileBar;
  /** The file that the view was last about. */
  private subject?: string;

  constructor(private readonly session: Session) {
    this.fileBar = new FileBar(session, (path) => {
      const { folder, choices } = session.work;
      this.open(path);
      if (choices.view === 'element' && basisPathsOf(folder).includes(path)) session.choose({ element: path });
    });
    session.on('opened', () => {
      this.sliders.forget();
      this.subject = undefined;
    });
    session.on('files', () => this.editor.keepHistoriesOf(session.work.folder.texts));
    session.on('work', () => this.followView());
    session.on('messages', () => this.showMessages());
    this.followView();
    this.showMessages();
  }

  /** The basis file in the editor, or else the first. */
  get basisFile(): TextFile | undefined {
    const [, ...bases] = this.session.work.folder.texts;
    return bases.find(({ path }) => path === this.editor.path) ?? bases.at(0);
  }

  private followView(): void {
    const { folder, choices } = this.session.work;
    const subject = choices.view === 'element' ? elementOf(this.session.work) : folder.texts[0].path;
    const isNew = subject !== this.subject && folder.texts.some(({ path }) => path === subject);
    this.subject = subject;
    this.open(isNew ? subject : this.editor.path);
    byId('meshes').textContent =
      folder.meshes.length > 0 ? `Meshes in the page: ${folder.meshes.map(({ path }) => path).join(', ')}` : '';
  }

  /** The case stands in for a file that is not open. */
  private fileAt(path: string): TextFile {
    const { texts } = this.session.work.folder;
    return texts.find((file) => file.path === path) ?? texts[0];
  }

  private open(path: string): void {
    const { work } = this.session;
    const file = this.fileAt(path);
    const schema = SHIPPED.schemas[file === work.folder.texts[0] ? 'case' : 'basis'];
    this.editor.show(
      file.path,
      file.text,
      completionSource(schema, (...place) => this.namesAt(...place)),
    );
    // The Element view has the sliders of its basis beside the figures.
    const hasSlidersThere = work.choices.view === 'element' && file === fileOfElement(work);
    this.sliders.show(file.path, hasSlidersThere ? [] : parametersIn(file.text));
    this.fileBar.show(file.path);
  }

  private namesAt(path: string, areKeys: boolean): Completion[] {
    const { names, work } = this.session;
    const labelled = (labels: readonly string[]): Completion[] => labels.map((label) => ({ label }));
    if (areKeys) {
      return labelled(path === 'boundary' ? [...names.boundary, 'all'] : path === 'regions' ? names.regions : []);
    }
    if (/^boundary\.[^.]*$/.test(path)) {
      return labelled(['insulated', ...entriesIn(work.folder.texts[0].text, 'parameters').map(({ key }) => key)]);
    }
    if (!/^(basis|mean)(\.-)?$/.test(path)) return [];
    return [
      ...SHIPPED.catalogue.map(({ name, description }) => ({ label: name, info: description })),
      ...labelled([...LAGRANGE_NAMES, ...basisPathsOf(work.folder)]),
    ];
  }

  private showMessages(): void {
    const { messages, work } = this.session;
    const placed = messages
      .slice(0, MAX_MESSAGES)
      .map((message) => ({ message, marks: marksOf(message, work.folder) }));
    this.editor.mark(placed.flatMap(({ marks }) => marks));
    const items = placed.map(({ message, marks }) => {
      const mark = marks.at(-1);
      const goThere = (own: Mark): void => {
        this.open(own.path);
        this.editor.goTo(own);
      };
      const where =
        mark && `${mark.path === work.folder.texts[0].path ? '' : `${fileNameOf(mark.path)}, `}line ${mark.line}`;
      return make(
        'li',
        { className: message.severity },
        ...(mark ? [make('button', { onclick: () => goThere(mark) }, String(where)), mark.text] : [message.text]),
      );
    });
    byId('messages').replaceChildren(...items);
  }
}

/** Each "file:line:column: " in a message, with what follows it. A fault of a basis file is also one of the case that names it. */
function marksOf({ severity, text }: Message, { texts }: Folder): Mark[] {
  return [...text.matchAll(/:(\d+):(\d+): /g)].flatMap(({ 0: place, 1: line, 2: column, index }) => {
    const [file] = texts
      .filter(({ path }) => text.slice(0, index).endsWith(path))
      .sort((a, b) => b.path.length - a.path.length);
    const start = index - (file?.path.length ?? 0);
    return file
      ? {
          severity,
          text:
            (/:\d+:\d+: /.test(text.slice(0, start)) ? '' : text.slice(0, start)) + text.slice(index + place.length),
          path: file.path,
          line: Number(line),
          column: Number(column),
        }
      : [];
  });
}

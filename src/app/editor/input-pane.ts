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

/** A file from a link could cause thousands of messages. */
const MAX_MESSAGES = 30;
/** What follows the path in a message that starts with "path:line:column: ". */
const LINE_AND_COLUMN = /:(\d+):(\d+): /g;

/**
 * The input half of the page: the open files in their editor, the sliders for their parameters, and the messages. The
 * first of the open `texts` is the case, and the rest are basis files. The Element view is the one that shows a single
 * basis.
 */
export class InputPane {
  private readonly editor = new Editor((path, text) => this.session.edit(path, text));
  private readonly sliders = new Sliders(byId('sliders'), (name, written) => {
    const { path, text } = this.fileAt(this.editor.path);
    this.session.edit(path, textWithParameter(text, name, written));
  });
  private readonly fileBar: FileBar;
  /** What the view last showed results of: the path of the case, or in the Element view the basis. */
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

  /** When the view turns to another open file, the editor does too. Otherwise it stays on the file that it shows. */
  private followView(): void {
    const { folder, choices } = this.session.work;
    const subject = choices.view === 'element' ? elementOf(this.session.work) : folder.texts[0].path;
    const isNew = subject !== this.subject && folder.texts.some(({ path }) => path === subject);
    this.subject = subject;
    this.open(isNew ? subject : this.editor.path);
    byId('meshes').textContent =
      folder.meshes.length > 0 ? `Meshes in the page: ${folder.meshes.map(({ path }) => path).join(', ')}` : '';
  }

  /** The open file with this path, or the case if there is none. */
  private fileAt(path: string): TextFile {
    const { texts } = this.session.work.folder;
    return texts.find((file) => file.path === path) ?? texts[0];
  }

  private open(path: string): void {
    const { work } = this.session;
    const file = this.fileAt(path);
    const schema = SHIPPED.schemas[file === work.folder.texts[0] ? 'case' : 'basis'];
    const complete = completionSource(schema, (keyPath, kind) => this.namesAt(keyPath, kind));
    this.editor.show(file.path, file.text, complete);
    // The Element view has the sliders of its basis beside the figures.
    const hasSlidersThere = work.choices.view === 'element' && file === fileOfElement(work);
    this.sliders.show(file.path, hasSlidersThere ? [] : parametersIn(file.text));
    this.fileBar.show(file.path);
  }

  /** The completions that the schema cannot give, at a path of keys such as "boundary.left". */
  private namesAt(keyPath: string, kind: 'keys' | 'values'): Completion[] {
    const { meshNames, work } = this.session;
    if (kind === 'keys') {
      if (keyPath === 'boundary') return completionsOf([...meshNames.boundary, 'all']);
      return keyPath === 'regions' ? completionsOf(meshNames.regions) : [];
    }
    const isBoundaryCondition = /^boundary\.[^.]*$/.test(keyPath);
    if (isBoundaryCondition) {
      const parameterNames = entriesIn(work.folder.texts[0].text, 'parameters').map(({ key }) => key);
      return completionsOf(['insulated', ...parameterNames]);
    }
    // In a basis file, "mean" lists other bases. A "-" in the path stands for an item of a list.
    const isBasisName = /^(basis|mean)(\.-)?$/.test(keyPath);
    if (!isBasisName) return [];
    return [
      ...SHIPPED.catalogue.map(({ name, description }) => ({ label: name, info: description })),
      ...completionsOf([...LAGRANGE_NAMES, ...basisPathsOf(work.folder)]),
    ];
  }

  private showMessages(): void {
    const { messages, work } = this.session;
    const listed = messages.slice(0, MAX_MESSAGES);
    const marksByMessage = listed.map((message) => marksOf(message, work.folder));
    this.editor.mark(marksByMessage.flat());
    byId('messages').replaceChildren(...listed.map((message, k) => this.listItem(message, marksByMessage[k].at(-1))));
  }

  /** A message that has a place in a file starts with a button that goes there. */
  private listItem(message: Message, mark?: Mark): HTMLElement {
    if (!mark) return make('li', { className: message.severity }, message.text);
    const isInCase = mark.path === this.session.work.folder.texts[0].path;
    const button = make('button', {}, isInCase ? `line ${mark.line}` : `${fileNameOf(mark.path)}, line ${mark.line}`);
    button.onclick = () => {
      this.open(mark.path);
      this.editor.goTo(mark);
    };
    return make('li', { className: message.severity }, button, mark.text);
  }
}

function completionsOf(labels: readonly string[]): Completion[] {
  return labels.map((label) => ({ label }));
}

/**
 * A mark for each "path:line:column: " in a message that names an open file. An error in a basis file has two: where
 * the case names that file, and then the place in the file itself.
 */
function marksOf({ severity, text }: Message, { texts }: Folder): Mark[] {
  const longestPathFirst = texts.map(({ path }) => path).sort((a, b) => b.length - a.length);
  const marks: Mark[] = [];
  for (const match of text.matchAll(LINE_AND_COLUMN)) {
    const [place, line, column] = match;
    const path = longestPathFirst.find((candidate) => text.endsWith(candidate, match.index));
    if (path === undefined) continue;
    const before = text.slice(0, match.index - path.length);
    const after = text.slice(match.index + place.length);
    // The text before the path is kept, unless it is about an earlier place.
    const markText = before.match(LINE_AND_COLUMN) ? after : before + after;
    marks.push({ severity, text: markText, path, line: Number(line), column: Number(column) });
  }
  return marks;
}

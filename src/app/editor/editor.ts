import { autocompletion, closeBrackets, closeBracketsKeymap, type CompletionSource } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { Annotation, EditorState, Prec } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { byId } from '../dom.js';
import type { Message } from '../engine/answer.js';
import { closeNeedlessCompletion } from './completion.js';

const COLOURS = HighlightStyle.define([
  { tag: tags.comment, color: '#666' },
  { tag: tags.propertyName, color: '#005a8c' },
  { tag: tags.string, color: '#a34700' },
]);

/** Marks a change that the work has already. */
const FROM_OUTSIDE = Annotation.define<boolean>();

/** A message with its place in a file, counted from 1. */
export interface Mark extends Message {
  readonly path: string;
  readonly line: number;
  readonly column: number;
}

/** One of several files at a time, each with its own history. The Tab key is left to the page. */
export class Editor {
  path = '';
  private readonly view = new EditorView({ parent: byId('editor') });
  private readonly states = new Map<string, EditorState>();
  /** Whether what the view holds is of a file that has gone. */
  private isHistoryDropped = false;
  private marks: readonly Mark[] = [];

  constructor(private readonly onEdit: (path: string, text: string) => void) {}

  /** `complete` serves a file that is new to the editor. A text that has changed in another way can be undone like an edit. */
  show(path: string, text: string, complete: CompletionSource): void {
    const { view, states } = this;
    if (path !== this.path || this.isHistoryDropped) {
      if (!this.isHistoryDropped) states.set(this.path, view.state);
      this.isHistoryDropped = false;
      this.path = path;
      view.setState(states.get(path) ?? this.stateOf(path, text, complete));
      this.mark(this.marks);
    }
    const shown = view.state.doc.toString();
    const wanted = view.state.toText(text).toString();
    if (shown !== wanted) view.dispatch({ changes: changeBetween(shown, wanted), annotations: FROM_OUTSIDE.of(true) });
  }

  /** Drops the history of each path that is closed or now holds another file, into which an undo must not reach. */
  keepHistoriesOf(files: readonly { path: string; text: string }[]): void {
    this.states.set(this.path, this.view.state);
    for (const [path, state] of this.states) {
      if (files.some((file) => file.path === path && state.doc.eq(state.toText(file.text)))) continue;
      this.states.delete(path);
      if (path === this.path) this.isHistoryDropped = true;
    }
  }

  mark(marks: readonly Mark[]): void {
    this.marks = marks;
    const { state } = this.view;
    const diagnostics = marks
      .filter(({ path }) => path === this.path)
      .map((mark) => {
        const from = this.offsetOf(mark);
        const [word] = /^[^\s,:[\]{}]*/.exec(state.sliceDoc(from, state.doc.lineAt(from).to)) ?? [''];
        return { from, to: from + word.length, severity: mark.severity, message: mark.text };
      });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  goTo(mark: Mark): void {
    this.view.dispatch({ selection: { anchor: this.offsetOf(mark) }, scrollIntoView: true });
    this.view.focus();
  }

  private offsetOf({ line, column }: Mark): number {
    const { doc } = this.view.state;
    const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
    return Math.min(to, from + Math.max(0, column - 1));
  }

  private stateOf(path: string, doc: string, complete: CompletionSource): EditorState {
    const extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      yaml(),
      syntaxHighlighting(COLOURS),
      bracketMatching(),
      closeBrackets(),
      // It must come before the Enter of the list of completions.
      Prec.highest(keymap.of([{ key: 'Enter', run: closeNeedlessCompletion }])),
      autocompletion({ override: [complete], icons: false }),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': path }),
      // A file that is dropped here is opened, not pasted.
      EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (docChanged && !transactions.some((transaction) => transaction.annotation(FROM_OUTSIDE))) {
          this.onEdit(path, state.doc.toString());
        }
      }),
    ];
    return EditorState.create({ doc, extensions });
  }
}

/** One change that leaves the common start and end of two texts alone, and with them the cursor. */
function changeBetween(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let tail = 0;
  while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from: start, to: before.length - tail, insert: after.slice(start, after.length - tail) };
}

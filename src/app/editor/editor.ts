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

/** Tags a change that the user did not type, such as one from a slider, which must not be reported as an edit. */
const FROM_OUTSIDE = Annotation.define<boolean>();

/** A message with its place in a file. Lines and columns are counted from 1. */
export interface Mark extends Message {
  readonly path: string;
  readonly line: number;
  readonly column: number;
}

/**
 * The text editor, a CodeMirror view. It shows one of several files at a time, and keeps an undo history for each. The
 * Tab key is not bound, so that it still moves the focus.
 */
export class Editor {
  /** The path of the file on show. */
  path = '';
  private readonly view = new EditorView({ parent: byId('editor') });
  /** The text, cursor and undo history of each file, by its path. */
  private readonly states = new Map<string, EditorState>();
  /** Whether the view's state belongs to a file that has been closed or replaced, and must not be kept. */
  private isHistoryDropped = false;
  private marks: readonly Mark[] = [];

  constructor(private readonly onEdit: (path: string, text: string) => void) {}

  /**
   * Shows a file. If its text differs from what the editor has for it, the difference is applied as an edit that can be
   * undone. `complete` is used only for a file that is new to the editor.
   */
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
    // CodeMirror normalises the line breaks.
    const newText = view.state.toText(text).toString();
    if (shown === newText) return;
    view.dispatch({ changes: changeBetween(shown, newText), annotations: FROM_OUTSIDE.of(true) });
  }

  /** Drops the history of each path that is closed or holds another file, so that undo cannot bring back its text. */
  keepHistoriesOf(files: readonly { path: string; text: string }[]): void {
    this.states.set(this.path, this.view.state);
    for (const [path, state] of this.states) {
      if (files.some((file) => file.path === path && state.doc.eq(state.toText(file.text)))) continue;
      this.states.delete(path);
      if (path === this.path) this.isHistoryDropped = true;
    }
  }

  /** Underlines the word at each mark that lies in the file on show. */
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

/** The one replacement that turns a text into another. It spares their common start and end, so the cursor stays. */
function changeBetween(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let tail = 0;
  while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from: start, to: before.length - tail, insert: after.slice(start, after.length - tail) };
}

import { autocompletion, closeBrackets, closeBracketsKeymap, type CompletionSource } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { Message } from './answer.js';
import { byId } from './dom.js';

const COLOURS = HighlightStyle.define([
  { tag: tags.comment, color: '#666' },
  { tag: tags.propertyName, color: '#005a8c' },
  { tag: tags.string, color: '#a34700' },
]);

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
  private marks: readonly Mark[] = [];

  constructor(private readonly onEdit: (path: string, text: string) => void) {}

  /** `complete` serves a file that is new to the editor. */
  show(path: string, text: string, complete: CompletionSource): void {
    const { view, states } = this;
    states.set(this.path, view.state);
    const known = states.get(path);
    const isKnown = known?.doc.eq(known.toText(text));
    if (path === this.path && isKnown) return;
    this.path = path;
    view.setState(known && isKnown ? known : this.stateOf(path, text, complete));
    this.mark(this.marks);
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  replace(from: number, to: number, insert: string): void {
    this.view.dispatch({ changes: { from, to, insert } });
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
      ...[
        lineNumbers(),
        lintGutter(),
        history(),
        yaml(),
        syntaxHighlighting(COLOURS),
        bracketMatching(),
        closeBrackets(),
      ],
      autocompletion({ override: [complete], icons: false }),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': path }),
      // A file that is dropped here is opened, not pasted.
      EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && this.onEdit(path, state.doc.toString())),
    ];
    return EditorState.create({ doc, extensions });
  }
}

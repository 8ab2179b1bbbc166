import { times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { grouped } from '../base/text.js';
import type { Markup } from '../report/markup.js';
import type { Answer, Message } from './answer.js';
import { byId, showMarkup } from './dom.js';
import type { FileKind, SolveResult } from './engine.js';
import { Lane } from './lane.js';
import type { Storage } from './storage.js';
import { firstWork, withFiles, type Choices, type Work } from './work.js';

/** More dofs than this take seconds, and a mistyped count could take all memory, so the page asks first. */
const MOST_DOFS = { own: 300_000, foreign: 50_000 };
/** What came by a link may be slow in ways that dofs do not show. */
const FOREIGN_SECONDS = 5;
/** A pause in typing. */
const PAUSE_MILLISECONDS = 200;

type Topic = 'work' | 'messages' | 'opened';

/** One update of a view. A later one makes it stale. */
export interface Update {
  readonly work: Work;
  readonly mostDofs: number;
  isCurrent(): boolean;
  /** Shows the messages of an answer, or its question, and gives its value. */
  take<T>(answer: Answer<T> | undefined): T | undefined;
  /** Puts a result into the element with this id. The view is then no longer dimmed, unless this update is stale. */
  show(id: string, content: Markup): void;
  /** Says what is being done, or with no text that all is. */
  tell(text?: string): void;
}

export interface View {
  update(update: Update): Promise<void>;
  file(kind: FileKind): Promise<Answer<string | undefined> | undefined>;
}

/** The work, and the updates that follow its changes. */
export class Session {
  /** The second finds error bars, so that the first is free to draw. */
  readonly lanes = times(2, () => new Lane((cause) => this.halt(cause)));
  views!: Record<Choices['view'], View>;
  messages: readonly Message[] = [];
  /** Those of the last mesh. */
  names: SolveResult['names'] = { boundary: [], regions: [] };
  work = firstWork();
  private readonly listeners = cached<Topic, (() => void)[]>(() => []);
  private updates = 0;
  private timer?: ReturnType<typeof setTimeout>;
  /** The dofs that the user has agreed to, and those that are being asked about. */
  private allowed = 0;
  private asked = 0;

  constructor(private readonly storage: Storage) {
    byId('stop').onclick = () => this.interrupt('Stopped.');
    byId('go-on').onclick = () => {
      this.allowed = Math.max(this.allowed, this.asked);
      this.change({ isForeign: false });
    };
  }

  on(topic: Topic, listener: () => void): void {
    this.listeners(topic).push(listener);
  }

  /** In place of the work so far, which the storage keeps. */
  open(work: Work): void {
    this.storage.begin();
    this.allowed = 0;
    this.work = work;
    this.announce('opened');
    this.change({});
  }

  edit(path: string, text: string): void {
    const { folder } = this.work;
    const isTyped = document.activeElement?.closest('#editor');
    this.change(
      { folder: { ...folder, texts: withFiles(folder.texts, [{ path, text }]) }, isEdited: true },
      isTyped ? PAUSE_MILLISECONDS : 0,
    );
  }

  choose(choices: Partial<Choices>): void {
    this.change({ choices: { ...this.work.choices, ...choices } });
  }

  change(changes: Partial<Work>, pause = 0): void {
    this.work = { ...this.work, ...changes };
    this.announce('work');
    this.storage.save(this.work);
    this.refresh(pause);
  }

  refresh(pause = 0): void {
    const { work } = this;
    const number = ++this.updates;
    const isCurrent = (): boolean => number === this.updates;
    const found = new Map<string, Message>();
    const update: Update = {
      ...{ work, isCurrent },
      mostDofs: Math.max(this.allowed, MOST_DOFS[work.isForeign ? 'foreign' : 'own']),
      tell: (text) => isCurrent() && this.showStatus(text ?? '', text && 'stop'),
      show(id, content) {
        showMarkup(byId(id), content);
        if (isCurrent()) byId(work.choices.view).classList.remove('stale');
      },
      take: (answer) => {
        if (!answer || !isCurrent()) return answer?.value;
        for (const message of answer.messages) found.set(message.text, message);
        this.messages = [...found.values()].sort((a, b) => a.severity.localeCompare(b.severity));
        this.announce('messages');
        if (answer.dofs) this.ask(answer.dofs);
        else if (answer.value === undefined) this.showStatus('No new result; see the message under the editor.');
        return answer.value;
      },
    };
    clearTimeout(this.timer);
    for (const lane of this.lanes) lane.patience = work.isForeign ? 1000 * FOREIGN_SECONDS : Infinity;
    this.lanes[1].abandon();
    byId(work.choices.view).classList.add('stale');
    update.tell('Solving…');
    const start = (): void => void this.views[work.choices.view].update(update);
    if (pause > 0) this.timer = setTimeout(start, pause);
    else start();
  }

  private ask(dofs: number): void {
    this.asked = dofs;
    this.showStatus(
      `This ${this.work.isForeign ? 'came from a link, and ' : ''}has about ${grouped(dofs)} dofs, which may take long.`,
      'go-on',
    );
  }

  private halt(cause?: string): void {
    this.interrupt(
      cause
        ? `The solver has stopped: ${cause}.`
        : `This came from a link, and was stopped after ${FOREIGN_SECONDS} seconds.`,
    );
  }

  private interrupt(text: string): void {
    this.updates++;
    clearTimeout(this.timer);
    for (const lane of this.lanes) lane.stop();
    this.showStatus(text, 'go-on');
  }

  private showStatus(text: string, button?: string): void {
    const hadFocus = byId('progress').contains(document.activeElement);
    byId('status').textContent = text;
    for (const id of ['stop', 'go-on']) byId(id).hidden = id !== button;
    if (hadFocus && button) byId(button).focus();
  }

  private announce(topic: Topic): void {
    for (const listener of this.listeners(topic)) listener();
  }
}

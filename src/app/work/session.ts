import { times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { messageOf } from '../../base/errors.js';
import { grouped } from '../../base/text.js';
import type { Folder } from '../../case/files/folder.js';
import type { Markup } from '../../report/svg/markup.js';
import { notify } from '../controls/notice.js';
import { showStatus } from '../controls/status.js';
import { byId, showMarkup } from '../dom.js';
import type { Answer, Message } from '../engine/answer.js';
import type { FileKind, MeshNames } from '../engine/engine.js';
import { Lane } from '../engine/lane.js';
import type { Storage } from '../storage/storage.js';
import { countLostLines, meshOfNamesake, renamedByUser, reverted, withCase } from './work-files.js';
import {
  followingCase,
  withChoices,
  withFiles,
  withMeshes,
  withTexts,
  type CaseStudy,
  type Choices,
  type Work,
} from './work.js';

/** More dofs than this take seconds, and a mistyped count could take all memory, so the page asks first. */
const MAX_DOFS = { own: 300_000, foreign: 50_000 };
/** What came by a link may be slow in ways that dofs do not show. */
const FOREIGN_SECONDS = 5;
/** A pause in typing. */
const PAUSE_MILLISECONDS = 200;

/** `opened` is for another case, and `files` for any file that is opened or closed. `work` follows, after every change. */
type Topic = 'opened' | 'files' | 'work' | 'messages';

/** One update of a view. A later one makes it stale. */
export interface Update {
  readonly work: Work;
  readonly maxDofs: number;
  isCurrent(): boolean;
  /** Gives the choices once they have followed what the case now says; see `followingCase`. */
  follow(study: CaseStudy | undefined): Choices;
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
  /** The second worker finds error bars, so that the first is free to draw. */
  readonly lanes = times(2, () => new Lane((cause) => this.halt(cause)));
  views!: Record<Choices['view'], View>;
  messages: readonly Message[] = [];
  /** Those of the last mesh. */
  names: MeshNames = { boundary: [], regions: [] };
  /** Ends when the view has all its results, or has given up. */
  updated: Promise<void> = Promise.resolve();
  private readonly listeners = cached<Topic, (() => void)[]>(() => []);
  private updateCount = 0;
  /** Updates up to this number were for an earlier case, whose results must not be shown even dimmed. */
  private lastUpdateOfOtherCase = 0;
  private timer?: ReturnType<typeof setTimeout>;
  /** The long solves that the user has agreed to. An edit makes another folder, so they do not cover it. */
  private readonly agreed = perObject<Folder, Set<string>>(() => new Set());
  /** Whether the current update has asked before a long solve. */
  private hasAsked = false;
  /** The last work that had a result in Solve or Compare, and whether no file has been opened or closed since. */
  private lastShown?: { work: Work; hasSameFiles: boolean };

  constructor(
    public work: Work,
    private readonly storage: Storage,
  ) {
    byId('stop').onclick = () => this.interrupt('Stopped.');
    byId('cancel').onclick = () => this.goBack();
    byId('go-on').onclick = () => {
      if (this.hasAsked) this.agreed(this.work.folder).add(solveKeyOf(this.work.choices));
      this.change({ ...this.work, isForeign: false });
    };
  }

  on(topic: Topic, listener: () => void): void {
    this.listeners(topic).push(listener);
  }

  /** In place of the case so far, which the storage keeps. */
  openCase(incoming: Work): void {
    const previous = this.work;
    const { work, remarks } = withCase(previous, incoming);
    this.work = work;
    this.lastUpdateOfOtherCase = this.updateCount;
    this.announce('opened');
    this.changeFiles(work);
    // Many meshes share one name, so that of the case before is used only if the user says so.
    const mesh = meshOfNamesake(previous, work);
    if (!mesh) return notify(remarks.join(' '));
    const request = `The case names ${mesh.path}. Drop that file here too, unless it is the one that the case before had.`;
    notify([...remarks, request].join(' '), {
      label: `Use the earlier ${mesh.path}`,
      accept: () => this.change(withMeshes(this.work, [mesh])),
    });
  }

  /** For files that have been opened or closed. The storage keeps those that have gone. */
  changeFiles(work: Work): void {
    this.storage.closeFiles();
    if (this.lastShown) this.lastShown.hasSameFiles = false;
    this.work = work;
    this.announce('files');
    this.change(work);
  }

  renameFile(from: string, to: string): void {
    this.storage.rename(from, to);
    if (this.lastShown) this.lastShown.work = renamedByUser(this.lastShown.work, from, to);
    this.change(renamedByUser(this.work, from, to));
  }

  edit(path: string, text: string): void {
    const isTyped = document.activeElement?.closest('#editor');
    const texts = withFiles(this.work.folder.texts, [{ path, text }]);
    this.change(withTexts(this.work, texts), isTyped ? PAUSE_MILLISECONDS : 0);
  }

  /** For choices that need a new result. */
  choose(choices: Partial<Choices>): void {
    this.change(withChoices(this.work, choices));
  }

  /** For choices that the screen shows already, so that nothing is solved again. */
  remember(choices: Partial<Choices>): void {
    const work = withChoices(this.work, choices);
    if (JSON.stringify(work.choices) === JSON.stringify(this.work.choices)) return;
    if (this.lastShown?.work === this.work) this.lastShown.work = work;
    this.work = work;
    // A link that is on show no longer holds what the screen does.
    if (!byId('link').hidden) notify();
    this.storage.save(work);
  }

  /** Every change of the work ends here: it is shown, saved and solved, the last after a pause in milliseconds. */
  change(work: Work, pause = 0): void {
    this.work = work;
    // A remark or a link is about the work as it was.
    notify();
    this.announce('work');
    this.storage.save(work);
    this.refresh(pause);
  }

  private refresh(pause: number): void {
    const update = this.newUpdate();
    this.hasAsked = false;
    const { view } = this.work.choices;
    clearTimeout(this.timer);
    for (const lane of this.lanes) lane.patience = this.work.isForeign ? 1000 * FOREIGN_SECONDS : Infinity;
    this.lanes[1].abandon();
    byId(view).classList.add('stale');
    update.tell('Solving…');
    const start = (): void => {
      this.updated = this.views[view].update(update).catch((error: unknown) => this.halt(messageOf(error)));
    };
    if (pause > 0) this.timer = setTimeout(start, pause);
    else start();
  }

  private newUpdate(): Update {
    const { work } = this;
    const number = ++this.updateCount;
    const isCurrent = (): boolean => number === this.updateCount;
    const isAgreed = this.agreed(work.folder).has(solveKeyOf(work.choices));
    const found = new Map<string, Message>();
    // Word of a worker's progress comes by another channel than its answer, and may arrive after that.
    let isOver = false;
    return {
      work,
      isCurrent,
      maxDofs: isAgreed ? Infinity : MAX_DOFS[work.isForeign ? 'foreign' : 'own'],
      tell: (text) => {
        if (isCurrent() && !isOver) showStatus(text ?? '', text ? ['stop'] : []);
        isOver ||= text === undefined;
      },
      follow: (study) => {
        if (study && isCurrent()) this.remember(followingCase(this.work.choices, study));
        return study ? followingCase(work.choices, study) : work.choices;
      },
      show: (id, content) => {
        showMarkup(byId(id), content);
        if (!isCurrent()) return;
        byId(work.choices.view).classList.remove('stale');
        if (work.choices.view !== 'element') this.lastShown = { work: this.work, hasSameFiles: true };
      },
      take: (answer) => {
        if (!answer || number <= this.lastUpdateOfOtherCase) return undefined;
        if (!isCurrent()) return answer.value;
        for (const message of answer.messages) found.set(message.text, message);
        this.messages = [...found.values()].sort((a, b) => a.severity.localeCompare(b.severity));
        this.announce('messages');
        isOver ||= answer.value === undefined;
        if (answer.dofs) this.ask(answer.dofs);
        else if (answer.value === undefined) showStatus('No new result; see the message under the editor.');
        return answer.value;
      },
    };
  }

  private ask(dofs: number): void {
    this.hasAsked = true;
    const origin = this.work.isForeign ? 'came from a link, and ' : '';
    showStatus(`This ${origin}has about ${grouped(dofs)} dofs, which may take long.`, ['go-on', 'cancel']);
  }

  /** From the question before a long solve to the last result, with the files and the choices that gave it. */
  private goBack(): void {
    const { lastShown, work: declined } = this;
    if (!lastShown) return showStatus('It is not solved. Edit the case, or choose another.', ['go-on']);
    if (!lastShown.hasSameFiles) return this.openCase(lastShown.work);
    const work = reverted(lastShown.work, declined);
    const lostLines = countLostLines(declined, work);
    // One line, such as a mistyped count, is not worth an entry among the earlier work.
    if (lostLines > 1) {
      this.changeFiles(work);
      return notify(
        'The edits since the last result are undone. The text with them is under Examples, with your earlier work.',
      );
    }
    this.change(work);
    if (lostLines > 0) {
      notify('The edit since the last result is undone.', { label: 'Redo it', accept: () => this.change(declined) });
    }
  }

  private halt(cause?: string): void {
    this.interrupt(
      cause
        ? `The solver has stopped: ${cause}.`
        : `This came from a link, and was stopped after ${FOREIGN_SECONDS} seconds.`,
    );
  }

  private interrupt(text: string): void {
    this.updateCount++;
    clearTimeout(this.timer);
    for (const lane of this.lanes) lane.stop();
    showStatus(text, ['go-on']);
  }

  private announce(topic: Topic): void {
    for (const listener of this.listeners(topic)) listener();
  }
}

/** The choices that decide what the current view solves. */
function solveKeyOf({ view, basis, refine, compared, levels }: Choices): string {
  return JSON.stringify(view === 'compare' ? [view, compared, levels] : [view, basis, refine]);
}

import { memoize, memoizePerObject } from '../../base/cache.js';
import { messageOf } from '../../base/errors.js';
import { integerText } from '../../base/text.js';
import type { Folder } from '../../case/files/folder.js';
import { notify } from '../controls/notice.js';
import { showStatus } from '../controls/status.js';
import { byId, showMarkup } from '../dom.js';
import type { Message } from '../engine/answer.js';
import type { MeshNames } from '../engine/engine.js';
import { EngineWorker } from '../engine/engine-worker.js';
import type { Storage } from '../storage/storage.js';
import type { Update, View } from '../views/view.js';
import { countLostLines, meshOfNamesake, withFileRenamedByUser, revertTo, withCase } from './work-files.js';
import {
  choicesFollowingCase,
  withChoices,
  withFiles,
  withMeshes,
  withTexts,
  type Choices,
  type Work,
} from './work.js';

/** More dofs than this take seconds, and a mistyped count could take all memory, so the page asks first. */
const MAX_UNASKED_DOFS = 300_000;
/** Work from a link has a lower limit, and also one on time, since it may be slow in ways that dofs do not show. */
const MAX_UNASKED_DOFS_OF_LINK = 50_000;
const MAX_UNASKED_SECONDS_OF_LINK = 5;
/** An edit is solved once the user has stopped typing for this long. */
const TYPING_PAUSE_MILLISECONDS = 200;

/**
 * - `opened`: another case has been opened.
 * - `files`: any file has been opened or closed.
 * - `work`: the work has changed in any way. This also follows the two events above.
 * - `messages`: the solver has answered, with or without errors and warnings.
 */
type SessionEvent = 'opened' | 'files' | 'work' | 'messages';

/**
 * The centre of the page. It holds the user's work: the open files, and the choices made with the controls. After each
 * change it tells its listeners, saves the work, and has the current view compute new results. Each such computation is
 * an update, which the next change makes stale. Work that `isForeign` came from a link.
 */
export class Session {
  readonly mainWorker = new EngineWorker((cause) => this.onWorkerFailure(cause));
  /** Error bars take long, so they have a worker of their own, and the main worker stays free to draw. */
  readonly errorBarWorker = new EngineWorker((cause) => this.onWorkerFailure(cause));
  views!: Record<Choices['view'], View>;
  /** The errors and then the warnings of the latest update. */
  messages: readonly Message[] = [];
  /** The names in the last mesh that was solved on, which the editor offers as completions. */
  meshNames: MeshNames = { boundary: [], regions: [] };
  /** Resolves when the view has all its results, or has given up. */
  updateDone: Promise<void> = Promise.resolve();
  private readonly workers = [this.mainWorker, this.errorBarWorker];
  private readonly listenersOf = memoize<SessionEvent, (() => void)[]>(() => []);
  /** Updates are numbered, and only the one with this number is current. */
  private updateCount = 0;
  /** Updates up to this number were for an earlier case, whose results must not be shown even dimmed. */
  private lastUpdateOfOtherCase = 0;
  private typingTimer?: ReturnType<typeof setTimeout>;
  /** The keys of the large solves that the user has agreed to. An edit makes another folder, which has none. */
  private readonly agreedSolvesOf = memoizePerObject<Folder, Set<string>>(() => new Set());
  /** Whether the current update has asked the user about a large solve. */
  private hasAsked = false;
  /** The last work that had a result in Solve or Compare, and whether no file has been opened or closed since. */
  private lastShown?: { work: Work; hasSameFiles: boolean };

  constructor(
    public work: Work,
    private readonly storage: Storage,
  ) {
    byId('stop').onclick = () => this.interrupt('Stopped.');
    byId('cancel').onclick = () => this.returnToLastResult();
    byId('go-on').onclick = () => {
      if (this.hasAsked) this.agreedSolvesOf(this.work.folder).add(solveKeyOf(this.work.choices));
      this.change({ ...this.work, isForeign: false });
    };
  }

  on(event: SessionEvent, listener: () => void): void {
    this.listenersOf(event).push(listener);
  }

  /** Opens a case in place of the current one, which stays in the storage. */
  openCase(incoming: Work): void {
    const previous = this.work;
    const { work, remarks } = withCase(previous, incoming);
    this.work = work;
    this.lastUpdateOfOtherCase = this.updateCount;
    this.announce('opened');
    this.changeFiles(work);
    // Different meshes often share a name, so a mesh of the previous case is used only if the user says so.
    const mesh = meshOfNamesake(previous, work);
    if (!mesh) return notify(remarks.join(' '));
    const request = 'Drop that file here too, unless it is the one that the case before had.';
    notify([...remarks, `The case names ${mesh.path}.`, request].join(' '), {
      label: `Use the earlier ${mesh.path}`,
      accept: () => this.change(withMeshes(this.work, [mesh])),
    });
  }

  /** Changes to work in which files have been opened or closed. The files that have gone stay in the storage. */
  changeFiles(work: Work): void {
    this.storage.closeFiles();
    if (this.lastShown) this.lastShown.hasSameFiles = false;
    this.work = work;
    this.announce('files');
    this.change(work);
  }

  renameFile(from: string, to: string): void {
    this.storage.rename(from, to);
    if (this.lastShown) this.lastShown.work = withFileRenamedByUser(this.lastShown.work, from, to);
    this.change(withFileRenamedByUser(this.work, from, to));
  }

  /** Replaces the text of an open file. An edit from a slider is solved at once, and a typed one after a pause. */
  edit(path: string, text: string): void {
    const isTyped = document.activeElement?.closest('#editor');
    const texts = withFiles(this.work.folder.texts, [{ path, text }]);
    this.change(withTexts(this.work, texts), isTyped ? TYPING_PAUSE_MILLISECONDS : 0);
  }

  /** Sets choices that need a new result. */
  choose(choices: Partial<Choices>): void {
    this.change(withChoices(this.work, choices));
  }

  /** Saves choices that the screen shows already, such as the zoom, without solving again. */
  remember(choices: Partial<Choices>): void {
    const work = withChoices(this.work, choices);
    if (JSON.stringify(work.choices) === JSON.stringify(this.work.choices)) return;
    if (this.lastShown?.work === this.work) this.lastShown.work = work;
    this.work = work;
    // A link that is on show no longer matches the screen.
    if (!byId('link').hidden) notify();
    this.storage.save(work);
  }

  /** Shows and saves new work at once, and solves it after the delay. */
  change(work: Work, delayMilliseconds = 0): void {
    this.work = work;
    // Any notice or link on show is about the previous work.
    notify();
    this.announce('work');
    this.storage.save(work);
    this.updateView(delayMilliseconds);
  }

  private updateView(delayMilliseconds: number): void {
    const update = this.newUpdate();
    this.hasAsked = false;
    const { view } = this.work.choices;
    clearTimeout(this.typingTimer);
    for (const worker of this.workers) {
      worker.timeLimitMilliseconds = this.work.isForeign ? 1000 * MAX_UNASKED_SECONDS_OF_LINK : Infinity;
    }
    this.errorBarWorker.abandon();
    byId(view).classList.add('stale');
    update.showProgress('Solving…');
    const start = (): void => {
      this.updateDone = this.views[view]
        .update(update)
        .catch((error: unknown) => this.onWorkerFailure(messageOf(error)));
    };
    if (delayMilliseconds > 0) this.typingTimer = setTimeout(start, delayMilliseconds);
    else start();
  }

  /** Creates the update for the current work, which makes all earlier updates stale. */
  private newUpdate(): Update {
    const { work } = this;
    this.updateCount++;
    const number = this.updateCount;
    const isCurrent = (): boolean => number === this.updateCount;
    const messagesByText = new Map<string, Message>();
    // A worker's reports of progress come by another channel than its answer, and may arrive after it.
    let isOver = false;
    return {
      work,
      isCurrent,
      maxDofs: this.maxDofsFor(work),
      showProgress: (text) => {
        if (isCurrent() && !isOver) showStatus(text, ['stop']);
      },
      finish: () => {
        if (isCurrent() && !isOver) showStatus('');
        isOver = true;
      },
      followCase: (study) => {
        if (!study) return work.choices;
        if (isCurrent()) this.remember(choicesFollowingCase(this.work.choices, study));
        return choicesFollowingCase(work.choices, study);
      },
      show: (id, content) => {
        showMarkup(byId(id), content);
        if (!isCurrent()) return;
        byId(work.choices.view).classList.remove('stale');
        // The Element view does not solve the case, so its result does not show that the work is safe to return to.
        if (work.choices.view !== 'element') this.lastShown = { work: this.work, hasSameFiles: true };
      },
      accept: (answer) => {
        if (!answer || number <= this.lastUpdateOfOtherCase) return undefined;
        if (!isCurrent()) return answer.value;
        for (const message of answer.messages) messagesByText.set(message.text, message);
        // In alphabetical order, "error" comes before "warning".
        this.messages = [...messagesByText.values()].sort((a, b) => a.severity.localeCompare(b.severity));
        this.announce('messages');
        if (answer.value !== undefined) return answer.value;
        isOver = true;
        if (answer.dofsOverLimit) this.askAboutLargeSolve(answer.dofsOverLimit);
        else showStatus('No new result; see the message under the editor.');
        return undefined;
      },
    };
  }

  private maxDofsFor({ folder, choices, isForeign }: Work): number {
    if (this.agreedSolvesOf(folder).has(solveKeyOf(choices))) return Infinity;
    return isForeign ? MAX_UNASKED_DOFS_OF_LINK : MAX_UNASKED_DOFS;
  }

  private askAboutLargeSolve(dofs: number): void {
    this.hasAsked = true;
    const origin = this.work.isForeign ? 'came from a link, and ' : '';
    showStatus(`This ${origin}has about ${integerText(dofs)} dofs, which may take long.`, ['go-on', 'cancel']);
  }

  /** When the user declines a large solve, this restores the files and the choices that gave the last result. */
  private returnToLastResult(): void {
    const { lastShown, work: declined } = this;
    if (!lastShown) return showStatus('It is not solved. Edit the case, or choose another.', ['go-on']);
    if (!lastShown.hasSameFiles) return this.openCase(lastShown.work);
    const work = revertTo(lastShown.work, declined);
    const lostLines = countLostLines(declined, work);
    // The declined text is stored as earlier work, unless it differs in only one line, such as a mistyped count.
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

  /** With no cause, the worker has exceeded the time limit for work from a link. */
  private onWorkerFailure(cause?: string): void {
    if (cause) this.interrupt(`The solver has stopped: ${cause}.`);
    else this.interrupt(`This came from a link, and was stopped after ${MAX_UNASKED_SECONDS_OF_LINK} seconds.`);
  }

  /** Cancels the current update, and offers to solve again. */
  private interrupt(status: string): void {
    this.updateCount++;
    clearTimeout(this.typingTimer);
    for (const worker of this.workers) worker.stop();
    showStatus(status, ['go-on']);
  }

  private announce(event: SessionEvent): void {
    for (const listener of this.listenersOf(event)) listener();
  }
}

/** A key made of the choices that decide what the current view solves. */
function solveKeyOf({ view, basis, refine, compared, levels }: Choices): string {
  return JSON.stringify(view === 'compare' ? [view, compared, levels] : [view, basis, refine]);
}

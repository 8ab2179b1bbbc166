import { coalesced } from '../dom.js';
import { basesNeededBy, renamed } from '../work/work-files.js';
import type { TextFile, Work } from '../work/work.js';
import { storageName, Table, tried } from './database.js';
import { Entries } from './entries.js';
import { unlockedAmong } from './locks.js';
import { MeshStore } from './meshes.js';
import {
  casePiece,
  contentWithBasesOf,
  isShipped,
  newId,
  snapshotOf,
  type Entry,
  type Piece,
  type Snapshot,
} from './pieces.js';
import { leaveUnsaved, saveUnsaved } from './unsaved.js';
import { migrate, readOldRecords, workOfOldRecord } from './version-1.js';

const VERSION = 2;

/**
 * Keeps work in the browser, until the user deletes it. Beside an entry for each piece of work there is a snapshot of each
 * tab for a reload, and one of the latest tab for a new one. docs/page.md gives the format.
 */
export class Storage {
  /** Is called when the list of earlier work may have changed. */
  onChange?: () => void;
  private readonly entries: Entries;
  private readonly meshes: MeshStore;
  private readonly snapshots: Table<Snapshot>;
  /** Each step waits for the one before, so that the last state is the one that stays. */
  private queue: Promise<unknown> = Promise.resolve();
  /** The work that the tab shows. */
  private current?: Work;
  /** The last work for which nothing is left to write. */
  private written?: Work;
  /** How many steps that close or rename files are waiting. Until they are done, a path may lead to another file's entry. */
  private waitingFileChanges = 0;
  /** Whether files have been opened since the last save. */
  private hasNewFiles = true;
  private otherTabs?: BroadcastChannel;

  /** `onFault` is told whenever the browser refuses to keep something. */
  constructor(onFault: () => void) {
    this.entries = new Entries(new Table(VERSION, 'entries', onFault), () => this.otherTabs?.postMessage('written'));
    this.meshes = new MeshStore(new Table(VERSION, 'meshes', onFault));
    this.snapshots = new Table(VERSION, 'snapshots', onFault);
    addEventListener('pagehide', () => this.leaveUnsaved());
    // If another tab has edited a file that is open here too, the text here needs an entry of its own from now on.
    const followOtherTabs = coalesced(() => {
      const { current } = this;
      return this.enqueue(async () => {
        await this.entries.refresh();
        if (current) await this.keepPieces(current);
      });
    });
    void tried(() => {
      this.otherTabs = new BroadcastChannel(storageName(VERSION));
      this.otherTabs.onmessage = followOtherTabs;
    });
  }

  /** The work that is not open in this tab, the latest first. */
  get earlier(): Entry[] {
    const contents = this.current ? this.piecesOf(this.current).map(contentWithBasesOf) : [];
    return this.entries.others.filter((entry) => !contents.includes(contentWithBasesOf(entry)));
  }

  /** That of this tab before a reload, or else the latest of any tab. */
  async load(): Promise<Work | undefined> {
    await saveUnsaved(storageName(VERSION), this.entries, this.snapshots);
    const [ofTab, latest, old] = await Promise.all([readTabSnapshot(), this.snapshots.get('latest'), readOldRecords()]);
    await migrate(old.all, this.entries, this.meshes, new Table(VERSION, 'migrated'));
    if (old.ofTab) return workOfOldRecord(old.ofTab);
    if (ofTab) return this.workOf(ofTab);
    const newestOld = old.all.at(0);
    if (newestOld && newestOld.time > (latest?.time ?? 0)) return workOfOldRecord(newestOld);
    return latest && this.workOf(latest);
  }

  /** An entry as it is now: a basis file, or a case as work. Undefined if it has been deleted. */
  read(id: string): Promise<TextFile | Work | undefined> {
    return this.enqueue(async () => {
      await this.entries.refresh();
      const entry = this.entries.byId(id);
      const work = entry && (await this.workOf(entry));
      if (!entry || !work) return entry?.file;
      // A renamed basis file has changed the text of the case, and the entry is found again by that text.
      const [file] = work.folder.texts;
      if (file.text !== entry.file.text) await this.entries.write({ ...entry, file });
      return work;
    });
  }

  /** A file whose path is that of one in the work before is taken for a later state of it. */
  save(work: Work): void {
    const snapshot = snapshotOf(work);
    // New files find their entries by the texts that they were opened with, so that state is never skipped.
    const isFirstState = this.hasNewFiles;
    this.hasNewFiles = false;
    this.current = work;
    writeTabSnapshot(snapshot);
    void this.enqueue(async () => {
      if (work === this.current || isFirstState) await this.keepPieces(work);
      if (work !== this.current) return;
      await this.snapshots.set('latest', snapshot);
      this.written = work;
    });
  }

  /** Leaves the entries of the open files as they are now. Those that are saved next are other files, even at the same paths. */
  closeFiles(): void {
    const { current } = this;
    this.hasNewFiles = true;
    this.enqueueFileChange(async () => {
      if (current) await this.keepPieces(current);
      await this.entries.releaseAllBut([]);
    });
  }

  /** The file that is saved next under the new path goes on in the same entry. */
  rename(from: string, to: string): void {
    this.enqueueFileChange(async () => this.entries.rename(from, to));
  }

  refresh(): Promise<void> {
    return this.enqueue(() => this.entries.refresh());
  }

  /** Gives how many have been deleted. One that is open in another tab is not. */
  delete(ids: readonly string[]): Promise<number> {
    return this.enqueue(async () => {
      const closed = await unlockedAmong(ids);
      await this.entries.delete(closed);
      await this.dropUnusedMeshes();
      return closed.length;
    });
  }

  private enqueue<T>(step: () => Promise<T>): Promise<T> {
    const done = this.queue.then(step).finally(() => this.onChange?.());
    this.queue = done.catch(reportError);
    return done;
  }

  private enqueueFileChange(step: () => Promise<void>): void {
    this.waitingFileChanges++;
    void this.enqueue(() => step().finally(() => this.waitingFileChanges--));
  }

  private caseOf(work: Work): Piece {
    return casePiece(
      work,
      basesNeededBy(work).map((file) => ({ ...file, entry: this.entries.idOfOpenFile(file.path) })),
    );
  }

  private piecesOf(work: Work): Piece[] {
    return [this.caseOf(work), ...work.folder.texts.slice(1).map((file) => ({ file }))];
  }

  private leaveUnsaved(): void {
    const { current } = this;
    if (!current || current === this.written) return;
    const snapshot = snapshotOf(current);
    const idOf = ({ file }: Piece): string =>
      (this.waitingFileChanges === 0 && this.entries.idOfOpenFile(file.path)) || newId();
    const pieces = this.piecesOf(current).filter((piece) => !isShipped(piece));
    leaveUnsaved(storageName(VERSION), {
      snapshot,
      entries: pieces.map((piece) => ({ ...piece, id: idOf(piece), time: snapshot.time })),
    });
  }

  /** The case of a piece, with its basis files as they have since been edited and renamed. Undefined for a basis file. */
  private async workOf({ file, ofCase }: Piece): Promise<Work | undefined> {
    if (!ofCase) return undefined;
    const { bases, choices, isForeign } = ofCase;
    const latest = bases.map((basis) => this.entries.byId(basis.entry)?.file ?? basis);
    const texts = [file, ...bases.map(({ path }, k) => ({ path, text: latest[k].text }))];
    let work: Work = { folder: { texts, meshes: await this.meshes.read(ofCase.meshes) }, choices, isForeign };
    for (const [k, { path }] of latest.entries()) {
      if (work.folder.texts.every((other) => other.path !== path)) work = renamed(work, bases[k].path, path);
    }
    return work;
  }

  private async keepPieces(work: Work): Promise<void> {
    const { texts, meshes } = work.folder;
    await this.entries.releaseAllBut(texts.map(({ path }) => path));
    for (const file of texts.slice(1)) await this.entries.keep({ file });
    // Only now are the entries of its basis files known.
    await this.entries.keep(this.caseOf(work));
    if (!(await this.meshes.keep(meshes))) return;
    await this.dropUnusedMeshes();
    // Another tab may still show one of those.
    this.otherTabs?.postMessage('written');
  }

  private async dropUnusedMeshes(): Promise<void> {
    await this.entries.refresh();
    const pieces = [...this.entries.all, ...(this.current ? [casePiece(this.current, [])] : [])];
    await this.meshes.keepOnly(pieces.flatMap(({ ofCase }) => ofCase?.meshes ?? []));
  }
}

function readTabSnapshot(): Promise<Snapshot | undefined> {
  return tried(() => JSON.parse(sessionStorage.getItem(storageName(VERSION)) ?? 'null') ?? undefined);
}

/** The tab's own storage is written at once, which the database is not. If it is full, no older snapshot may stay. */
function writeTabSnapshot(snapshot: Snapshot): void {
  void tried(() => {
    sessionStorage.removeItem(storageName(VERSION));
    sessionStorage.setItem(storageName(VERSION), JSON.stringify(snapshot));
  });
}

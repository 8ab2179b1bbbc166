import { coalesce } from '../coalesce.js';
import { basesNeededBy, withFileRenamed } from '../work/work-files.js';
import type { TextFile, Work } from '../work/work.js';
import { storageName, Table, tryStorage } from './database.js';
import { Entries } from './entries.js';
import { unlockedAmong } from './locks.js';
import { MeshStore } from './meshes.js';
import {
  caseItemOf,
  contentKeyWithBasesOf,
  isShipped,
  newId,
  snapshotOf,
  type Entry,
  type WorkItem,
  type Snapshot,
} from './items.js';
import { leaveUnsaved, saveUnsaved } from './unsaved.js';
import { migrate, readOldRecords, workOfOldRecord } from './version-1.js';

/** The version of the stored format. */
const VERSION = 2;

/**
 * Keeps the user's work, which is the open files and the choices made with the controls, in the browser until the user
 * deletes it; docs/internals/browser-storage.md gives the format. There is an entry for each case and basis file, which
 * the Examples menu lists. There is also a snapshot of each tab, from which a reload starts, and one of the tab that
 * changed last, from which a new tab starts. An item is the content of an entry. An open file claims the entry with its
 * content by locking it, and its edits then go there.
 */
export class Storage {
  /** Is called when the list of earlier work may have changed. */
  onChange?: () => void;
  private readonly entries: Entries;
  private readonly meshes: MeshStore;
  private readonly snapshots: Table<Snapshot>;
  /** The end of the queue of steps. Each step waits for the one before, so that an old state never overwrites a new. */
  private queue: Promise<unknown> = Promise.resolve();
  /** The work that the tab shows. */
  private current?: Work;
  /** The last work that has been written completely. */
  private written?: Work;
  /** The number of queued steps that close or rename files. Until they are done, a path may lead to a wrong entry. */
  private waitingFileChanges = 0;
  /** Whether files have been opened since the last save. */
  private hasNewFiles = true;
  private otherTabs?: BroadcastChannel;

  /** `onError` is called whenever the browser refuses to store something. */
  constructor(onError: () => void) {
    this.entries = new Entries(new Table(VERSION, 'entries', onError), () => this.otherTabs?.postMessage('written'));
    this.meshes = new MeshStore(new Table(VERSION, 'meshes', onError));
    this.snapshots = new Table(VERSION, 'snapshots', onError);
    addEventListener('pagehide', () => this.leaveUnsaved());
    // If another tab has edited a file that is open here too, the text here needs an entry of its own from now on.
    const followOtherTabs = coalesce(() => {
      const { current } = this;
      return this.enqueue(async () => {
        await this.entries.refresh();
        if (current) await this.saveItems(current);
      });
    });
    void tryStorage(() => {
      this.otherTabs = new BroadcastChannel(storageName(VERSION));
      this.otherTabs.onmessage = followOtherTabs;
    });
  }

  /** The stored work that is not open in this tab, the latest first. */
  get earlier(): Entry[] {
    const openKeys = this.current ? this.itemsOf(this.current).map(contentKeyWithBasesOf) : [];
    return this.entries.unclaimed.filter((entry) => !openKeys.includes(contentKeyWithBasesOf(entry)));
  }

  /** The work to start with: what this tab had before a reload, or else the latest work of any tab. */
  async load(): Promise<Work | undefined> {
    await saveUnsaved(storageName(VERSION), this.entries, this.snapshots);
    const [tabSnapshot, latestSnapshot, version1] = await Promise.all([
      readTabSnapshot(),
      this.snapshots.get('latest'),
      readOldRecords(),
    ]);
    await migrate(version1.records, this.entries, this.meshes, new Table(VERSION, 'migrated'));
    if (version1.recordOfTab) return workOfOldRecord(version1.recordOfTab);
    if (tabSnapshot) return this.workOf(tabSnapshot);
    const latestRecord = version1.records.at(0);
    if (latestRecord && latestRecord.time > (latestSnapshot?.time ?? 0)) return workOfOldRecord(latestRecord);
    return latestSnapshot && this.workOf(latestSnapshot);
  }

  /** The current content of an entry: a basis file, or a case as `Work`. It is undefined if the entry was deleted. */
  read(id: string): Promise<TextFile | Work | undefined> {
    return this.enqueue(async () => {
      await this.entries.refresh();
      const entry = this.entries.byId(id);
      if (!entry) return undefined;
      const work = await this.workOf(entry);
      if (!work) return entry.file;
      // If a basis file was renamed, the text of the case has changed. The entry must follow, as it is claimed by text.
      const [file] = work.folder.texts;
      if (file.text !== entry.file.text) await this.entries.write({ ...entry, file });
      return work;
    });
  }

  /** Saves in the background. A file counts as an edit of the one that had the same path at the previous save. */
  save(work: Work): void {
    const snapshot = snapshotOf(work);
    // A state that has been superseded is skipped, unless it is the first after files were opened. Those files claim
    // their entries by the texts that they were opened with.
    const isFirstState = this.hasNewFiles;
    this.hasNewFiles = false;
    this.current = work;
    writeTabSnapshot(snapshot);
    void this.enqueue(async () => {
      if (work === this.current || isFirstState) await this.saveItems(work);
      if (work !== this.current) return;
      await this.snapshots.set('latest', snapshot);
      this.written = work;
    });
  }

  /** Saves the open files and releases their entries. The files of the next save are new, even at the same paths. */
  closeFiles(): void {
    const { current } = this;
    this.hasNewFiles = true;
    this.enqueueFileChange(async () => {
      if (current) await this.saveItems(current);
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

  /** Deletes entries, except those that are open in another tab, and returns how many it has deleted. */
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

  /** The item for the case, which refers to the entries of the basis files that it needs. */
  private linkedCaseItemOf(work: Work): WorkItem {
    const bases = basesNeededBy(work).map((file) => ({ ...file, entry: this.entries.idOfOpenFile(file.path) }));
    return caseItemOf(work, bases);
  }

  private itemsOf(work: Work): WorkItem[] {
    return [this.linkedCaseItemOf(work), ...work.folder.texts.slice(1).map((file) => ({ file }))];
  }

  /** When the tab closes, this leaves whatever is not written yet for the next tab to save. */
  private leaveUnsaved(): void {
    const { current } = this;
    if (!current || current === this.written) return;
    const snapshot = snapshotOf(current);
    const arePathsReliable = this.waitingFileChanges === 0;
    const editedItems = this.itemsOf(current).filter((item) => !isShipped(item));
    const entries = editedItems.map((item) => {
      const id = arePathsReliable ? this.entries.idOfOpenFile(item.file.path) : undefined;
      return { ...item, id: id ?? newId(), time: snapshot.time };
    });
    leaveUnsaved(storageName(VERSION), { snapshot, entries });
  }

  /** The work for a stored case, with any later edits and names of its basis files. A basis file gives undefined. */
  private async workOf({ file, ofCase }: WorkItem): Promise<Work | undefined> {
    if (!ofCase) return undefined;
    const { bases, choices, isForeign } = ofCase;
    const latest = bases.map((basis) => this.entries.byId(basis.entry)?.file ?? basis);
    const texts = [file, ...bases.map(({ path }, k) => ({ path, text: latest[k].text }))];
    let work: Work = { folder: { texts, meshes: await this.meshes.read(ofCase.meshes) }, choices, isForeign };
    for (const [k, { path }] of latest.entries()) {
      const isPathFree = work.folder.texts.every((openFile) => openFile.path !== path);
      if (isPathFree) work = withFileRenamed(work, bases[k].path, path);
    }
    return work;
  }

  private async saveItems(work: Work): Promise<void> {
    const { texts, meshes } = work.folder;
    await this.entries.releaseAllBut(texts.map(({ path }) => path));
    for (const file of texts.slice(1)) await this.entries.saveOpenFile({ file });
    // The case comes after its basis files, since it refers to the ids of their entries.
    await this.entries.saveOpenFile(this.linkedCaseItemOf(work));
    const hasNewMeshes = await this.meshes.save(meshes);
    if (!hasNewMeshes) return;
    await this.dropUnusedMeshes();
    // Another tab may still show a mesh that was dropped, and stores it again on this message.
    this.otherTabs?.postMessage('written');
  }

  private async dropUnusedMeshes(): Promise<void> {
    await this.entries.refresh();
    const items = [...this.entries.latestFirst, ...(this.current ? [caseItemOf(this.current, [])] : [])];
    await this.meshes.keepOnly(items.flatMap(({ ofCase }) => ofCase?.meshes ?? []));
  }
}

function readTabSnapshot(): Promise<Snapshot | undefined> {
  return tryStorage(() => JSON.parse(sessionStorage.getItem(storageName(VERSION)) ?? 'null') ?? undefined);
}

/**
 * Session storage is written at once, unlike the database. The old snapshot is removed first, so that it cannot come
 * back after a reload if the new one does not fit.
 */
function writeTabSnapshot(snapshot: Snapshot): void {
  void tryStorage(() => {
    sessionStorage.removeItem(storageName(VERSION));
    sessionStorage.setItem(storageName(VERSION), JSON.stringify(snapshot));
  });
}

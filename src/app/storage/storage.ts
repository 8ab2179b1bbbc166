import type { TextFile, Work } from '../work.js';
import { storageName, Table, tried } from './database.js';
import { Entries } from './entries.js';
import { MeshStore } from './meshes.js';
import { basesToStore, casePiece, contentOf, isShipped, newId, type Entry, type Piece } from './pieces.js';
import { readOldRecords, workOfOldRecord, type OldRecord } from './version-1.js';

const VERSION = 2;

/** All that a tab shows: its case with every open basis file. */
type Snapshot = Piece & { readonly time: number };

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
  /** Its keys name the records of version 1 that have been made into entries. */
  private readonly migrated: Table<true>;
  /** Each step waits for the one before, so that the last state is the one that stays. */
  private queue: Promise<unknown> = Promise.resolve();
  private current?: Work;

  /** `onFault` is told whenever the browser refuses to keep something. */
  constructor(onFault: () => void) {
    this.entries = new Entries(new Table(VERSION, 'entries', onFault));
    this.meshes = new MeshStore(new Table(VERSION, 'meshes', onFault));
    this.snapshots = new Table(VERSION, 'snapshots', onFault);
    this.migrated = new Table(VERSION, 'migrated');
  }

  /** The work that is not open in this tab, the latest first. */
  get earlier(): Entry[] {
    return this.entries.closed;
  }

  /** That of this tab before a reload, or else the latest of any tab. */
  async load(): Promise<Work | undefined> {
    const [ofTab, latest, old] = await Promise.all([readTabSnapshot(), this.snapshots.get('latest'), readOldRecords()]);
    await this.migrate(old.all);
    if (old.ofTab) return workOfOldRecord(old.ofTab);
    if (ofTab) return this.workOf(ofTab);
    const newestOld = old.all.at(0);
    if (newestOld && newestOld.time > (latest?.time ?? 0)) return workOfOldRecord(newestOld);
    return latest && this.workOf(latest);
  }

  /** The case of a piece, with the latest texts of its basis files. Undefined for a basis file. */
  async workOf({ file, setting }: Piece): Promise<Work | undefined> {
    if (!setting) return undefined;
    const bases = setting.bases.map(({ path, text, entry }) => ({
      path,
      text: this.entries.byId(entry)?.file.text ?? text,
    }));
    const folder = { texts: [file, ...bases], meshes: await this.meshes.read(setting.meshes) };
    return { folder, choices: setting.choices, isForeign: setting.isForeign };
  }

  /** An entry as it is now, when all that is due has been written. */
  entry(id: string): Promise<Entry | undefined> {
    return this.refresh().then(() => this.entries.byId(id));
  }

  /** A file whose path is that of one in the work before is taken for a later state of it. */
  save(work: Work): void {
    const snapshot = { ...casePiece(work, work.folder.texts.slice(1)), time: Date.now() };
    this.current = work;
    writeTabSnapshot(snapshot);
    void this.enqueue(async () => {
      await this.keepPieces(work);
      if (work === this.current) await this.snapshots.set('latest', snapshot);
    });
  }

  /** The files that are saved next are other files, even where they have the same paths. */
  begin(): void {
    const { current } = this;
    void this.enqueue(async () => {
      // Another tab may have moved on from a text that this one shared with it.
      if (current) await this.keepPieces(current);
      await this.entries.releaseAllBut([]);
    });
  }

  /** The file that is saved next under the new path goes on in the same entry. */
  rename(from: string, to: string): void {
    void this.enqueue(async () => this.entries.rename(from, to));
  }

  refresh(): Promise<void> {
    return this.enqueue(() => this.entries.refresh());
  }

  delete(ids: readonly string[]): Promise<void> {
    return this.enqueue(async () => {
      await this.entries.delete(ids);
      await this.dropUnusedMeshes();
    });
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    const done = this.queue.then(step).then(() => this.onChange?.());
    this.queue = done.catch(reportError);
    return done;
  }

  private async keepPieces(work: Work): Promise<void> {
    const { texts, meshes } = work.folder;
    await this.entries.releaseAllBut(texts.map(({ path }) => path));
    for (const file of texts.slice(1)) await this.entries.keep({ file });
    const bases = basesToStore(work).map((file) => ({ ...file, entry: this.entries.idOfOpenFile(file.path) }));
    await this.entries.keep(casePiece(work, bases));
    if (await this.meshes.keep(meshes)) await this.dropUnusedMeshes();
  }

  private async dropUnusedMeshes(): Promise<void> {
    await this.entries.refresh();
    const pieces = [...this.entries.all, ...(this.current ? [casePiece(this.current, [])] : [])];
    await this.meshes.keepOnly(pieces.flatMap(({ setting }) => setting?.meshes ?? []));
  }

  /** An edited record becomes an entry that opens as the record did, and each edited basis file in it gets one too. */
  private async migrate(records: readonly OldRecord[]): Promise<void> {
    const edited = records.filter(({ work }) => work.isEdited);
    if (edited.length === 0) return;
    const done = await this.migrated.keys();
    await this.entries.refresh();
    for (const record of edited) {
      const key = `${record.id} ${record.time}`;
      if (done.includes(key)) continue;
      const work = await workOfOldRecord(record);
      const bases: readonly TextFile[] = work.folder.texts.slice(1);
      const pieces = [casePiece(work, bases), ...bases.map((file) => ({ file })).filter((piece) => !isShipped(piece))];
      let isWritten = true;
      for (const piece of pieces) {
        if (this.entries.all.some((entry) => wholeContentOf(entry) === wholeContentOf(piece))) continue;
        isWritten = (await this.entries.write({ ...piece, id: newId(), time: record.time })) && isWritten;
      }
      await this.meshes.keep(work.folder.meshes);
      if (isWritten) await this.migrated.set(key, true);
    }
  }
}

const wholeContentOf = (piece: Piece): string =>
  JSON.stringify([contentOf(piece), piece.setting?.bases.map(({ text }) => text)]);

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

import { createStore, getMany, set, type UseStore } from 'idb-keyval';
import { checksum } from '../base/text.js';
import type { Folder } from '../case/folder.js';
import { OPENING } from './shipped.js';
import type { Work } from './work.js';

/** Work that other work has taken the place of. */
export interface Earlier {
  readonly work: Work;
  readonly time: number;
}

const MOST_EARLIER = 20;

/** Keeps work in the browser. Each file that `ritzlab app` wrote for a case has work of its own. */
export class Storage {
  earlier: readonly Earlier[] = [];
  private readonly keys = ['work', 'meshes', 'earlier'].map((name) => `1 ${checksum(OPENING)} ${name}`);
  private store?: UseStore;
  private meshes?: Folder['meshes'];

  /** `onFault` is told if the browser keeps nothing. */
  constructor(private readonly onFault: () => void) {}

  async load(): Promise<Work | undefined> {
    try {
      this.store = createStore('ritzlab', 'work');
      const [work, meshes = [], earlier = []] = (await getMany(this.keys, this.store)) as [
        Work?,
        Folder['meshes']?,
        Earlier[]?,
      ];
      [this.meshes, this.earlier] = [meshes, earlier];
      return work && { ...work, folder: { ...work.folder, meshes } };
    } catch {
      this.store = undefined;
      return undefined;
    }
  }

  /** Meshes are large and change seldom, so they stand apart. */
  save(work: Work): void {
    const { meshes } = work.folder;
    if (meshes !== this.meshes) this.put(1, (this.meshes = meshes));
    this.put(0, { ...work, folder: { ...work.folder, meshes: [] } });
  }

  setAside(work: Work): void {
    const others = this.earlier.filter(
      (each) => JSON.stringify(each.work.folder.texts) !== JSON.stringify(work.folder.texts),
    );
    this.put(2, (this.earlier = [{ work, time: Date.now() }, ...others].slice(0, MOST_EARLIER)));
  }

  private put(key: number, value: unknown): void {
    if (this.store) set(this.keys[key], value, this.store).catch(this.onFault);
    else this.onFault();
  }
}

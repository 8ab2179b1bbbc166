import { memoizePerObject } from '../../base/cache.js';
import { checksum } from '../../base/encoding.js';
import { decodeFolder } from '../../case/files/folder.js';
import { SHIPPED_FOLDERS } from '../work/shipped.js';
import type { MeshFile } from '../work/work.js';
import type { Table } from './database.js';

/** How a stored case refers to a mesh: by its path in the case, and the key of its bytes in the `MeshStore`. */
export interface MeshReference {
  readonly path: string;
  readonly key: string;
}

const keyOf = memoizePerObject((bytes: Uint8Array): string => `${bytes.length} ${checksum(bytes)}`);

export const referenceTo = ({ path, bytes }: MeshFile): MeshReference => ({ path, key: keyOf(bytes) });

/** The stored mesh files. They are large and seldom change, so each is stored once, under a key made from its bytes. */
export class MeshStore {
  /** The meshes that the browser refused to store, by key. They last for as long as the tab lives. */
  private readonly unwritten = new Map<string, Uint8Array>();

  constructor(private readonly table: Table<Uint8Array>) {}

  /** Stores the meshes that are not stored yet, and returns whether there were any. */
  async save(meshes: readonly MeshFile[]): Promise<boolean> {
    if (meshes.length === 0) return false;
    const storedKeys = [...(await this.table.keys()), ...this.unwritten.keys()];
    const added = meshes.filter(({ bytes }) => !storedKeys.includes(keyOf(bytes)));
    for (const { bytes } of added) {
      if (!(await this.table.set(keyOf(bytes), bytes))) this.unwritten.set(keyOf(bytes), bytes);
    }
    return added.length > 0;
  }

  /** Whether the browser has refused to store any of these meshes. */
  hasRefused(meshes: readonly MeshFile[]): boolean {
    return meshes.some(({ bytes }) => this.unwritten.has(keyOf(bytes)));
  }

  /** A mesh that cannot be found is left out, and solving the case then asks the user for it. */
  async read(references: readonly MeshReference[]): Promise<MeshFile[]> {
    const meshes: MeshFile[] = [];
    for (const { path, key } of references) {
      const bytes = this.unwritten.get(key) ?? (await this.table.get(key)) ?? shippedMesh(key);
      if (bytes) meshes.push({ path, bytes });
    }
    return meshes;
  }

  /** Deletes every stored mesh that none of the references names. */
  async keepOnly(references: readonly MeshReference[]): Promise<void> {
    const stored = await this.table.keys();
    await this.table.delete(stored.filter((key) => references.every((reference) => reference.key !== key)));
  }
}

/** The mesh with this key among those of the cases that are built into the page. */
function shippedMesh(key: string): Uint8Array | undefined {
  const meshes = SHIPPED_FOLDERS.flatMap((folder) => decodeFolder(folder).meshes);
  return meshes.find(({ bytes }) => keyOf(bytes) === key)?.bytes;
}

import { perObject } from '../../base/cache.js';
import { checksum } from '../../base/encoding.js';
import { readFolder } from '../../case/files/folder.js';
import { SHIPPED_FOLDERS } from '../work/shipped.js';
import type { MeshFile } from '../work/work.js';
import type { Table } from './database.js';

/** How stored work names a mesh. */
export interface MeshReference {
  readonly path: string;
  readonly key: string;
}

const keyOf = perObject((bytes: Uint8Array): string => `${bytes.length} ${checksum(bytes)}`);

export const referenceTo = ({ path, bytes }: MeshFile): MeshReference => ({ path, key: keyOf(bytes) });

/** Meshes are large and change seldom, so each is stored once, under a key that is made from its bytes. */
export class MeshStore {
  /** Those that could not be written, which then last as long as the tab. */
  private readonly unwritten = new Map<string, Uint8Array>();

  constructor(private readonly table: Table<Uint8Array>) {}

  /** Gives whether any of them was new. */
  async keep(meshes: readonly MeshFile[]): Promise<boolean> {
    const known = meshes.length > 0 ? [...(await this.table.keys()), ...this.unwritten.keys()] : [];
    const added = meshes.filter(({ bytes }) => !known.includes(keyOf(bytes)));
    for (const { bytes } of added) {
      if (!(await this.table.set(keyOf(bytes), bytes))) this.unwritten.set(keyOf(bytes), bytes);
    }
    return added.length > 0;
  }

  /** One that is missing is left out, and the case then asks for it. */
  async read(references: readonly MeshReference[]): Promise<MeshFile[]> {
    const meshes: MeshFile[] = [];
    for (const { path, key } of references) {
      const bytes = this.unwritten.get(key) ?? (await this.table.get(key)) ?? shippedMesh(key);
      if (bytes) meshes.push({ path, bytes });
    }
    return meshes;
  }

  async keepOnly(references: readonly MeshReference[]): Promise<void> {
    const stored = await this.table.keys();
    await this.table.delete(stored.filter((key) => references.every((reference) => reference.key !== key)));
  }
}

function shippedMesh(key: string): Uint8Array | undefined {
  return SHIPPED_FOLDERS.flatMap((folder) => readFolder(folder).meshes).find(({ bytes }) => keyOf(bytes) === key)
    ?.bytes;
}

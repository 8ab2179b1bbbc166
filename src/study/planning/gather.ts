import { cached } from '../../base/cache.js';
import { layoutOf, parseCase, type Case, type OpenCase } from '../../case/case.js';
import { readText, type Files } from '../../case/files/files.js';
import { fileNameOf, pathBeside, type Folder } from '../../case/files/folder.js';
import { planOneMesh } from './plan.js';

/** A case with every mesh and basis file that it reads. */
export function folderOf(source: Case): Folder {
  const { files: disk } = source as OpenCase;
  const name = fileNameOf(source.path);
  const onDisk = new Map([[name, source.path]]);
  const read = new Map<string, Uint8Array>();
  const files: Files = {
    resolve(written, from) {
      const path = pathBeside(written, from);
      onDisk.set(path, disk.resolve(written, onDisk.get(from) ?? from));
      return path;
    },
    read: (path, mostBytes) => cached(() => disk.read(onDisk.get(path) ?? path, mostBytes), read)(path),
  };
  const own = parseCase(source.text, { path: name, files });
  planOneMesh(own, { maxDofs: Infinity }, 'all');
  const { path: meshPath } = layoutOf(own, {}).domain;
  const bases = [...read.keys()].filter((path) => path !== meshPath);
  return {
    texts: [{ path: name, text: source.text }, ...bases.map((path) => ({ path, text: readText(files, path) }))],
    meshes: [...read].flatMap(([path, bytes]) => (path === meshPath ? { path, bytes } : [])),
  };
}

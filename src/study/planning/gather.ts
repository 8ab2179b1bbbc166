// Gathers a case and the files that it refers to into one self-contained folder, as the browser app needs them.

import { memoize } from '../../base/cache.js';
import { studyOutlineOf, parseCase, type Case, type OpenCase } from '../../case/case.js';
import { readText, type Files } from '../../case/files/files.js';
import { fileNameOf, pathBeside, type Folder } from '../../case/files/folder.js';
import { planOneMesh } from './plan.js';

/**
 * The case with its mesh file and all its basis files, under paths that are relative to the case. Basis files may refer
 * to further ones, so they are found by planning a comparison of all the bases and recording what that reads.
 */
export function folderOf(source: Case): Folder {
  const { files: disk } = source as OpenCase;
  const casePath = fileNameOf(source.path);
  // Both maps have paths in the folder as their keys.
  const diskPaths = new Map([[casePath, source.path]]);
  const contents = new Map<string, Uint8Array>();
  const recordingFiles: Files = {
    resolve(written, from) {
      const path = pathBeside(written, from);
      diskPaths.set(path, disk.resolve(written, diskPaths.get(from) ?? from));
      return path;
    },
    read(path, maxBytes) {
      const readOnce = memoize(() => disk.read(diskPaths.get(path) ?? path, maxBytes), contents);
      return readOnce(path);
    },
  };
  const caseInFolder = parseCase(source.text, { path: casePath, files: recordingFiles });
  // The plan is not used. It is made only for the files that it reads, so no limit on its size applies.
  planOneMesh(caseInFolder, { maxDofs: Infinity }, 'all');

  const noOverrides = {};
  const meshPath = studyOutlineOf(caseInFolder, noOverrides).domain.path;
  const texts = [{ path: casePath, text: source.text }];
  const meshes: { path: string; bytes: Uint8Array }[] = [];
  for (const [path, bytes] of contents) {
    if (path === meshPath) meshes.push({ path, bytes });
    else texts.push({ path, text: readText(recordingFiles, path) });
  }
  return { texts, meshes };
}

import type { Threads } from '../../backends/kernels/team.js';
import { getOrCompute } from '../../base/cache.js';
import type { Files } from '../files/files.js';
import type { CaseValues } from '../values.js';
import { fileDomain } from './file-domain.js';
import { geometryDomain } from './geometry-domain.js';
import type { Domain } from './mesh-sequence.js';
import { shapeDomain } from './shape-domain.js';

/**
 * The domain of each case that has a mesh file, under the case's parsed `document`. A sweep evaluates that document
 * many times, and so reads the file only once.
 */
const fileDomains = new WeakMap<object, Domain>();

/**
 * Reads the domain of a case, which is a geometry to be meshed, a Gmsh file or a built-in shape. Keys of the section
 * "mesh" that belong to another of the three are refused: `document.fail` throws an input error about the value under
 * the given keys. The `threads` help to read a large file.
 */
export function readDomain(values: CaseValues, files: Files, threads?: Threads): Domain {
  const { document } = values;
  const { geometry, mesh } = document.value;
  if (geometry) {
    const strayKey = Object.keys(mesh ?? {}).find((key) => key !== 'h' && key !== 'cell');
    if (strayKey) {
      document.fail(
        ['mesh', strayKey],
        `"geometry" gives the domain, so "mesh" takes only h and cell; remove "${strayKey}", or remove "geometry".`,
      );
    }
    return geometryDomain(values, geometry);
  }
  if (!mesh) {
    return document.fail([], 'the case has no domain; add "geometry" or "mesh", as in mesh: { shape: square }.');
  }

  const { file, cell, h } = mesh;
  if (h !== undefined) {
    const reason = file === undefined ? 'a built-in shape takes "cells"' : 'a file has its cells already';
    document.fail(['mesh', 'h'], `this is for "geometry"; ${reason}.`);
  }
  if (file === undefined) return shapeDomain(values);

  const strayKey = Object.keys(mesh).find((key) => key !== 'file' && key !== 'cell');
  if (strayKey) document.fail(['mesh', strayKey], 'this is for a built-in shape; remove it, or remove "file".');
  // `atPlace` prefixes any input error with the line and column of mesh.file in the case. The mesh's path is relative
  // to the case file.
  return getOrCompute(fileDomains, document, () =>
    document.atPlace(['mesh', 'file'], () => fileDomain(files, files.resolve(file, document.file), cell, threads)),
  );
}

// `ritzlab mesh`: describes, draws or exports a mesh, without solving on it.

import type { Argv } from 'yargs';
import { atPlace, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { integerText } from '../base/text.js';
import { modelOf } from '../case/case.js';
import { fileDomain } from '../case/domain/file-domain.js';
import { wholeNumber } from '../case/values.js';
import { diskFiles, loadCase } from '../node/disk.js';
import { meshSection } from '../report/tables/mesh-tables.js';
import { describeMesh } from '../study/describe-mesh.js';
import { colour, print, warn } from './console.js';
import {
  CASE_OPTIONS,
  commonOptions,
  OUTPUT_OPTIONS,
  pictureOptions,
  REFINE_OPTION,
  WINDOW_OPTION,
} from './options.js';
import { checkOutputs, extensionOf, writeOutputs, formatterOf } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';

export function addMeshCommand(program: Argv): void {
  program.command(
    'mesh <file>',
    'Describe a Gmsh file, or the mesh of a case',
    (command) =>
      command
        .positional('file', { describe: 'A .msh file or a case file', type: 'string', demandOption: true })
        .options({
          ...REFINE_OPTION,
          set: CASE_OPTIONS.set,
          'max-dofs': CASE_OPTIONS['max-dofs'],
          ...OUTPUT_OPTIONS,
          ...WINDOW_OPTION,
        })
        .example('$0 mesh part.msh --out part.svg', 'its area, names and worst cell, and a picture')
        .example('$0 mesh case.yaml --out case.msh', 'the mesh of a geometry, for other programs'),
    async (args) => {
      const isCase = ['yaml', 'yml', 'json'].includes(extensionOf(args.file));
      // A model is the case evaluated with the parameter values of --set.
      const model = isCase ? modelOf(loadCase(args.file), commonOptions(args).set) : undefined;
      const domain = model?.domain ?? fileDomain(diskFiles, args.file);
      checkOutputs(args.out, [...PICTURE_KINDS, 'msh', 'csv', 'json']);
      const { window } = { ...model?.picture, ...pictureOptions(args) };
      const minLevel = 0;
      const level = atPlace('--refine', () => wholeNumber(args.refine ?? minLevel, minLevel));
      checkMeshSize(args.file, domain.count(level), args.maxDofs ?? LIMITS.dofs);
      const mesh = domain.mesh(level);
      // The format and the tags of a Gmsh file describe only the mesh that was read from it, and not a refinement.
      const description = describeMesh(mesh, domain.file?.mesh === mesh ? domain.file : undefined);
      for (const warning of [...(model?.warnings ?? []), ...domain.warnings]) warn(warning);
      const format = formatterOf(meshSection(args.file, description), description, [description]);
      print(format(args.format ?? 'table', colour));
      await writeOutputs(args.out, async (kind, path) => {
        if (kind === 'msh') {
          const { writeGmsh } = await import('../meshing/gmsh/write.js');
          return writeGmsh(mesh, (message) => warn(`${path}: ${message}`));
        }
        if (!PICTURE_KINDS.includes(kind)) return format(kind);
        const { meshPicture } = await import('../report/pictures/mesh-picture.js');
        return pictureFile(kind, meshPicture(args.file, mesh, window, model?.probes));
      });
    },
  );
}

/** Refuses a mesh that is too large before it is built. */
function checkMeshSize(path: string, cellCounts: { triangle: number; quad: number }, maxVertices: number): void {
  // By Euler's formula, a large mesh has about one vertex for each quadrilateral and for every two triangles.
  const vertexCount = cellCounts.quad + cellCounts.triangle / 2;
  if (vertexCount <= maxVertices) return;
  throw new InputError(
    `${path}: the mesh would have about ${integerText(vertexCount)} vertices, over the limit of ` +
      `${integerText(maxVertices)}. Use fewer cells, or raise the limit with --max-dofs.`,
  );
}

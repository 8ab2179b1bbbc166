import type { Argv } from 'yargs';
import { at, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { grouped } from '../base/text.js';
import { modelOf } from '../case/case.js';
import { fileDomain } from '../case/domain.js';
import { wholeNumber } from '../case/values.js';
import { diskFiles, loadCase } from '../node/disk.js';
import { svgFile } from '../report/markup.js';
import { meshSection } from '../report/mesh-tables.js';
import { describeMesh } from '../study/describe-mesh.js';
import { colour, print, warn } from './console.js';
import { CASE_OPTIONS, commonOptions, OUTPUT_OPTIONS, REFINE_OPTION } from './options.js';
import { checkOutputs, extensionOf, writeOutputs, writer } from './outputs.js';

export function addMeshCommand(program: Argv): void {
  program.command(
    'mesh <file>',
    'Describe a Gmsh file, or the mesh of a case',
    (command) =>
      command
        .positional('file', { describe: 'A .msh file or a case file', type: 'string', demandOption: true })
        .options({ ...REFINE_OPTION, set: CASE_OPTIONS.set, 'max-dofs': CASE_OPTIONS['max-dofs'], ...OUTPUT_OPTIONS })
        .example('$0 mesh part.msh --out part.svg', 'its area, names and worst cell, and a picture')
        .example('$0 mesh case.yaml --out case.msh', 'the mesh of a geometry, for other programs'),
    async (args) => {
      const isCase = ['yaml', 'yml', 'json'].includes(extensionOf(args.file));
      const domain = isCase
        ? modelOf(loadCase(args.file), commonOptions(args).set).domain
        : fileDomain(diskFiles, args.file);
      checkOutputs(args.out, ['svg', 'msh', 'csv', 'json']);
      const level = at('--refine', () => wholeNumber(args.refine ?? 0, 0));
      const { triangle, quad } = domain.count(level);
      const limit = args.maxDofs ?? LIMITS.dofs;
      if (!(quad + triangle / 2 <= limit)) {
        throw new InputError(
          `${args.file}: the mesh would have about ${grouped(quad + triangle / 2)} vertices, over the limit of ` +
            `${grouped(limit)}. Use fewer cells, or raise the limit with --max-dofs.`,
        );
      }
      const mesh = domain.mesh(level);
      const description = describeMesh(mesh, domain.file?.mesh === mesh ? domain.file : undefined);
      domain.warnings.forEach(warn);
      const write = writer(meshSection(args.file, description), description, [description]);
      print(write(args.format ?? 'table', colour));
      await writeOutputs(args.out, async (kind) =>
        kind === 'svg'
          ? svgFile((await import('../report/mesh-picture.js')).meshPicture(args.file, mesh))
          : kind === 'msh'
            ? (await import('../mesh/gmsh/write.js')).writeGmsh(mesh)
            : write(kind),
      );
    },
  );
}

// `ritzlab basis list`, `show` and `optimize`, which are about the functions of an element and need no mesh.
// A SPEC names a basis: a name from the catalogue or the path of a basis file, with optional ":key=value,…". A figure
// is a number by which bases are compared, such as the condition number of the mass matrix.

import { basename, extname } from 'node:path';
import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { jumpWarning } from '../bases/analysis/conformity.js';
import { chooseElement, formulasOf, propertiesOf, type BasisProperties } from '../bases/analysis/properties.js';
import type { Element } from '../bases/element.js';
import { OMSE_FORMS } from '../bases/omse-forms.js';
import { registeredBases } from '../bases/registry.js';
import { parseSpec } from '../bases/spec.js';
import { resolveBasis } from '../case/basis/resolve-basis.js';
import { basesOf, modelOf, type Case } from '../case/case.js';
import { CELL_KINDS, type CellKind } from '../core/mesh/reference-cell.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { diskFiles as files, loadCase } from '../node/disk.js';
import { basisList, basisSection, functionsAsLatex, parametersText } from '../report/tables/basis-tables.js';
import { optimumSection } from '../report/tables/optimum-table.js';
import { OBJECTIVES, optimiseBasis } from '../study/optimise/optimise.js';
import { colour, print, warn } from './console.js';
import {
  CASE_OPTIONS,
  commonOptions,
  OUTPUT_OPTIONS,
  REFINE_OPTION,
  repeatableOption,
  singleOption,
} from './options.js';
import { checkOutputs, extensionOf, formatterOf, writeOutputs } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';

const SPEC = { describe: 'name, name:key=value,… or a basis file', type: 'string', demandOption: true } as const;
const CELL_OPTION = {
  cell: singleOption(
    'cell',
    'quad or triangle, for a basis that has both',
    (text) => matchName(text, CELL_KINDS, 'cell') as CellKind,
  ),
};

export function addBasisCommands(program: Argv): void {
  program.command('basis', 'List, analyse and optimise bases', (basis) => {
    addList(basis);
    addShow(basis);
    addOptimize(basis);
    return basis.demandCommand(1, 'add list, show or optimize');
  });
}

function addList(parent: Argv): void {
  parent.command(
    'list [specs..]',
    'List all bases, or set some side by side with their figures',
    (command) =>
      command
        .positional('specs', { ...SPEC, array: true, demandOption: false })
        .options({ case: singleOption('case', 'Take the bases of this case', loadCase), ...OUTPUT_OPTIONS })
        .example('$0 basis list bicubic bicubic-optimal', 'their loads, Gram conditions and traces'),
    async (args) => {
      // The name in a SPEC may be the path of a basis file, which no output may overwrite.
      const possibleInputs = args.specs?.map((spec) => parseSpec(spec).name);
      checkOutputs(args.out, ['csv', 'json'], possibleInputs);
      const choices = [...(args.specs ?? []).map((spec) => ({ spec })), ...(args.case ? basesOf(args.case) : [])];
      const isWholeCatalogue = choices.length === 0;
      const listed = isWholeCatalogue ? registeredBases().map(({ name }) => ({ spec: name })) : choices;
      const bases = propertiesOfBases(listed, args.case);
      const section = basisList(bases.map(withParametersInDescription), isWholeCatalogue ? 'description' : 'figures');
      // OMSE, the optimal-basis method, has no fixed functions to analyse, so its forms are listed in notes.
      const omseForms = isWholeCatalogue ? Object.entries(OMSE_FORMS) : [];
      const methods = omseForms.map(([name, { description, defaults }]) => ({ name, description, defaults }));
      const notes = methods.map(
        ({ name, description, defaults }) => `${name}: ${description} (${Object.keys(defaults).join(', ')}).`,
      );
      // The version is that of this JSON output, and is independent of the format of case and basis files.
      const json = { version: 1, bases, methods };
      const format = formatterOf({ ...section, notes: [...section.notes, ...notes] }, json, bases);
      print(format(args.format ?? 'table', colour));
      await writeOutputs(args.out, (kind) => format(kind));
    },
  );
}

/** The properties of each basis on each kind of cell that it has. A SPEC may use the parameters of the case. */
function propertiesOfBases(choices: readonly { spec: string }[], source?: Case): BasisProperties[] {
  const scope = source && modelOf(source).parameters;
  return choices.flatMap((choice) => {
    const basis = resolveBasis(choice.spec, { ...choice, files, scope });
    return basis.elements.map(({ cell }) => ({ ...propertiesOf(basis, cell), name: choice.spec }));
  });
}

function withParametersInDescription(properties: BasisProperties): BasisProperties {
  const settings = parametersText(properties.parameters);
  return settings ? { ...properties, description: `${properties.description} (${settings})` } : properties;
}

function addShow(parent: Argv): void {
  parent.command(
    'show <spec>',
    'Print the functions of a basis and what follows from them',
    (command) =>
      command
        .positional('spec', SPEC)
        .options({
          latex: { describe: 'Print the functions as LaTeX', type: 'boolean' },
          surface: { describe: 'Draw the functions as surfaces', type: 'boolean' },
          function: repeatableOption('function', 'Draw only these functions, by their rows in the table: 1,5'),
          ...CELL_OPTION,
          ...OUTPUT_OPTIONS,
        })
        .example('$0 basis show bicubic-family:p=1/32 --out functions.svg', ''),
    async (args) => {
      checkOutputs(args.out, [...PICTURE_KINDS, 'tex', 'csv', 'json'], [parseSpec(args.spec).name]);
      const basis = resolveBasis(args.spec, { files });
      const element = chooseElement(basis, args.cell);
      const properties = propertiesOf(basis, args.cell);
      const pictureOptions = { surfaces: args.surface, functions: functionsToDraw(args.function, element) };
      const hasPicture = args.out.some((path) => PICTURE_KINDS.includes(extensionOf(path)));
      if (!hasPicture && (args.surface || pictureOptions.functions)) {
        throw new InputError('--surface and --function are for a picture; add --out functions.svg.');
      }
      // The warning is about functions that are discontinuous between cells, and not shown to converge.
      const jump = jumpWarning(basis, element);
      if (jump) warn(jump);
      const functions = formulasOf(element, { latex: args.latex });
      const section = basisSection(basis, properties, element, functions);
      const latex = (): string => {
        const formulas = formulasOf(element, { latex: true });
        if (!formulas) throw new InputError(`${basis.name} is given as code, so it has no formulas to print.`);
        return functionsAsLatex(element, formulas, section.notes ?? []);
      };
      const json = { ...properties, functions: functions ?? null };
      const format = formatterOf(section, json, [json]);
      print(args.latex && !args.format ? latex() : format(args.format ?? 'table', colour));
      await writeOutputs(args.out, async (kind) => {
        if (!PICTURE_KINDS.includes(kind)) return kind === 'tex' ? latex() : format(kind);
        const { basisPicture } = await import('../report/pictures/basis/basis-picture.js');
        return pictureFile(kind, basisPicture(args.spec, basis, element, pictureOptions));
      });
    },
  );
}

/** The indices of the functions that the lists of `--function` count from 1, or undefined if there are none. */
function functionsToDraw(lists: readonly string[], { size }: Element): number[] | undefined {
  const numbers = lists.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
  const indices = numbers.map((text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= size) return Number(text) - 1;
    throw new InputError(`--function: there is no function ${text}; give whole numbers from 1 to ${size}.`);
  });
  return indices.length > 0 ? indices : undefined;
}

function addOptimize(parent: Argv): void {
  parent.command(
    ['optimize <spec>', 'optimise'],
    'Find the parameters that make a figure least',
    (command) =>
      command
        .positional('spec', SPEC)
        .options({
          vary: repeatableOption('vary', 'The parameters to vary: a,b'),
          minimize: {
            ...singleOption('minimize', OBJECTIVES.join(', '), String),
            alias: 'minimise',
            demandOption: true,
          },
          case: singleOption('case', 'The case for l2-error', loadCase),
          starts: singleOption('starts', 'How many starting points', parseNumber),
          ...CELL_OPTION,
          ...REFINE_OPTION,
          ...CASE_OPTIONS,
          ...OUTPUT_OPTIONS,
          out: repeatableOption('out', 'Save the best as a basis file: .yaml or .json'),
        })
        .example('$0 basis optimize bicubic-family --vary p --minimize gram-condition --out best.yaml', ''),
    async (args) => {
      checkOutputs(args.out, ['yaml', 'yml', 'json'], [parseSpec(args.spec).name]);
      const vary = args.vary.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
      const optimum = optimiseBasis(args.spec, { ...args, ...commonOptions(args), vary, files });
      const { objective, minima } = optimum;
      const records = minima.map(({ parameters, value }) => ({ ...parameters, value }));
      const format = formatterOf(optimumSection(optimum), { objective, ...minima[0], minima }, records);
      print(format(args.format ?? 'table', colour));
      await writeOutputs(args.out, (kind, path) => {
        const basisName = basename(path, extname(path));
        const isJson = kind === 'json';
        return optimum.fileText(basisName, isJson);
      });
    },
  );
}

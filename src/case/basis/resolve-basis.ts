import { atPlace, InputError } from '../../base/errors.js';
import { findName, unknownNameMessage } from '../../base/names.js';
import { propertiesOf, type BasisProperties } from '../../bases/analysis/properties.js';
import { lagrangeDefinition } from '../../bases/catalogue/lagrange.js';
import type { BasisDefinition } from '../../bases/definition.js';
import type { Basis } from '../../bases/element.js';
import { omseFormOf } from '../../bases/omse-forms.js';
import { buildBasis, registeredBases } from '../../bases/registry.js';
import { parseSpec, type Spec } from '../../bases/spec.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import { NO_FILES, readText, type Files } from '../files/files.js';
import { parseBasisFile, type BasisFile } from './basis-file.js';

// Finds and builds the basis that a SPEC names. A SPEC is a name from the catalogue, a short name such as P2, or the
// path of a basis file, followed by any options: "lagrange:degree=3", "mine.yaml:a=1". A basis may be the weighted mean
// of other bases, its parts, which it names by SPECs in turn.

interface SpecContext {
  /** Parameters that the values in the SPEC may use. */
  readonly scope?: Scope;
  /** Gives access to basis files. */
  readonly files?: Files;
  /** The file in which the SPEC stands, to which a path in it is relative. */
  readonly from?: string;
  /** Further names to suggest for an unknown one. */
  readonly otherNames?: readonly string[];
}

/** A basis that has been found, and can be built with any values of its parameters. */
export interface BasisSource {
  readonly definition: BasisDefinition;
  build(options: Spec['options'], scope?: Scope): Basis;
}

/** The definition of a basis, with its origin. */
interface FoundDefinition extends BasisFile {
  /** What messages call it: its registered name, or its path. */
  readonly label: string;
  /** The path of its basis file, if it has one. */
  readonly path?: string;
}

/** A mean may have this many parts in all, at any depth. The limit ends the building of one that includes itself. */
const MAX_PARTS = 32;

/** Is thrown at that limit. Unlike an input error, it does not collect a place from each of the nested bases. */
class TooManyParts extends Error {}

/** The basis that a SPEC names. */
export function resolveBasis(spec: string, context: SpecContext = {}): Basis {
  const { name, options } = parseSpec(spec);
  return findBasis(name, context).build(options, context.scope);
}

/** The properties of a basis, found by analysing its functions. `cell` chooses for a basis that has both kinds. */
export function describeBasis(spec: string, { cell, files }: { cell?: CellKind; files?: Files } = {}): BasisProperties {
  return propertiesOf(resolveBasis(spec, { files }), cell);
}

/** Finds the basis for the name in a SPEC, without building it. */
export function findBasis(name: string, context: SpecContext = {}): BasisSource {
  const origin = findDefinition(name, context);
  return {
    definition: origin.definition,
    build(options, scope = NO_PARAMETERS) {
      try {
        return buildWithParts(origin, options, scope, { files: context.files, partCount: 0 });
      } catch (error) {
        if (!(error instanceof TooManyParts)) throw error;
        throw new InputError(
          `${origin.label}: the ${'enrich' in origin.definition ? 'base' : 'mean'} includes itself, or over ${MAX_PARTS} bases; name other bases.`,
        );
      }
    },
  };
}

function findDefinition(name: string, { files = NO_FILES, from, otherNames = [] }: SpecContext): FoundDefinition {
  const registered = registeredBases();
  const registeredNames = registered.map((definition) => definition.name);
  const match = findName(name, registeredNames);

  const shortName = match === undefined ? /^([PQ])(\d+)$/i.exec(name) : null;
  if (shortName) {
    const [, family, degree] = shortName;
    return builtIn(lagrangeDefinition(family.toUpperCase() === 'P' ? 'triangle' : 'quad', Number(degree)));
  }
  if (omseFormOf(name)) {
    throw new InputError(`${name} has no fixed functions, since it finds them for each problem;`, {
      remedy: 'seeOmseFunctions',
    });
  }
  if (match !== undefined) return builtIn(registered[registeredNames.indexOf(match)]);

  const hasExtensionOrFolder = /[./\\]/.test(name);
  if (!hasExtensionOrFolder) {
    throw new InputError(unknownNameMessage(name, [...registeredNames, ...otherNames], 'basis'));
  }
  const path = from === undefined ? name : files.resolve(name, from);
  return { ...parseBasisFile(readText(files, path), path), label: path, path };
}

function builtIn(definition: BasisDefinition): FoundDefinition {
  return { definition, label: definition.name, withPlaces: (work) => atPlace(definition.name, work) };
}

/** Builds a basis, and by recursion any parts of it. All of them share one `run`, which counts the parts. */
function buildWithParts(
  { definition, functionPlaces, withPlaces, path }: FoundDefinition,
  options: Spec['options'],
  scope: Scope,
  run: { readonly files?: Files; partCount: number },
): Basis {
  const buildPart = (spec: string, partScope: Scope): Basis => {
    run.partCount++;
    if (run.partCount > MAX_PARTS) throw new TooManyParts();
    const part = parseSpec(spec);
    return buildWithParts(findDefinition(part.name, { files: run.files, from: path }), part.options, partScope, run);
  };
  const basis = withPlaces(() => buildBasis(definition, options, { scope, resolve: buildPart }));
  return { ...basis, functionPlaces };
}

import { at, InputError } from '../../base/errors.js';
import { findName, unknownName } from '../../base/names.js';
import { propertiesOf, type BasisProperties } from '../../bases/analysis/analysis.js';
import { lagrangeOn } from '../../bases/catalogue/lagrange.js';
import type { BasisDefinition } from '../../bases/definition.js';
import type { Basis } from '../../bases/element.js';
import { omseFormOf } from '../../bases/omse-forms.js';
import { buildBasis, registeredBases } from '../../bases/registry.js';
import { parseSpec, type Spec } from '../../bases/spec.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import { NO_FILES, readText, type Files } from '../files/files.js';
import { parseBasisFile, type BasisFile } from './basis-file.js';

export interface SpecContext {
  /** Parameters that the values in the SPEC may use. */
  readonly scope?: Scope;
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

/** Ends the resolution of a mean that includes itself. */
const MAX_BASES_IN_ONE = 32;

/** The basis that a SPEC names. */
export function resolveBasis(spec: string, context: SpecContext = {}): Basis {
  const { name, options } = parseSpec(spec);
  return findBasis(name, context).build(options, context.scope);
}

/** What the functions of a basis show of it. `cell` chooses for a basis that has both kinds. */
export function describeBasis(spec: string, { cell, files }: { cell?: CellKind; files?: Files } = {}): BasisProperties {
  return propertiesOf(resolveBasis(spec, { files }), cell);
}

/** A registered basis or, for a name with an extension or a folder, a basis file. */
export function findBasis(name: string, context: SpecContext = {}, tally?: { count: number }): BasisSource {
  const { files = NO_FILES, otherNames = [] } = context;
  const known = registeredBases();
  const names = known.map((definition) => definition.name);
  const match = findName(name, names);
  const [, family, degree] = (match === undefined && /^([PQ])(\d+)$/i.exec(name)) || [];
  if (family) return builtIn(lagrangeOn(/p/i.test(family) ? 'triangle' : 'quad', Number(degree)));
  if (omseFormOf(name)) {
    throw new InputError(`${name} has no fixed functions, since it finds them for each problem;`, {
      remedy: 'seeOmseFunctions',
    });
  }
  if (match === undefined && !/[./\\]/.test(name)) {
    throw new InputError(unknownName(name, [...names, ...otherNames], 'basis'));
  }
  const path = match ?? (context.from === undefined ? name : files.resolve(name, context.from));
  const { definition, functionPlaces, locating }: BasisFile =
    match === undefined
      ? parseBasisFile(readText(files, path), path)
      : { definition: known[names.indexOf(match)], locating: <T>(work: () => T): T => at(match, work) };
  return {
    definition,
    build(options, scope = NO_PARAMETERS) {
      const used = tally ?? { count: 0 };
      const resolve = (spec: string, inner: Scope): Basis => {
        if (++used.count > MAX_BASES_IN_ONE) throw new EndlessMean();
        const part = parseSpec(spec);
        const from = match === undefined ? path : undefined;
        return findBasis(part.name, { files, from }, used).build(part.options, inner);
      };
      try {
        return { ...locating(() => buildBasis(definition, options, { scope, resolve })), functionPlaces };
      } catch (error) {
        if (tally || !(error instanceof EndlessMean)) throw error;
        throw new InputError(`${path}: the mean includes itself, or over ${MAX_BASES_IN_ONE} bases; name other bases.`);
      }
    },
  };
}

function builtIn(definition: BasisDefinition): BasisSource {
  return {
    definition,
    build: (options, scope = NO_PARAMETERS) =>
      at(definition.name, () => buildBasis(definition, options, { scope, resolve: (spec) => resolveBasis(spec) })),
  };
}

/** Passes the inner bases unchanged, where an input error would collect a place from each. */
class EndlessMean extends Error {}

import { InputError } from '../../base/errors.js';
import type { BasisDefinition } from '../../bases/definition.js';
import type { Basis } from '../../bases/element.js';
import { rejoinSpecs } from '../../bases/spec.js';
import { checkVersion } from '../format-version.js';
import type { Path } from '../yaml/conform.js';
import { Document } from '../yaml/document.js';
import { basisSchema } from './basis-schema.js';

// Reads a basis file, in which a user defines a finite element, into the definition from which bases/ builds it.

/** For each key that would be ignored by itself, the key that it needs. */
const COMPANIONS = {
  nodes: 'span',
  dofs: 'span',
  vanish: 'dofs',
  weights: 'mean',
  symmetric: 'functions',
  base: 'enrich',
  enrich: 'base',
} as const;

/** All the keys that a file with `enrich` may have. */
const KEYS_WITH_BASE = [
  'base',
  'enrich',
  'define',
  'parameters',
  'bubbles',
  'name',
  'description',
  'version',
  '$schema',
];
/** The keys at the start of a message, as in "functions[2].formula: ", and the rest of the message. */
const KEYS_AND_CAUSE = /^((?:(?:(?<=^define\.)[^:]+|[a-z]+)(?:\[\d+\])?(?:\.|: ))+)(.*)$/s;
/** The start of the message of a `FormulaError`, whose characters are counted from 1. */
const FORMULA_POSITION = /^in ".*" at character (\d+)/;

/** A point in a message, such as (-1, 1/3). */
const POINT = /\(-?[\d./]+, -?[\d./]+\)/;
const ON_CENTRED_SQUARE = ' This message gives points on [−1, 1]², so its (−1, −1) is your (0, 0).';

export interface BasisFile {
  readonly definition: BasisDefinition;
  /** Where each listed function stands in the file, for messages. */
  readonly functionPlaces?: Basis['functionPlaces'];
  /** Runs `work`, which builds the basis. An input error from it gets its line and column in the file. */
  withPlaces<T>(work: () => T): T;
}

export function parseBasisFile(text: string, path: string): BasisFile {
  const document = new Document(text, path, basisSchema);
  checkVersion(document);
  const data = document.value;
  for (const [key, companion] of Object.entries(COMPANIONS)) {
    if (data[key as keyof typeof COMPANIONS] && !data[companion]) {
      document.fail([key], `this goes with "${companion}"; add that, or remove this.`);
    }
  }
  const strayKey = data.enrich && Object.keys(data).find((key) => !KEYS_WITH_BASE.includes(key));
  if (strayKey) document.fail([strayKey], 'an enriched basis takes this from its base; move it there, or remove it.');
  const nameOfFile = path.replace(/^.*[\\/]|\.\w+$/g, '');
  const definition = { ...data, name: data.name ?? nameOfFile };
  // `mean` lists the bases of which this one is the average. In a list in brackets, YAML splits a basis such as
  // name:a=1,b=2 at its comma, so those items are joined again.
  if (data.mean) definition.mean = rejoinSpecs(data.mean).map(({ spec }) => spec);
  return {
    definition: definition as BasisDefinition,
    functionPlaces: data.functions?.map(({ curves }, k) =>
      document.place(['functions', k, curves ? 'curves' : 'formula']),
    ),
    withPlaces(work) {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const namesPoint = data.reference === 'unit' && data.cell !== 'triangle' && POINT.test(error.message);
        throw placeInFile(namesPoint ? new InputError(error.message + ON_CENTRED_SQUARE) : error, document);
      }
    },
  };
}

/**
 * The builder of bases knows no file, and starts a message with the keys of the faulty value. This gives a copy of the
 * error that starts with their line and column in the file.
 */
function placeInFile(error: InputError, document: Document<object>): InputError {
  const match = KEYS_AND_CAUSE.exec(error.remark.text);
  if (!match) return error.atPlace(document.file);
  const [, keysText, cause] = match;
  const keys: Path = (keysText.match(/[^[\].:\s]+/g) ?? []).map((key) => (/^\d+$/.test(key) ? Number(key) : key));
  if (!(keys[0] in document.value)) return error.atPlace(document.file);
  // A key that is named twice in a row counts once, since no key of a basis file lies directly under its namesake.
  const path = keys.filter((key, depth) => key !== keys[depth - 1]);
  const character = Number(FORMULA_POSITION.exec(cause)?.[1] ?? 1);
  return document.locate(path, new InputError(cause, error.remark), character - 1);
}

import { InputError, type Warn } from '../base/errors.js';
import { findName, matchName } from '../base/names.js';
import type { Point } from '../core/mesh/point.js';
import type { Formula } from '../formula/formula.js';
import { resolveParameters, type Scalar } from '../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../formula/parsing/parse.js';
import { checkParameterName } from '../formula/parsing/scope.js';
import { apply, variable, X, Y, type Expression } from '../formula/tree.js';
import { NORMAL } from '../poisson/problem/normals.js';
import { FORMAT_VERSION, type CaseData } from './schema.js';
import type { Path } from './yaml/conform.js';
import type { Document } from './yaml/document.js';

/** Above the round-off in a formula for a count, and below any fraction that is meant. */
const WHOLE_TOLERANCE = 1e-9;

const POLAR = new Map([
  ['r', apply('hypot', X, Y)],
  ['theta', apply('atan2', Y, X)],
  ['θ', apply('atan2', Y, X)],
]);

export type Overrides = Readonly<Record<string, Scalar>>;

export function checkVersion(document: Document<{ version?: Scalar }>): void {
  const { version = FORMAT_VERSION } = document.value;
  if (Number(version) === FORMAT_VERSION) return;
  document.fail(
    ['version'],
    `this ritzlab reads version ${FORMAT_VERSION}, not ${version}; upgrade it, or correct the number.`,
  );
}

/** Reads the numbers and formulas of a case, for one setting of its parameters. */
export class Values {
  readonly parameters: Map<string, number>;
  /** Of what has been read so far. */
  readonly warnings = new Set<string>();
  /** The first formula that holds the polar radius. */
  radiusAt?: string;

  constructor(
    readonly document: Document<CaseData>,
    overrides: Overrides,
  ) {
    const formulas = new Map(document.entries(['parameters'], document.value.parameters));
    const names = [...formulas.keys()];
    const places = new Map(names.map((name) => [name, document.place(['parameters', name])]));
    for (const name of names) document.at(['parameters', name], () => checkParameterName(name));
    for (const [written, formula] of Object.entries(overrides)) {
      const name = document.at(['parameters'], () => matchName(written, names, 'parameter'));
      formulas.set(name, formula);
      places.set(name, `${document.file}: ${written}=${formula}`);
    }
    this.parameters = resolveParameters(formulas, {
      placeOf: (name) => places.get(name) ?? name,
      warn: (message) => this.warnings.add(message),
    });
  }

  /** Records warnings about the value at a path. */
  warnAt(path: Path): Warn {
    return (message) => this.warnings.add(`${this.document.place(path)}: ${message}`);
  }

  /** A formula of place. `onBoundary` it may hold the outward normal. */
  formula(path: Path, written: Scalar, onBoundary = false): Formula {
    const place = this.document.place(path);
    const further = (name: string): Expression | undefined => {
      const own = POLAR.get(name) ?? (onBoundary && NORMAL.includes(name) ? variable(name) : undefined);
      const parameter = own && findName(name, [...this.parameters.keys()]);
      if (own && name === 'r' && !parameter) this.radiusAt ??= place;
      if (!parameter) return own;
      // Names match in any letter case, and a case without geometry may count on r being its R.
      if (
        this.document.value.geometry ||
        String(written)
          .split(/[^\p{L}\d_]+/u)
          .includes(parameter)
      ) {
        return own;
      }
      this.warnings.add(
        `${place}: "${name}" is read as the parameter ${parameter}. Write ${parameter} if that is meant; for the coordinate, rename the parameter.`,
      );
      return undefined;
    };
    const scope = { keys: () => this.parameters.keys(), get: (name: string) => this.parameters.get(name), further };
    return { expression: this.document.at(path, () => parseExpression(written, scope, this.warnAt(path))), place };
  }

  number(path: Path, written: Scalar): number {
    return this.document.at(path, () => parseNumber(written, this.parameters, this.warnAt(path)));
  }

  positive(path: Path, written: Scalar): number {
    const value = this.number(path, written);
    return value > 0 ? value : this.document.fail(path, `is ${value}; give a positive number.`);
  }

  count(path: Path, written: Scalar): number {
    return this.document.at(path, () => wholeNumber(this.number(path, written), 1));
  }

  /** Two numbers, or one that stands for both. */
  pair(
    path: Path,
    written: Scalar | readonly [Scalar, Scalar],
    kind: 'number' | 'positive' | 'count' = 'number',
  ): Point {
    if (typeof written !== 'object') return [this[kind](path, written), this[kind](path, written)];
    return [this[kind]([...path, 0], written[0]), this[kind]([...path, 1], written[1])];
  }
}

/** Allows for round-off, so that 0.3/0.1 is 3. */
export function wholeNumber(value: number, least: number): number {
  const whole = Math.round(value);
  if (Math.abs(value - whole) <= WHOLE_TOLERANCE && whole >= least) return whole;
  throw new InputError(`is ${value}; give a whole number, at least ${least}.`);
}

import { InputError, type Warn } from '../base/errors.js';
import { findName, matchName } from '../base/names.js';
import type { Point } from '../core/mesh/point.js';
import type { Formula } from '../formula/formula.js';
import { resolveParameters, type Scalar } from '../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../formula/parsing/parse.js';
import { checkParameterName, POLAR_COORDINATES, type Scope } from '../formula/parsing/scope.js';
import { variable, type Expression } from '../formula/tree.js';
import { NORMAL_VARIABLES } from '../poisson/problem/normals.js';
import type { CaseData } from './schema.js';
import type { Path } from './yaml/conform.js';
import type { Document } from './yaml/document.js';

/** A count may be this far from a whole number. That is above round-off, and below any fraction that is meant. */
const WHOLE_NUMBER_TOLERANCE = 1e-9;

/** Values for some of a case's parameters, which replace those in its file. */
export type Overrides = Readonly<Record<string, Scalar>>;

/**
 * Reads the numbers and formulas of a case file, for one setting of its parameters. Each method takes a value as it is
 * `written`, and the `path` to it in the file, which any error or warning then names.
 */
export class CaseValues {
  /** The value of each parameter, after the overrides. */
  readonly parameters: Map<string, number>;
  /** The warnings about all that has been read so far. */
  readonly warnings = new Set<string>();
  /**
   * Whether a formula that has been read so far uses the polar radius r. An axisymmetric case then gets a note that r
   * is not the distance from the axis.
   */
  usesPolarRadius = false;

  constructor(
    readonly document: Document<CaseData>,
    overrides: Overrides,
  ) {
    const formulas = new Map(document.entries(['parameters'], document.value.parameters));
    const names = [...formulas.keys()];
    const places = new Map(names.map((name) => [name, document.place(['parameters', name])]));
    for (const name of names) document.atPlace(['parameters', name], () => checkParameterName(name));
    for (const [writtenName, formula] of Object.entries(overrides)) {
      const name = document.atPlace(['parameters'], () => matchName(writtenName, names, 'parameter'));
      formulas.set(name, formula);
      places.set(name, `${document.file}: ${writtenName}=${formula}`);
    }
    this.parameters = resolveParameters(formulas, {
      placeOf: (name) => places.get(name) ?? name,
      warn: (message) => this.warnings.add(message),
    });
  }

  /** A function that records warnings about the value at a path. */
  warnAt(path: Path): Warn {
    return (message) => this.warnings.add(`${this.document.place(path)}: ${message}`);
  }

  /** A formula of position, in x, y, r and theta. If it is `onBoundary`, it may also use the outward normal nx, ny. */
  formula(path: Path, written: Scalar, onBoundary = false): Formula {
    const warn = this.warnAt(path);
    const scope: Scope = {
      keys: () => this.parameters.keys(),
      get: (name) => this.parameters.get(name),
      contextValue: (name) => this.coordinateNamed(name, String(written), onBoundary, warn),
    };
    const expression = this.document.atPlace(path, () => parseExpression(written, scope, warn));
    return { expression, place: this.document.place(path) };
  }

  /** A finite number, which may be written as a formula of the parameters. */
  number(path: Path, written: Scalar): number {
    return this.document.atPlace(path, () => parseNumber(written, this.parameters, this.warnAt(path)));
  }

  positive(path: Path, written: Scalar): number {
    const value = this.number(path, written);
    return value > 0 ? value : this.document.fail(path, `is ${value}; give a positive number.`);
  }

  /** A whole number that is at least 1. */
  count(path: Path, written: Scalar): number {
    return this.document.atPlace(path, () => wholeNumber(this.number(path, written), 1));
  }

  /** Two numbers, or one that stands for both. `kind` names the method that reads each. */
  pair(
    path: Path,
    written: Scalar | readonly [Scalar, Scalar],
    kind: 'number' | 'positive' | 'count' = 'number',
  ): Point {
    if (typeof written === 'object') {
      return [this[kind]([...path, 0], written[0]), this[kind]([...path, 1], written[1])];
    }
    const value = this[kind](path, written);
    return [value, value];
  }

  /** A list of points [x, y]. */
  points(path: Path, written: readonly (readonly [Scalar, Scalar])[]): Point[] {
    return written.map((point, k) => this.pair([...path, k], point));
  }

  /**
   * The polar coordinate or component of the normal that a name in a formula stands for, if it does. The parser does
   * not ask about a name that is spelled exactly as a parameter, since that parameter hides the coordinate.
   */
  private coordinateNamed(name: string, formula: string, onBoundary: boolean, warn: Warn): Expression | undefined {
    const isNormal = onBoundary && NORMAL_VARIABLES.includes(name);
    const coordinate = isNormal ? variable(name) : POLAR_COORDINATES.get(name);
    if (!coordinate) return undefined;
    const parameter = findName(name, [...this.parameters.keys()]);
    // Names match in any letter case, so r could also be a parameter R. It is the coordinate if the formula tells the
    // two apart by using both, and in any case with a geometry, where R is likely to be the radius of a shape.
    if (!parameter || this.document.value.geometry || formula.split(/[^\p{L}\d_]+/u).includes(parameter)) {
      if (name === 'r') this.usesPolarRadius = true;
      return coordinate;
    }
    warn(
      `"${name}" is read as the parameter ${parameter}. Write ${parameter} if that is meant; ` +
        'for the coordinate, rename the parameter.',
    );
    return undefined;
  }
}

/** The whole number that a value is but for round-off, so that 0.3/0.1 is 3. Throws if there is none from `min` up. */
export function wholeNumber(value: number, min: number): number {
  const whole = Math.round(value);
  if (Math.abs(value - whole) <= WHOLE_NUMBER_TOLERANCE && whole >= min) return whole;
  throw new InputError(`is ${value}; give a whole number, at least ${min}.`);
}

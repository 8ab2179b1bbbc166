import { sumOf } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';

/** A figure of the true solution, within a half-width of a value. */
export interface Figure {
  /** That of its CSV column. */
  readonly name: string;
  readonly value: number;
  readonly halfWidth: number;
  /** Whether the half-width follows from the certificates alone, provided that those hold. */
  readonly isProved: boolean;
  /** The cells' shares of the half-width, which refinement reduces; see `Demand`. */
  readonly shares: Float64Array;
  readonly linear?: ReadonlySet<number>;
  /** The part of the half-width that comes from the domain's coordinates, which no refinement reduces. */
  readonly ofCoordinates: number;
  /** The size that it would have if nothing in it cancelled. */
  readonly scale: number;
  /** Where an extreme lies. */
  readonly point?: Point;
}

/** An estimate takes the products of the errors cell by cell, where a bound takes their norms, and this many times over. */
export const CAUTION = 3;

/** A figure whose half-width is the sum of some errors, each given cell by cell. */
export function figureFrom(
  properties: Omit<Figure, 'halfWidth' | 'shares'>,
  errors: readonly ArrayLike<number>[],
): Figure {
  const shares = Float64Array.from(errors[0], (_, cell) => sumOf(errors, (error) => error[cell]));
  const rounding = 2 * Number.EPSILON * Math.abs(properties.value);
  return { ...properties, shares, halfWidth: sumOf(shares, Number) + properties.ofCoordinates + rounding };
}

/** A figure that is known exactly, on a mesh with so many cells. */
export function exactFigure(name: string, value: number, cells: number, isProved: boolean): Figure {
  return figureFrom({ name, value, isProved, ofCoordinates: 0, scale: Math.abs(value) }, [new Float64Array(cells)]);
}

/** An estimate between two ends. `weights` say in what proportions the cells are to blame for its width. */
export function estimateBetween(
  properties: Pick<Figure, 'name' | 'scale' | 'ofCoordinates'>,
  lower: number,
  upper: number,
  weights: Float64Array,
): Figure {
  const total = sumOf(weights, Number);
  const halfWidth = (upper - lower) / 2;
  const shares = weights.map((weight) => (total > 0 ? weight / total : 1 / weights.length) * halfWidth);
  const rounding = 2 * Number.EPSILON * Math.max(Math.abs(lower), Math.abs(upper));
  return {
    ...properties,
    value: (lower + upper) / 2,
    halfWidth: halfWidth + properties.ofCoordinates + rounding,
    isProved: false,
    shares,
    linear: new Set(shares.keys()),
  };
}

/** A figure of the solution with mean zero, once a pin has raised that from `atPin` to `pinValue`, `factor` times over. */
export function raisedFigure(figure: Figure, atPin: Figure, pinValue: number, factor: number): Figure {
  const rise = factor * (pinValue - atPin.value);
  return figureFrom(
    {
      name: figure.name,
      value: figure.value + rise,
      scale: figure.scale + Math.abs(rise),
      isProved: false,
      linear: new Set([...(figure.linear ?? []), ...(atPin.linear ?? [])]),
      ofCoordinates: figure.ofCoordinates + factor * atPin.ofCoordinates,
    },
    [figure.shares, atPin.shares.map((share) => factor * share)],
  );
}

export const holdsZero = ({ value, halfWidth }: Figure): boolean => Math.abs(value) <= halfWidth;

export const areDisjoint = (a: Figure, b: Figure): boolean => Math.abs(a.value - b.value) > a.halfWidth + b.halfWidth;

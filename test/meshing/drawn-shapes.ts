// Builds the input of the mesher directly, without a case file.

import type { Point } from '../../src/core/mesh/point.js';
import { ellipse } from '../../src/meshing/geometry/curve.js';
import type { DrawnShape } from '../../src/meshing/geometry/drawn-shape.js';
import { sidesThrough, type Corner, type Side } from '../../src/meshing/geometry/sides.js';

type Options = Partial<DrawnShape>;

/** The corners at x₀, y₀, x₁, y₁, …, with straight sides and no fillets. */
export function cornersAt(coordinates: readonly number[]): Corner[] {
  return Array.from({ length: coordinates.length / 2 }, (_, k) => ({
    point: [coordinates[2 * k], coordinates[2 * k + 1]],
    turn: 0,
    fillet: 0,
  }));
}

function shapeOf(sides: readonly Side[], options: Options): DrawnShape {
  return { role: 'solid', sides, place: 'geometry', label: options.name ?? 'the shape', ...options };
}

export const polygon = (coordinates: readonly number[], options: Options = {}): DrawnShape =>
  shapeOf(sidesThrough(cornersAt(coordinates), true), options);

export const line = (coordinates: readonly number[], options: Options = {}): DrawnShape =>
  shapeOf(sidesThrough(cornersAt(coordinates), false), { role: 'line', ...options });

export const rectangle = (x0: number, y0: number, x1: number, y1: number, options: Options = {}): DrawnShape =>
  polygon([x0, y0, x1, y0, x1, y1, x0, y1], options);

export const disc = (centre: Point, radius: number, options: Options = {}): DrawnShape =>
  shapeOf([{ curve: ellipse(centre, [radius, radius]) }], options);

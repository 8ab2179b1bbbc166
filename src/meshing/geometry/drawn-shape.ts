// The input of the mesher: the shapes that a case lists under `geometry`, with their formulas evaluated.

import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import type { Bounds } from '../queries/bounds.js';
import { boxOf, type Curve } from './curve.js';
import type { Rounding } from './rounding.js';
import type { Side } from './sides.js';

export interface DrawnShape {
  /**
   * A solid adds its area to the domain, and a hole cuts its area out. The mesh follows a line, and is cut open along a
   * slit.
   */
  readonly role: 'solid' | 'hole' | 'line' | 'slit';
  /** The outline, in order. That of a solid or a hole is closed, and may run either way round. */
  readonly sides: readonly Side[];
  /** It names the region that the shape covers, and the part of its outline that stays a boundary or an interface. */
  readonly name?: string;
  /** The size h of its cells, if that differs from the mesh's. */
  readonly size?: number;
  /** How finely its coordinates were written. Undefined if they were computed in full. */
  readonly rounding?: Rounding;
  /** Where it stands in the case file, for messages. */
  readonly place: string;
  /** What messages call it, such as `the circle "bore"`. */
  readonly label: string;
}

/** The advice for two shapes that should meet and do not quite. */
export const JOINT_REMEDY =
  'give both the same corners there, compute the coordinates by formulas instead of rounding them, ' +
  'or let one overlap the other';

/** Whether a shape has an inside, as lines and slits do not. */
export const isArea = ({ role }: DrawnShape): boolean => role === 'solid' || role === 'hole';

export const curvesIn = ({ sides }: DrawnShape): Curve[] => sides.map(({ curve }) => curve);

export const boxOfShape = memoizePerObject((shape: DrawnShape): Bounds => boxOf(curvesIn(shape)));

/** A message that starts with the place and the label of a shape, which is the subject of `predicate`. */
export const aboutShape = ({ place, label }: DrawnShape, predicate: string): string =>
  `${place}: ${label} ${predicate}`;

/** Throws an error whose subject is the shape. */
export function refuseShape(shape: DrawnShape, complaint: string): never {
  throw new InputError(aboutShape(shape, complaint));
}

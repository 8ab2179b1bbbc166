import { LIMITS } from '../../base/limits.js';
import { exponentText } from '../../base/text.js';
import { refineUniformly } from '../../meshing/refinement/refine.js';
import { shapeMesh } from '../../meshing/shapes/shape-mesh.js';
import { armCells, gradedCorner, coarsestShape, squareCount, type Shape } from '../../meshing/shapes/shape.js';
import type { CaseValues } from '../values.js';
import type { Domain } from './mesh-sequence.js';

/** The cells along a side at refinement level 0, unless the case says otherwise. */
const DEFAULT_CELLS = 8;
/**
 * Grading puts the k-th of n grid lines at (k/n)^exponent of the side. At this exponent, the first of 20 cells is
 * already 1e-13 of the side, near the last digits of a coordinate.
 */
const MAX_GRADING = 10;

/**
 * The domain of a built-in shape, such as a square or an L-shape, as the section "mesh" of a case gives it. Each
 * refinement level is a new structured grid with twice the cells along each side, so that grading and distortion
 * persist.
 */
export function shapeDomain(values: CaseValues): Domain {
  const shape = readShape(values);
  checkShape(values, shape);
  const isTriangle = shape.name === 'triangle';
  const isDistorted = shape.distortion !== 0;
  const isGraded = shape.grading !== 1;
  const defaultKind = values.document.value.mesh?.cell ?? (isTriangle ? 'triangle' : 'quad');
  // Distortion moves only the inner rows of vertices, and an L-shape keeps the row of its inner corner straight too.
  const [, rows] = shape.cells;
  const hasMovableRow = rows > (shape.name === 'l-shape' ? 2 : 1);
  return {
    warnings: [],
    refinement: {
      distorted: isDistorted || (isGraded && isTriangle),
      startsUndistorted: isDistorted && !hasMovableRow,
      graded: { corner: gradedCorner(shape), exponent: shape.grading },
    },
    key: JSON.stringify([shape.name, shape.origin, shape.size, shape.arm]),
    coarsest: () => shapeMesh(coarsestShape(shape), 'triangle'),
    mesh(level, kind = defaultKind) {
      // On a triangle, quadrilaterals are thirds of triangular cells. They approach parallelograms, as the full order
      // of convergence needs, only if they themselves are subdivided.
      if (isTriangle && kind === 'quad' && !isGraded && !isDistorted) {
        return refineUniformly(shapeMesh(shape, kind), level);
      }
      return shapeMesh({ ...shape, cells: [shape.cells[0] * 2 ** level, shape.cells[1] * 2 ** level] }, kind);
    },
    count(level, kind = defaultKind) {
      // The squares are those of the grid. Each makes two triangles, and on a triangular domain each of those makes
      // three quadrilaterals.
      const squares = squareCount(shape) * 4 ** level;
      const triangles = 2 * squares;
      if (kind === 'triangle') return { quad: 0, triangle: triangles };
      return { quad: isTriangle ? 3 * triangles : squares, triangle: 0 };
    },
  };
}

function readShape(values: CaseValues): Shape {
  const data = values.document.value.mesh ?? {};
  return {
    name: data.shape ?? 'square',
    origin: values.pair(['mesh', 'origin'], data.origin ?? 0),
    size: values.pair(['mesh', 'size'], data.size ?? 1, 'positive'),
    cells: values.pair(['mesh', 'cells'], data.cells ?? DEFAULT_CELLS, 'count'),
    arm: data.arm === undefined ? undefined : values.positive(['mesh', 'arm'], data.arm),
    split: data.split,
    grading: values.number(['mesh', 'grading'], data.grading ?? 1),
    distortion: values.number(['mesh', 'distortion'], data.distortion ?? 0),
  };
}

function checkShape({ document }: CaseValues, shape: Shape): void {
  const { name, grading, distortion } = shape;
  const failAt = (key: string, cause: string): never => document.fail(['mesh', key], cause);
  for (const key of ['size', 'cells'] as const) {
    const [alongX, alongY] = shape[key];
    if (name !== 'rectangle' && alongX !== alongY) {
      failAt(key, `a ${name} takes one number here; for two, use shape: rectangle.`);
    }
  }
  if (name !== 'l-shape' && shape.arm) failAt('arm', 'only an l-shape has an arm; remove it.');
  if (grading < 1 || grading > MAX_GRADING) {
    failAt('grading', `is ${grading}; give an exponent from 1, which is uniform, to ${MAX_GRADING}.`);
  }
  if (distortion < 0 || distortion >= 1) {
    failAt('distortion', `is ${distortion}; give a share of a cell's height, from 0 to below 1.`);
  }
  if (shape.size.some((size) => size < LIMITS.minSize || size > LIMITS.maxSize)) {
    const range = `from ${exponentText(LIMITS.minSize)} to ${exponentText(LIMITS.maxSize)}`;
    failAt('size', `powers of this size would overflow; use units in which it is ${range}.`);
  }
  // This throws if the inner corner of an L-shape does not lie on the grid.
  document.atPlace(['mesh', shape.arm ? 'arm' : 'cells'], () => armCells(shape));
}

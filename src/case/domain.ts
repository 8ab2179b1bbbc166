import type { Refinement } from '../fem/expected-order.js';
import type { CellKind } from '../mesh/cell.js';
import type { Mesh } from '../mesh/mesh.js';
import { armCells, shapeMesh, squareCount, type Shape } from '../mesh/shapes.js';
import type { Values } from './values.js';

/** The meshes of a case. `kind` is the cell that a basis needs, or undefined if it takes any. */
export interface Domain {
  readonly shape?: Shape;
  readonly refinement: Refinement;
  mesh(level: number, kind?: CellKind): Mesh;
  /** How many cells that mesh would have, without building it. */
  count(level: number, kind?: CellKind): Record<CellKind, number>;
}

export function readDomain(values: Values): Domain {
  const shape = readShape(values);
  const ownKind = values.document.value.mesh.cell ?? (shape.name === 'triangle' ? 'triangle' : 'quad');
  const atLevel = (level: number): Shape => ({
    ...shape,
    cells: [shape.cells[0] * 2 ** level, shape.cells[1] * 2 ** level],
  });
  return {
    shape,
    refinement: {},
    mesh: (level, kind = ownKind) => shapeMesh(atLevel(level), kind),
    count(level, kind = ownKind) {
      const squares = squareCount(shape) * 4 ** level;
      return kind === 'quad'
        ? { quad: squares * (shape.name === 'triangle' ? 6 : 1), triangle: 0 }
        : { quad: 0, triangle: 2 * squares };
    },
  };
}

function readShape(values: Values): Shape {
  const { document } = values;
  const data = document.value.mesh;
  const { shape: name = 'square' } = data;
  const shape: Shape = {
    name,
    origin: values.pair(['mesh', 'origin'], data.origin ?? 0),
    size: values.pair(['mesh', 'size'], data.size ?? 1, 'positive'),
    cells: values.pair(['mesh', 'cells'], data.cells ?? 8, 'count'),
    arm: data.arm === undefined ? undefined : values.positive(['mesh', 'arm'], data.arm),
    split: data.split,
  };
  for (const key of ['size', 'cells'] as const) {
    if (name === 'rectangle' || shape[key][0] === shape[key][1]) continue;
    document.fail(['mesh', key], `a ${name} takes one number here; for two, use shape: rectangle.`);
  }
  if (name !== 'l-shape' && shape.arm) document.fail(['mesh', 'arm'], 'only an l-shape has an arm; remove it.');
  document.at(['mesh', shape.arm ? 'arm' : 'cells'], () => armCells(shape));
  return shape;
}

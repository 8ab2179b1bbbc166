import { sumOf, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { latticeShapes } from '../../core/mesh/mapping.js';
import { cornerPoints, ringAt, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import {
  add,
  apply,
  constant,
  divide,
  multiply,
  negate,
  ONE,
  subtract,
  ZERO,
  type Expression,
} from '../../formula/tree.js';
import { below, type Program } from '../kernels/program.js';

/** The map of a straight cell at some reference points, as values of a program. */
export interface Mapped {
  readonly x: Expression;
  readonly y: Expression;
  /** ∂ξ/∂x, ∂ξ/∂y, ∂η/∂x and ∂η/∂y. */
  readonly inverse: readonly Expression[];
  /** What a weight of the reference cell is multiplied by: det J, and on a body of revolution the ring too. */
  readonly measure: Expression;
}

/** As `CellMap` does, from the mesh's arrays in a workspace. Each use may add a test that the cell is not tangled. */
export function mapperIn(
  program: Program,
  mesh: Mesh,
  kind: CellKind,
  coordinates: Float64Array,
  corners: Int32Array,
): { at(points: Float64Array): Mapped; tests: readonly Expression[] } {
  const size = CORNERS[kind].length;
  const places = CORNERS[kind].map(([x, y]) => lattice(kind, 1).findIndex((node) => node[0] === x && node[1] === y));
  // The rectangles of a grid differ only in their first corner.
  const known = mesh.grid && kind === 'quad' ? cornerPoints(mesh, 0) : undefined;
  const axes = [0, 1].map((axis) => {
    const own = program.gather(coordinates.subarray(axis), { array: corners, starts: 4 }, known ? 1 : size, 2);
    const origin = known ? own : program.sum([1], own);
    return { origin, sides: subtract(own, origin) };
  });
  /** Of the map less its origin: the value (part 0), or a derivative. */
  const partAt = (points: Float64Array, axis: number, part: number): Expression => {
    const shapes = latticeShapes(kind, 1, points);
    const count = points.length / 2;
    const entry = (q: number, k: number): number => k && shapes[3 * (q * size + places[k]) + part];
    if (!known) return program.product(count, size, entry, axes[axis].sides);
    const values = times(count, (q) => sumOf(known.keys(), (k) => entry(q, k) * (known[k][axis] - known[0][axis])));
    return count === 1 ? constant(values[0]) : program.product(count, 1, (q) => values[q], ONE);
  };
  const tests: Expression[] = [];
  const jacobianAt = cached((points: Float64Array) => {
    const [a, b, c, d] = times(4, (k) => partAt(points, k >> 1, 1 + (k & 1)));
    const determinant = subtract(multiply(a, d), multiply(b, c));
    tests.push(below(program.largest(negate(determinant)), ZERO));
    const scale = divide(ONE, determinant);
    return { determinant, inverse: [d, negate(b), negate(c), a].map((entry) => multiply(entry, scale)) };
  });
  const centre = known || kind === 'triangle' ? packPoints([CENTRE[kind]]) : undefined;
  return {
    tests,
    at(points) {
      const [x, y] = axes.map(({ origin }, axis) => add(origin, partAt(points, axis, 0)));
      const { determinant, inverse } = jacobianAt(centre ?? points);
      const ring = mesh.isRevolved ? multiply(constant(ringAt(1)), apply('abs', x)) : ONE;
      return { x, y, inverse, measure: multiply(determinant, ring) };
    },
  };
}

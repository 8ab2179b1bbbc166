// The map from the reference cell to a straight cell, as part of a `Program` that runs on many cells at once. It is
// what `CellMap` computes for one cell: x(ξ) = x₀ + Σₖ Nₖ(ξ)·(xₖ − x₀), with the corners xₖ and their linear or
// bilinear functions Nₖ. Taking differences from the first corner keeps the digits of the Jacobian of a small cell.
//
// A value of a program is a formula that stands for a column of numbers on each cell. `program.product` multiplies such
// a column by a constant matrix.

import { sumOf, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { latticeShapes } from '../../core/mesh/mapping.js';
import { cornerPoints, ringAt, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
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
import { lessThan, type Program } from '../kernels/program.js';

/** The map at some reference points. Each entry is a value of the program, with a row for each point or one for all. */
export interface MappedPoints {
  readonly x: Expression;
  readonly y: Expression;
  /** The inverse of the Jacobian J: ∂ξ/∂x, ∂ξ/∂y, ∂η/∂x and ∂η/∂y. */
  readonly inverse: readonly Expression[];
  /** What a weight of the reference cell is multiplied by: det J, and on a body of revolution also 2πr. */
  readonly measure: Expression;
}

/** Copies of a mesh's `points` and `corners` in the workspace in which the program runs. */
export interface MeshArrays {
  readonly points: Float64Array;
  readonly corners: Int32Array;
}

// The two coordinates of a point.
const X_AXIS = 0;
const Y_AXIS = 1;
// The three numbers that `latticeShapes` gives for a function at a point.
const VALUE = 0;
const D_XI = 1;
const D_ETA = 2;

/** Adds the map of the straight cells of one kind to a program. */
export class BatchedMap {
  /** The conditions det J > 0 at the points that have been mapped so far. A cell that fails one is tangled. */
  readonly conditions: Expression[] = [];

  /** For each axis, the coordinate x₀ of the first corner, and the column of the differences xₖ − x₀. */
  private readonly axes: readonly { origin: Expression; differences: Expression }[];
  /** The corners of the first cell, if all cells are its translates. The differences are then constants. */
  private readonly commonCorners?: readonly Point[];
  /** The centre of the reference cell, if the cells are affine. The Jacobian is then computed only there. */
  private readonly centre?: Float64Array;
  private readonly jacobianAt = memoize((points: Float64Array) => this.addJacobian(points));

  constructor(
    private readonly program: Program,
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    { points, corners }: MeshArrays,
  ) {
    const areTranslates = mesh.grid !== undefined && kind === 'quad';
    if (areTranslates) this.commonCorners = cornerPoints(mesh, 0);
    if (areTranslates || kind === 'triangle') this.centre = packPoints([CENTRE[kind]]);
    const cornersToRead = areTranslates ? 1 : CORNERS[kind].length;
    this.axes = [X_AXIS, Y_AXIS].map((axis) => {
      // The mesh has four entries of `corners` for each cell, and two coordinates for each point.
      const pointStride = 2;
      const coordinates = program.gather(
        points.subarray(axis),
        { array: corners, starts: 4 },
        cornersToRead,
        pointStride,
      );
      // A sum with the single weight 1 picks the first row.
      const origin = areTranslates ? coordinates : program.sum([1], coordinates);
      return { origin, differences: subtract(coordinates, origin) };
    });
  }

  /** The map at some reference points, given as ξ and η of each. */
  at(points: Float64Array): MappedPoints {
    const x = add(this.axes[X_AXIS].origin, this.interpolateDifferences(points, X_AXIS, VALUE));
    const y = add(this.axes[Y_AXIS].origin, this.interpolateDifferences(points, Y_AXIS, VALUE));
    const { determinant, inverse } = this.jacobianAt(this.centre ?? points);
    // The weight 2π·|x| of a body of revolution; `ringAt(1)` is 2π.
    const ring = this.mesh.isRevolved ? multiply(constant(ringAt(1)), apply('abs', x)) : ONE;
    return { x, y, inverse, measure: multiply(determinant, ring) };
  }

  private addJacobian(points: Float64Array): { determinant: Expression; inverse: Expression[] } {
    const dxDXi = this.interpolateDifferences(points, X_AXIS, D_XI);
    const dxDEta = this.interpolateDifferences(points, X_AXIS, D_ETA);
    const dyDXi = this.interpolateDifferences(points, Y_AXIS, D_XI);
    const dyDEta = this.interpolateDifferences(points, Y_AXIS, D_ETA);
    const determinant = subtract(multiply(dxDXi, dyDEta), multiply(dxDEta, dyDXi));
    // A program has no minimum over rows, so det J > 0 is tested as max(−det J) < 0.
    this.conditions.push(lessThan(this.program.maxOverRows(negate(determinant)), ZERO));
    const reciprocal = divide(ONE, determinant);
    const adjugate = [dyDEta, negate(dxDEta), negate(dyDXi), dxDXi];
    return { determinant, inverse: adjugate.map((entry) => multiply(entry, reciprocal)) };
  }

  /** One coordinate of Σₖ Nₖ·(xₖ − x₀) at some points, or of its derivative: `part` is `VALUE`, `D_XI` or `D_ETA`. */
  private interpolateDifferences(points: Float64Array, axis: number, part: number): Expression {
    const { program, kind, commonCorners } = this;
    const pointCount = points.length / 2;
    const cornerCount = CORNERS[kind].length;
    // The table lists the functions in the order of the lattice's nodes, which is not that of the corners.
    const table = latticeShapes(kind, 1, points);
    const nodeOf = CORNERS[kind].map(([xi, eta]) => lattice(kind, 1).findIndex(([a, b]) => a === xi && b === eta));
    // The difference of corner 0 is 0, and the program skips zero entries.
    const entry = (q: number, k: number): number => (k === 0 ? 0 : table[3 * (q * cornerCount + nodeOf[k]) + part]);
    if (!commonCorners) return program.product(pointCount, cornerCount, entry, this.axes[axis].differences);

    const differences = commonCorners.map((corner) => corner[axis] - commonCorners[0][axis]);
    const values = times(pointCount, (q) => sumOf(differences.keys(), (k) => entry(q, k) * differences[k]));
    // A column of constants is written as a matrix of one column times 1.
    return pointCount === 1 ? constant(values[0]) : program.product(pointCount, 1, (q) => values[q], ONE);
  }
}

// The affine coordinates of a straight cell. With J the Jacobian of its map at the centre, a physical point P has the
// coordinates (x, y) = centre of the reference cell + J⁻¹·(P − centre of the cell). Polynomials in them are polynomials
// in the physical coordinates. On a triangle or a parallelogram they are ξ and η, and on any other quadrilateral
//
//     (x, y) = (ξ, η) + twist·ξη.

import { memoize, memoizePerObject } from '../../base/cache.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { add, multiply, nodesOf, variable, X, Y, type Expression } from '../../formula/tree.js';
import type { CellGeometry } from '../building/element-scope.js';

/** What each side gives the formulas: the corner (x, y) at its start, and its distance a + b·x + c·y. */
const CONSTANTS_OF_SIDE = ['x', 'y', 'a', 'b', 'c'];

/** The variables in which formulas know the geometry of a cell, in the order of `CellFrame.constants`. */
export function geometryVariables(kind: CellKind): string[] {
  return CORNERS[kind].flatMap((_, side) => CONSTANTS_OF_SIDE.map((name) => `${name}${side}`));
}

/** The geometry of any cell, as formulas in those variables. */
export function variableGeometry(kind: CellKind): CellGeometry {
  const sides = CORNERS[kind].map((_, side) => CONSTANTS_OF_SIDE.map((name) => variable(`${name}${side}`)));
  return {
    corners: sides.map(([x, y]) => [x, y]),
    distances: sides.map(([, , a, b, c]) => add(a, add(multiply(b, X), multiply(c, Y)))),
  };
}

/** The affine coordinates of one cell after another. Each `reinit` overwrites the arrays. */
export class CellFrame {
  /** The values of the `geometryVariables`. */
  readonly constants: Float64Array;
  /** J, by rows. */
  readonly jacobian: Float64Array;
  readonly twist = new Float64Array(2);
  private readonly atCentre: CellMap;

  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
  ) {
    this.atCentre = new CellMap(mesh, kind, packPoints([CENTRE[kind]]));
    this.jacobian = this.atCentre.jacobians;
    this.constants = new Float64Array(CONSTANTS_OF_SIDE.length * CORNERS[kind].length);
  }

  reinit(cell: number): void {
    const { constants, jacobian: J, twist } = this;
    const corners = CORNERS[this.kind];
    const stride = CONSTANTS_OF_SIDE.length;
    this.atCentre.reinit(cell);
    const determinant = determinantAt(J, 0);
    if (this.kind === 'quad') {
      const twistX = this.physicalTwist(cell, 0);
      const twistY = this.physicalTwist(cell, 1);
      twist[0] = (J[3] * twistX - J[1] * twistY) / determinant;
      twist[1] = (J[0] * twistY - J[2] * twistX) / determinant;
    }
    for (let k = 0; k < corners.length; k++) {
      const product = corners[k][0] * corners[k][1];
      constants[stride * k] = corners[k][0] + twist[0] * product;
      constants[stride * k + 1] = corners[k][1] + twist[1] * product;
    }
    for (let k = 0; k < corners.length; k++) {
      const start = stride * k;
      const end = stride * ((k + 1) % corners.length);
      const dx = constants[end] - constants[start];
      const dy = constants[end + 1] - constants[start + 1];
      // The distance is the physical area of the parallelogram over the side, divided by the side's physical length.
      const scale = determinant / Math.sqrt((J[0] * dx + J[1] * dy) ** 2 + (J[2] * dx + J[3] * dy) ** 2);
      constants[start + 2] = scale * (dy * constants[start] - dx * constants[start + 1]);
      constants[start + 3] = -scale * dy;
      constants[start + 4] = scale * dx;
    }
  }

  /** The derivative of the distance from a side by x (axis 0) or by y (axis 1). */
  distanceSlope(side: number, axis: number): number {
    return this.constants[CONSTANTS_OF_SIDE.length * side + 3 + axis];
  }

  /** The coefficient of ξη in one coordinate of the bilinear map. */
  private physicalTwist(cell: number, axis: number): number {
    const { points, corners } = this.mesh;
    const lowerSide = points[2 * corners[4 * cell + 1] + axis] - points[2 * corners[4 * cell] + axis];
    const upperSide = points[2 * corners[4 * cell + 2] + axis] - points[2 * corners[4 * cell + 3] + axis];
    return (upperSide - lowerSide) / 4;
  }
}

/** Some formulas in x, y and the `geometryVariables`, compiled. */
export class FrameFormulas {
  /** The number of formulas. */
  readonly width: number;
  private readonly kernel: Kernel;
  /** The indices of the geometry's variables that the formulas use. */
  private readonly usedConstants: Int32Array;

  constructor(kind: CellKind, formulas: readonly Expression[]) {
    const names = geometryVariables(kind);
    const used = new Set(nodesOf(formulas).map((node) => node.kind === 'variable' && node.name));
    this.width = formulas.length;
    this.usedConstants = Int32Array.from(names.keys()).filter((k) => used.has(names[k]));
    this.kernel = compile(formulas, ['x', 'y', ...names.filter((name) => used.has(name))]);
  }

  /** A kernel that takes reference points, and evaluates the formulas on the cell that a frame is on. */
  on({ constants, twist }: CellFrame): Kernel {
    const { usedConstants, kernel } = this;
    const stride = 2 + usedConstants.length;
    const inputsFor = memoize((count: number) => new Float64Array(stride * count));
    return (points, out) => {
      const inputs = inputsFor(points.length / 2);
      for (let q = 0; 2 * q < points.length; q++) {
        const product = points[2 * q] * points[2 * q + 1];
        inputs[stride * q] = points[2 * q] + twist[0] * product;
        inputs[stride * q + 1] = points[2 * q + 1] + twist[1] * product;
        for (let k = 0; k < usedConstants.length; k++) inputs[stride * q + 2 + k] = constants[usedConstants[k]];
      }
      kernel(inputs, out);
    };
  }
}

/** The quadrilateral with the largest twist, which is least like a parallelogram; or cell 0 if there is none. */
export const mostTwistedCell = memoizePerObject((mesh: Mesh): number => {
  const frame = new CellFrame(mesh, 'quad');
  let worst = 0;
  let maxTwist = 0;
  for (let cell = 0; cell < cellCount(mesh) && !mesh.grid; cell++) {
    if (kindOf(mesh, cell) !== 'quad') continue;
    frame.reinit(cell);
    const twist = Math.abs(frame.twist[0]) + Math.abs(frame.twist[1]);
    if (twist <= maxTwist) continue;
    worst = cell;
    maxTwist = twist;
  }
  return worst;
});

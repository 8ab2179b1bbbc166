import Flatbush from 'flatbush';
import { setDenseProduct } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { modeCount } from '../../bases/functions/dubiner-modes.js';
import { cellCount, cornerPoints, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { hasArcs } from '../../meshing/queries/bends.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { mapFromCorner } from '../../meshing/queries/sizes.js';
import { evaluatePolynomial, monomialsFromLattice } from './polynomials.js';

/** A point that is outside a straight cell by no more than this, in barycentric coordinates, counts as on its side. */
const ON_SIDE_TOLERANCE = 1e-9;
/** A curved cell stays within this of the straight one with its corners, in barycentric coordinates. */
const MAX_BULGE = 0.3;
/** Each step of Newton's method doubles the digits of a point in a curved cell. */
const NEWTON_STEPS = 5;
/** A polynomial of this degree follows the map of a cell on an arc to 1e-13 of its size. */
const ARC_DEGREE = 8;

/** The map of a curved cell: x and y, less those of its first corner, as monomial coefficients in ξ and η. */
interface CurvedMap {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/**
 * Finds the triangle of a mesh in which a point lies, and the point's coordinates ξ and η there. A reference solution
 * needs that at every quadrature point of another mesh, so `locate` allocates nothing.
 *
 * The "depth" of a point in a cell is its smallest barycentric coordinate, which is negative outside. A `hull` is the
 * convex hull of some points x₀, y₀, x₁, y₁, ….
 */
export class TriangleLocator {
  /** For each cell, the smallest height of the straight triangle with its corners. */
  readonly minHeights: Float64Array;
  /** After `locate`: ξ and η, and the inverse Jacobian ∂ξ/∂x, ∂ξ/∂y, ∂η/∂x and ∂η/∂y there. */
  readonly localPoint = new Float64Array(2);
  readonly inverseJacobian = new Float64Array(4);
  /** Six numbers for each cell: x and y of its first corner, and the inverse Jacobian of the straight triangle. */
  private readonly affineMaps: Float64Array;
  private readonly curvedMaps: readonly (CurvedMap | undefined)[];
  private readonly curveDegree: number;
  private readonly boxes: Flatbush;
  /** In Newton's method: each coordinate of the map, with its ∂/∂ξ and ∂/∂η. */
  private readonly mappedX = new Float64Array(3);
  private readonly mappedY = new Float64Array(3);

  constructor(mesh: Mesh) {
    const count = cellCount(mesh);
    this.curveDegree = hasArcs(mesh) ? ARC_DEGREE : (mesh.curves?.order ?? 1);
    this.curvedMaps = times(count, (cell) => curvedMapOf(mesh, cell, this.curveDegree));
    this.affineMaps = new Float64Array(6 * count);
    this.minHeights = new Float64Array(count);
    this.boxes = new Flatbush(count);
    const hulls = new CellHulls(mesh);
    for (let cell = 0; cell < count; cell++) {
      // The Jacobian of the straight triangle is [[a, b], [c, d]].
      const [[x0, y0], [x1, y1], [x2, y2]] = cornerPoints(mesh, cell);
      const a = x1 - x0;
      const b = x2 - x0;
      const c = y1 - y0;
      const d = y2 - y0;
      const determinant = a * d - b * c;
      this.affineMaps.set([x0, y0, d / determinant, -b / determinant, -c / determinant, a / determinant], 6 * cell);
      const longestSide = Math.max(Math.hypot(a, c), Math.hypot(b, d), Math.hypot(a - b, c - d));
      this.minHeights[cell] = determinant / longestSide;
      const { left, right, bottom, top } = boundsOf(hulls.ofCell(cell));
      this.boxes.add(left, bottom, right, top);
    }
    this.boxes.finish();
  }

  isCurved(cell: number): boolean {
    return this.curvedMaps[cell] !== undefined;
  }

  /** Whether a cell is straight and contains all of a hull. */
  containsHull(cell: number, hull: readonly number[]): boolean {
    if (this.isCurved(cell)) return false;
    for (let k = 0; k < hull.length; k += 2) {
      if (this.invertAffineMap(cell, hull[k], hull[k + 1]) < -ON_SIDE_TOLERANCE) return false;
    }
    return true;
  }

  /** The cells that may overlap a hull: those whose boxes do, unless the hull lies wholly beyond a side. */
  cellsNearHull(hull: readonly number[]): number[] {
    const { localPoint } = this;
    const { left, right, bottom, top } = boundsOf(hull);
    return this.boxes.search(left, bottom, right, top, (cell) => {
      let maxXi = -Infinity;
      let maxEta = -Infinity;
      let maxThird = -Infinity;
      for (let k = 0; k < hull.length; k += 2) {
        this.invertAffineMap(cell, hull[k], hull[k + 1]);
        maxXi = Math.max(maxXi, localPoint[0]);
        maxEta = Math.max(maxEta, localPoint[1]);
        maxThird = Math.max(maxThird, 1 - localPoint[0] - localPoint[1]);
      }
      return Math.min(maxXi, maxEta, maxThird) > (this.isCurved(cell) ? -MAX_BULGE : 0);
    });
  }

  /** The cells that may contain a point, or the nearest cell if there are none. `likelyCell` is tried first. */
  cellsNearPoint(x: number, y: number, likelyCell: number): number[] {
    if (this.containsHull(likelyCell, [x, y])) return [likelyCell];
    const cells = this.boxes.search(x, y, x, y);
    return cells.length > 0 ? cells : this.boxes.neighbors(x, y, 1);
  }

  /** Gives the first of some cells that contains a point (x, y), or else the one in which its depth is greatest. */
  locate(cells: readonly number[], point: Float64Array): number {
    let bestCell = cells[0];
    let bestDepth = -Infinity;
    let lastCell = -1;
    for (let k = 0; k < cells.length && bestDepth < 0; k++) {
      lastCell = cells[k];
      const depth = this.invertMap(lastCell, point);
      if (depth > bestDepth) {
        bestCell = lastCell;
        bestDepth = depth;
      }
    }
    if (bestCell !== lastCell) this.invertMap(bestCell, point);
    return bestCell;
  }

  /** Sets `localPoint` and `inverseJacobian`, and gives the depth. A curved map is inverted by Newton's method. */
  private invertMap(cell: number, point: Float64Array): number {
    const { localPoint, inverseJacobian, affineMaps, mappedX, mappedY } = this;
    const straightDepth = this.invertAffineMap(cell, point[0], point[1]);
    for (let k = 0; k < 4; k++) inverseJacobian[k] = affineMaps[6 * cell + 2 + k];
    const curvedMap = this.curvedMaps[cell];
    if (!curvedMap || straightDepth < -MAX_BULGE) return straightDepth;

    for (let step = 0; step < NEWTON_STEPS; step++) {
      evaluatePolynomial(curvedMap.x, this.curveDegree, localPoint, mappedX);
      evaluatePolynomial(curvedMap.y, this.curveDegree, localPoint, mappedY);
      const determinant = mappedX[1] * mappedY[2] - mappedX[2] * mappedY[1];
      inverseJacobian[0] = mappedY[2] / determinant;
      inverseJacobian[1] = -mappedX[2] / determinant;
      inverseJacobian[2] = -mappedY[1] / determinant;
      inverseJacobian[3] = mappedX[1] / determinant;
      const dx = point[0] - affineMaps[6 * cell] - mappedX[0];
      const dy = point[1] - affineMaps[6 * cell + 1] - mappedY[0];
      localPoint[0] += inverseJacobian[0] * dx + inverseJacobian[1] * dy;
      localPoint[1] += inverseJacobian[2] * dx + inverseJacobian[3] * dy;
    }
    return depthOf(localPoint);
  }

  /** Sets `localPoint` as if the cell were straight, and gives the depth. */
  private invertAffineMap(cell: number, x: number, y: number): number {
    const { affineMaps, localPoint } = this;
    const dx = x - affineMaps[6 * cell];
    const dy = y - affineMaps[6 * cell + 1];
    localPoint[0] = affineMaps[6 * cell + 2] * dx + affineMaps[6 * cell + 3] * dy;
    localPoint[1] = affineMaps[6 * cell + 4] * dx + affineMaps[6 * cell + 5] * dy;
    return depthOf(localPoint);
  }
}

const depthOf = (local: Float64Array): number => Math.min(local[0], local[1], 1 - local[0] - local[1]);

/** Interpolates the map of a cell with polynomials of a degree. Undefined for a straight cell. */
function curvedMapOf(mesh: Mesh, cell: number, degree: number): CurvedMap | undefined {
  if (!isCurved(mesh, cell)) return undefined;
  const nodes = mapFromCorner(mesh, cell, packPoints(lattice('triangle', degree)));
  const interpolate = (axis: number): Float64Array => {
    const coefficients = new Float64Array(modeCount(degree));
    const nodalValues = coefficients.map((_, node) => nodes[2 * node + axis]);
    setDenseProduct(monomialsFromLattice(degree), nodalValues, coefficients);
    return coefficients;
  };
  return { x: interpolate(0), y: interpolate(1) };
}

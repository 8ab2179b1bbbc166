import QuickLRU from 'quick-lru';
import {
  eliminateLoad,
  eliminateTrailing,
  packedSize,
  substituteBack,
} from '../../backends/kernels/portable/packed.js';
import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { slices } from '../../base/memory.js';
import { tabulate } from '../../core/element.js';
import { tangledCellError } from '../../core/mapped-rule.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cornerPoints, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { cellRule, type Rule } from '../../core/quadrature.js';
import type { Element } from '../element.js';
import { gradedExponents } from '../functions/polynomials.js';
import { valuesAt } from '../functions/sampling.js';

/** Straight cells share a solve if their corners agree to this many decimals in the normalised frame. */
const SHAPE_DECIMALS = 11;
/** The cache of solves holds at most this many numbers. */
const MAX_CACHED_NUMBERS = 2 ** 24;

/** A linear map that takes a vector in the mesh to a cell's normalised frame. */
type ToFrame = (dx: number, dy: number) => Point;

let meshCount = 0;
/** A number that no other mesh has. */
const serialNumberOf = memoizePerObject<Mesh, number>(() => meshCount++);

/**
 * Computes the functions of a harmonic element on physical cells, as combinations of those of a rich Lagrange element,
 * the parent. The trace element is the Lagrange element of the degree wanted along the edges. Each function of its
 * boundary nodes is extended into the cell by solving ∇·(K∇u) = 0, with a constant K. An element lists its boundary
 * nodes (B), its `skeleton`, before its interior ones (I). In the parent's nodes the problem is
 *
 *     A_II·u_I = f_I − A_IB·u_B,    with f = 0.
 *
 * A bubble has u_B = 0 and a monomial for f, and is scaled to a largest nodal value of 1.
 *
 * The solve runs in the cell's normalised frame, where K is isotropic and the first side runs from (0, 0) to (1, 0).
 * Harmonic functions stay harmonic under similarities, so all cells with the same shape there share one solve.
 */
export class HarmonicExtension {
  /** The number of functions: one for each boundary node of the trace element, and then the bubbles. */
  readonly size: number;
  private readonly sourceExponents: readonly { i: number; j: number }[];
  /** u_B of every function, laid out as the results of `matricesOn`, with zeros in the interior rows. */
  private readonly boundaryValues: Float64Array;
  private readonly rule: Rule;
  /** The parent's functions, tabulated on the rule. */
  private readonly table: Float64Array;
  private readonly matrixByShape: QuickLRU<string, Float64Array>;
  /** K is isotropic in the coordinates x and stretch·(y − shear·x), which come from its Cholesky factor. */
  private readonly shear: number;
  private readonly stretch: number;

  /** `sourceDegree` is the highest degree of the bubbles' sources, or −1 for no bubbles. */
  constructor(
    private readonly parent: Element,
    traceElement: Element,
    [kxx, kxy, kyy]: readonly number[],
    sourceDegree: number,
  ) {
    this.sourceExponents = gradedExponents(sourceDegree);
    this.size = traceElement.skeleton.length + this.sourceExponents.length;
    const boundaryNodes = parent.skeleton.map(({ point }) => point);
    const traces = valuesAt(traceElement, boundaryNodes);
    this.boundaryValues = new Float64Array(parent.size * this.size);
    // Only the functions of a side's own nodes are copied. The others are 0 there, and so stay free of round-off.
    parent.skeleton.forEach(({ side }, j) => {
      for (const { i } of traceElement.onSide[side]) this.boundaryValues[j * this.size + i] = traces[j][i];
    });
    this.rule = cellRule(parent.pieces, parent.degree + 1);
    this.table = tabulate(parent, this.rule.points);
    // QuickLRU keeps up to twice its `maxSize`.
    this.matrixByShape = new QuickLRU({ maxSize: Math.ceil(MAX_CACHED_NUMBERS / this.boundaryValues.length / 2) });
    this.shear = kxy / kxx;
    this.stretch = kxx / Math.sqrt(kxx * kyy - kxy * kxy);
  }

  /** Gives each cell's matrix. Entry j·size + i is the share of the parent's function j in function i. */
  matricesOn(mesh: Mesh): (cell: number) => Float64Array {
    const map = new CellMap(mesh, this.parent.cell, this.rule.points);
    return (cell) => {
      const corners = cornerPoints(mesh, cell);
      const toFrame = this.frameOf(corners);
      // The corners do not determine a curved cell, so it shares its matrix with no other cell, of this mesh or any.
      const shape = isCurved(mesh, cell) ? `${serialNumberOf(mesh)} ${cell}` : shapeKey(corners, toFrame);
      let matrix = this.matrixByShape.get(shape);
      if (!matrix) {
        map.reinit(cell);
        matrix = this.solve(map, toFrame);
        this.matrixByShape.set(shape, matrix);
      }
      return matrix;
    };
  }

  private frameOf([first, second]: readonly Point[]): ToFrame {
    const toIsotropic = (x: number, y: number): Point => [x, this.stretch * (y - this.shear * x)];
    const [sideX, sideY] = toIsotropic(second[0] - first[0], second[1] - first[1]);
    const squaredLength = sideX ** 2 + sideY ** 2;
    const a = sideX / squaredLength;
    const b = sideY / squaredLength;
    // As complex numbers, this divides a vector by the first side.
    return (dx, dy) => {
      const [x, y] = toIsotropic(dx, dy);
      return [a * x + b * y, a * y - b * x];
    };
  }

  private solve(map: CellMap, toFrame: ToFrame): Float64Array {
    const { size, rule } = this;
    const nodeCount = this.parent.size;
    const boundaryCount = this.parent.skeleton.length;
    const meanCoordinate = (axis: number): number =>
      sumOf(rule.weights.keys(), (q) => map.points[2 * q + axis]) / rule.weights.length;
    const centre: Point = [meanCoordinate(0), meanCoordinate(1)];
    const { stiffness, loads } = this.assemble(map, toFrame, centre);
    // The matrix, the load and the centre each start at the beginning of their array.
    const start = 0;
    // A tangled cell has a negative Jacobian somewhere, whose root in `assemble` is NaN. That fails as a pivot.
    const isPositiveDefinite = eliminateTrailing(stiffness, start, nodeCount, boundaryCount);
    if (!isPositiveDefinite) throw tangledCellError(Float64Array.from(centre), start);

    const matrix = this.boundaryValues.slice();
    const firstBubble = size - loads.length;
    const u = new Float64Array(nodeCount);
    for (let i = 0; i < size; i++) {
      const isBubble = i >= firstBubble;
      u.fill(0);
      if (isBubble) {
        u.set(loads[i - firstBubble]);
        eliminateLoad(stiffness, start, nodeCount, boundaryCount, u, start);
      }
      for (let j = 0; j < boundaryCount; j++) u[j] = matrix[j * size + i];
      substituteBack(stiffness, start, nodeCount, boundaryCount, u);
      const height = isBubble ? largestMagnitude(u) : 1;
      for (let j = boundaryCount; j < nodeCount; j++) matrix[j * size + i] = u[j] / height;
    }
    return matrix;
  }

  /**
   * The interior rows of the stiffness matrix, as a packed lower triangle, and of each source's load. Sources are
   * centred on `centre`.
   */
  private assemble(map: CellMap, toFrame: ToFrame, centre: Point): { stiffness: Float64Array; loads: Float64Array[] } {
    const { sourceExponents, table, rule } = this;
    const { jacobians, points } = map;
    const nodeCount = this.parent.size;
    const boundaryCount = this.parent.skeleton.length;
    const stiffness = new Float64Array(packedSize(nodeCount));
    const loads = slices(sourceExponents.length, nodeCount);
    const gradients = new Float64Array(2 * nodeCount);
    rule.weights.forEach((weight, q) => {
      const [xXi, yXi] = toFrame(jacobians[4 * q], jacobians[4 * q + 2]);
      const [xEta, yEta] = toFrame(jacobians[4 * q + 1], jacobians[4 * q + 3]);
      const determinant = xXi * yEta - xEta * yXi;
      // Each gradient carries the root of the quadrature weight, so that products of two need no further factor.
      const scale = Math.sqrt(weight / determinant);
      for (let node = 0; node < nodeCount; node++) {
        const k = 3 * (q * nodeCount + node);
        gradients[2 * node] = scale * (yEta * table[k + 1] - yXi * table[k + 2]);
        gradients[2 * node + 1] = scale * (xXi * table[k + 2] - xEta * table[k + 1]);
      }
      addGradientProducts(gradients, boundaryCount, stiffness);

      const [x, y] = toFrame(points[2 * q] - centre[0], points[2 * q + 1] - centre[1]);
      sourceExponents.forEach(({ i, j }, source) => {
        const weightedSource = weight * determinant * x ** i * y ** j;
        for (let node = boundaryCount; node < nodeCount; node++) {
          loads[source][node] += weightedSource * table[3 * (q * nodeCount + node)];
        }
      });
    });
    return { stiffness, loads };
  }
}

/** A text that is equal for similar straight cells. Their first two corners are (0, 0) and (1, 0) in the frame. */
function shapeKey(corners: readonly Point[], toFrame: ToFrame): string {
  const [originX, originY] = corners[0];
  const coordinates = corners.slice(2).flatMap(([x, y]) => toFrame(x - originX, y - originY));
  return String(coordinates.map((coordinate) => Math.round(coordinate * 10 ** SHAPE_DECIMALS)));
}

/** Adds ∇Nᵢ·∇Nⱼ to the rows of a packed lower triangle, from `firstRow` on. `gradients` holds pairs of x and y. */
function addGradientProducts(gradients: Float64Array, firstRow: number, matrix: Float64Array): void {
  let k = packedSize(firstRow);
  for (let i = 2 * firstRow; i < gradients.length; i += 2) {
    for (let j = 0; j <= i; j += 2) matrix[k++] += gradients[i] * gradients[j] + gradients[i + 1] * gradients[j + 1];
  }
}

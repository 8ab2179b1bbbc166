// The tensor products of B-splines on the mesh of a square, a rectangle or an L-shape. Its cells are rectangles that
// run row by row from the lower left, and no row is longer than the one below it. The functions are numbered likewise.
// Column i and row j count from 0.

import { InputError } from '../../base/errors.js';
import { edgesOf } from '../../core/mesh/edges.js';
import {
  cellCount,
  cellOfFacet,
  cornerPoints,
  facetOf,
  isCurved,
  kindOf,
  sideOfFacet,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import type { Spline } from '../element.js';
import { sidesOf } from '../functions/pieces.js';
import { SplineAxis } from './axis.js';

/** Where the gradient of a solution may jump. Splines are merely continuous across the lines of the grid there. */
export interface Kinks {
  /** The line along each of these edges. */
  readonly edges: readonly number[];
  /** Both lines through each of these vertices. */
  readonly vertices: readonly number[];
}

/** A side with a smaller slope against an axis misses it only by round-off. */
const MAX_SLOPE = 1e-9;

/** A facet, as an interval of the axis along which it runs. */
interface FacetOnAxis {
  readonly axis: number;
  readonly interval: number;
  /** The line of the other axis on which it lies. */
  readonly line: number;
  /** Whether it runs against its axis. */
  readonly isBackward: boolean;
}

export class SplineGrid {
  /** The splines along x and along y. */
  readonly axes: readonly [SplineAxis, SplineAxis];
  /** For each row of cells, its first cell; and last the number of cells. */
  readonly cellRowStart: Int32Array;
  /** For each row of functions, its first dof; and last the number of dofs. */
  readonly dofRowStart: Int32Array;
  private readonly rowOfCell: Int32Array;

  /** Throws an `InputError` if the mesh is no such grid. `name` is that of the basis. */
  constructor(mesh: Mesh, name: string, { degree, continuity }: Spline, kinks: Kinks = { edges: [], vertices: [] }) {
    const { lines, cellRowStart } = readGrid(mesh, name);
    const widthOf = (j: number): number => cellRowStart[j + 1] - cellRowStart[j];
    const rows = cellRowStart.length - 1;
    this.cellRowStart = cellRowStart;
    this.rowOfCell = new Int32Array(cellCount(mesh));
    for (let j = 0; j < rows; j++) this.rowOfCell.fill(j, cellRowStart[j], cellRowStart[j + 1]);

    const continuities = lines.map(({ length }) => new Int32Array(length).fill(continuity));
    const lineAt = lines.map(
      (coordinates) => new Map(Array.from(coordinates, (coordinate, line) => [coordinate, line])),
    );
    const breakAt = (vertex: number, axis: number): void => {
      continuities[axis][Number(lineAt[axis].get(mesh.points[2 * vertex + axis]))] = 0;
    };
    for (const vertex of kinks.vertices) for (const axis of [0, 1]) breakAt(vertex, axis);
    for (const edge of kinks.edges) {
      const [from, to] = edgesOf(mesh).ends(edge);
      breakAt(from, mesh.points[2 * from] === mesh.points[2 * to] ? 0 : 1);
    }
    // The two sides of an L-shape's notch lie on lines that go on through the domain.
    for (let j = 1; j < rows; j++) {
      if (widthOf(j) === widthOf(j - 1)) continue;
      continuities[0][widthOf(j)] = 0;
      continuities[1][j] = 0;
    }
    const alongX = new SplineAxis(lines[0], degree, continuities[0]);
    // Equal axes are one object, so that what is worked out for it is worked out once.
    const areEqual = [lines, continuities].every(([ofX, ofY]) => String(ofX) === String(ofY));
    const alongY = areEqual ? alongX : new SplineAxis(lines[1], degree, continuities[1]);
    this.axes = [alongX, alongY];

    // A row of functions is as long as the lowest row of cells that it reaches.
    this.dofRowStart = new Int32Array(alongY.size + 1);
    let lowestRow = 0;
    for (let row = 0; row < alongY.size; row++) {
      while (alongY.firstFunction[lowestRow] + degree < row) lowestRow++;
      this.dofRowStart[row + 1] = this.dofRowStart[row] + alongX.functionAtBreak(widthOf(lowestRow)) + 1;
    }
  }

  get dofs(): number {
    return this.dofRowStart[this.dofRowStart.length - 1];
  }

  /** A facet as an interval of one axis. The sides 0 and 2 of a cell run along x, and 1 and 2 lie on its far lines. */
  placeOf(facet: number): FacetOnAxis {
    const cell = cellOfFacet(facet);
    const side = sideOfFacet(facet);
    const axis = side % 2;
    const line = this.intervalOf(cell, 1 - axis) + (side === 1 || side === 2 ? 1 : 0);
    return { axis, interval: this.intervalOf(cell, axis), line, isBackward: side >= 2 };
  }

  /** Whether the splines are merely continuous across the line of a facet, or end there. */
  breaksAt(facet: number): boolean {
    const { axis, line } = this.placeOf(facet);
    return this.axes[1 - axis].isBreak(line);
  }

  /** The interval of a cell along an axis, which is its column or its row. */
  intervalOf(cell: number, axis: number): number {
    const row = this.rowOfCell[cell];
    return axis === 0 ? cell - this.cellRowStart[row] : row;
  }
}

/** The coordinates of the lines along x and along y, and the first cell of each row. */
function readGrid(mesh: Mesh, name: string): { lines: Float64Array[]; cellRowStart: Int32Array } {
  const { points, corners } = mesh;
  const xs = [points[2 * corners[0]]];
  const ys = [points[2 * corners[0] + 1]];
  const rowStart: number[] = [];
  const isAt = (facet: number, i: number, j: number): boolean =>
    points[2 * corners[facet]] === xs[i] && points[2 * corners[facet] + 1] === ys[j];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const first = facetOf(cell, 0);
    if (kindOf(mesh, cell) !== 'quad' || isCurved(mesh, cell)) throw noGridError(mesh, name, cell);
    if (points[2 * corners[first]] === xs[0]) {
      rowStart.push(cell);
      ys.push(points[2 * corners[first + 3] + 1]);
    }
    const j = rowStart.length - 1;
    const i = cell - rowStart[j];
    if (j === 0) xs.push(points[2 * corners[first + 1]]);
    const liesOnLines =
      isAt(first, i, j) && isAt(first + 1, i + 1, j) && isAt(first + 2, i + 1, j + 1) && isAt(first + 3, i, j + 1);
    const joinsLeft = i === 0 || (corners[first] === corners[first - 3] && corners[first + 3] === corners[first - 2]);
    const below = j === 0 ? 0 : facetOf(rowStart[j - 1] + i, 0);
    const joinsBelow = j === 0 || (corners[first] === corners[below + 3] && corners[first + 1] === corners[below + 2]);
    if (!(liesOnLines && joinsLeft && joinsBelow && xs[i + 1] > xs[i])) throw noGridError(mesh, name, cell);
  }
  return {
    lines: [Float64Array.from(xs), Float64Array.from(ys)],
    cellRowStart: Int32Array.from([...rowStart, cellCount(mesh)]),
  };
}

function noGridError(mesh: Mesh, name: string, cell: number): InputError {
  const corners = cornerPoints(mesh, cell);
  const isAlongAxis = ([a, b]: readonly Point[]): boolean =>
    Math.min(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1])) <= MAX_SLOPE * distanceBetween(a, b);
  const isRectangle = corners.length === 4 && !isCurved(mesh, cell) && sidesOf(corners).every(isAlongAxis);
  const fault = isRectangle ? 'does not belong to that of a built-in shape' : 'is no rectangle along the axes';
  return new InputError(
    `${name}: splines are products of functions of x and of y, so they need a grid, but the cell at ` +
      `${pointInCellText(mesh, cell)} ${fault}. Use the shape square, rectangle or l-shape with no distortion, ` +
      'or a basis such as lagrange.',
  );
}

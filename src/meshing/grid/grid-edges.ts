import { groupBy } from '../../base/arrays.js';
import { declareEdges, Edges, SearchedEdges } from '../../core/mesh/edges.js';
import { facetOf, type Mesh, type SquareGrid } from '../../core/mesh/mesh.js';
import { centreOf } from '../../core/mesh/point.js';
import type { EdgeNumbers } from '../../core/numbering.js';
import { equalRows, Progressions } from './progressions.js';

/** Of the rows of one width, the third and fourth show how the numbers go on, once the fifth has met their edges. */
const NUMBERED_ROWS = 5;

/** Tags a mesh as a regular grid, whose edges then need no search. */
export function asGrid(mesh: Mesh, grid: SquareGrid): Mesh {
  const tagged = { ...mesh, grid };
  declareEdges(tagged, new GridEdges(tagged, grid));
  return tagged;
}

/**
 * The edges of a regular grid, with the numbers that a search would give them. A facet is one side of one cell,
 * numbered 4·cell + side, and its twin is the other facet of the same edge. An earlier twin lies in the same square,
 * the square to the left or the square below, so it is a known number of facets back. Only a few rows are numbered so,
 * and the others are extrapolated when they are needed.
 */
export class GridEdges extends Edges {
  count = 0;
  /** These arrays leave the skipped rows unfilled until `filledBelow` is called, and `at` computes a single entry. */
  private readonly edgeOfFacet: Progressions;
  private readonly firstFacets: Progressions;
  private readonly secondFacets: Progressions;
  private boundary?: number[];
  private boundaryByStart?: Map<number, number[]>;
  private searched?: SearchedEdges;

  constructor(mesh: Mesh, grid: SquareGrid) {
    super(mesh);
    this.edgeOfFacet = new Progressions(mesh.corners.length);
    this.firstFacets = new Progressions(mesh.corners.length);
    this.secondFacets = new Progressions(mesh.corners.length);
    this.numberRows(grid);
  }

  get ofFacet(): Int32Array {
    return this.edgeOfFacet.filledBelow();
  }

  get firstFacet(): Int32Array {
    return this.firstFacets.filledBelow();
  }

  get secondFacet(): Int32Array {
    return this.secondFacets.filledBelow();
  }

  /** What the numbering of dofs needs, with the arrays filled only for the cells below `endCell`. */
  ofCellsBelow(endCell: number): EdgeNumbers {
    const ofFacet = this.edgeOfFacet.filledBelow(4 * endCell);
    const lastEdge = Math.max(...ofFacet.subarray(4 * endCell - 4, 4 * endCell));
    return { count: this.count, ofFacet, firstFacet: this.firstFacets.filledBelow(lastEdge + 1) };
  }

  between(a: number, b: number): number {
    this.boundaryByStart ??= groupBy(this.onBoundary(), (edge) => this.from(edge));
    const onBoundary =
      this.boundaryByStart.get(a)?.find((edge) => this.to(edge) === b) ??
      this.boundaryByStart.get(b)?.find((edge) => this.to(edge) === a);
    if (onBoundary !== undefined) return onBoundary;
    this.searched ??= new SearchedEdges(this.mesh);
    return this.searched.between(a, b);
  }

  onBoundary(): readonly number[] {
    this.boundary ??= this.secondFacets.indicesOfMinusOne(this.count);
    return this.boundary;
  }

  override edgeOf(facet: number): number {
    return this.edgeOfFacet.at(facet);
  }

  override facets(edge: number): number[] {
    const second = this.secondFacets.at(edge);
    return second < 0 ? [this.firstFacetOf(edge)] : [this.firstFacetOf(edge), second];
  }

  protected override firstFacetOf(edge: number): number {
    return this.firstFacets.at(edge);
  }

  private numberRows({ widths, pieces }: SquareGrid): void {
    // `widths` counts the squares in each row, and `pieces` are the cells of one square.
    const square = facetsOfSquare(pieces);
    const facets = Int32Array.from(square, ({ facet }) => facet);
    const stride = 4 * pieces.length;
    let rowStart = 0;
    const numberRow = (row: number): void => {
      const widthBelow = widths[row - 1] ?? 0;
      const rowEnd = rowStart + stride * widths[row];
      // The first square of a row has none to its left, and each of the others has one, a single square back.
      this.numberSquares(rowStart, rowStart + stride, stride, facets, twinDistances(square, stride, 0, widthBelow));
      this.numberSquares(rowStart + stride, rowEnd, stride, facets, twinDistances(square, stride, 1, widthBelow));
      rowStart = rowEnd;
    };
    for (const { first, end, width } of equalRows(widths)) {
      // The last row of a width is numbered too, since its upper edges may be on the boundary.
      const skippedRows = Math.max(0, end - 1 - first - NUMBERED_ROWS);
      let countBeforeRow = 0;
      for (let row = first; row < end - 1 - skippedRows; row++) {
        countBeforeRow = this.count;
        numberRow(row);
      }
      const edgesPerRow = this.count - countBeforeRow;
      const facetsPerRow = stride * width;
      this.edgeOfFacet.defer(rowStart, rowStart + skippedRows * facetsPerRow, facetsPerRow);
      this.firstFacets.defer(this.count, this.count + skippedRows * edgesPerRow, edgesPerRow);
      rowStart += skippedRows * facetsPerRow;
      this.count += skippedRows * edgesPerRow;
      // A row's upper edges get their second facets from the next row, so these are deferred from one row earlier.
      if (skippedRows > 0) this.secondFacets.defer(countBeforeRow, this.count, edgesPerRow);
      numberRow(end - 1);
    }
  }

  /** Numbers the facets from `first` to below `end`, of which each square takes up `stride` numbers. */
  private numberSquares(first: number, end: number, stride: number, facets: Int32Array, distances: Int32Array): void {
    const ofFacet = this.edgeOfFacet.entries;
    const firstFacet = this.firstFacets.entries;
    const secondFacet = this.secondFacets.entries;
    for (let squareStart = first; squareStart < end; squareStart += stride) {
      for (let k = 0; k < facets.length; k++) {
        const facet = squareStart + facets[k];
        if (distances[k] > 0) {
          ofFacet[facet] = this.edgeOfFacet.at(facet - distances[k]);
          secondFacet[ofFacet[facet]] = facet;
        } else {
          const edge = this.count++;
          ofFacet[facet] = edge;
          firstFacet[edge] = facet;
          secondFacet[edge] = -1;
        }
      }
    }
  }
}

/** A facet of the first square, with its midpoint in the unit square. */
interface SquareFacet {
  readonly facet: number;
  readonly x: number;
  readonly y: number;
}

function facetsOfSquare(pieces: SquareGrid['pieces']): SquareFacet[] {
  return pieces.flatMap((corners, cell) =>
    corners.map((corner, side) => {
      const [x, y] = centreOf([corner, corners[(side + 1) % corners.length]]);
      return { facet: facetOf(cell, side), x, y };
    }),
  );
}

/**
 * For each facet of a square, how many facets back its twin is, or 0 if it is the first to reach its edge. The squares
 * to the left and below are `toLeft` and `toBelow` squares back, where 0 means that there is none.
 */
function twinDistances(square: readonly SquareFacet[], stride: number, toLeft: number, toBelow: number): Int32Array {
  const facetAt = (x: number, y: number): number => Number(square.find((twin) => twin.x === x && twin.y === y)?.facet);
  return Int32Array.from(square, ({ facet, x, y }) => {
    if (x === 0) return toLeft > 0 ? toLeft * stride + facet - facetAt(1, y) : 0;
    if (y === 0) return toBelow > 0 ? toBelow * stride + facet - facetAt(x, 1) : 0;
    return facet - facetAt(x, y);
  });
}

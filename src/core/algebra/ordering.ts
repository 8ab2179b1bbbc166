import type { SparseMatrix } from './sparse.js';

/** A part, which is a set of rows still to be ordered, is not divided if it has this few. It can cause little fill. */
const MAX_LEAF_ROWS = 12;

/**
 * An order of elimination that keeps the Cholesky factor sparse: `order[k]` is the row that comes k-th. It is found by
 * automatic nested dissection (George and Liu, 1978). In the graph of the matrix, the middle level of a breadth-first
 * search separates a part into two, and is numbered after both. Each of the two is then treated in the same way. The
 * pattern of the matrix must be symmetric.
 */
export function nestedDissection(matrix: SparseMatrix): Int32Array {
  const order = Int32Array.from({ length: matrix.rows }, (_, row) => row);
  const search = new BreadthFirstSearch(matrix);
  const { queue, levelOf } = search;
  // Each part that is still to be ordered is a range of `order`.
  const parts = [{ first: 0, end: matrix.rows }];
  for (let part = parts.pop(); part; part = parts.pop()) {
    const { first, end } = part;
    if (end - first <= MAX_LEAF_ROWS) continue;

    search.restrictTo(order, first, end);
    let reached = search.visitFrom(order[first], first);
    if (reached < end) {
      // The part is not connected, so each of its components becomes a part.
      parts.push({ first, end: reached });
      for (let k = first; k < end; k++) {
        if (!search.isUnvisited(order[k])) continue;
        const componentEnd = search.visitFrom(order[k], reached);
        parts.push({ first: reached, end: componentEnd });
        reached = componentEnd;
      }
      order.set(queue.subarray(first, end), first);
      continue;
    }

    // A second search, from the far end of the first, gives more levels and so narrower ones.
    search.startAgain();
    search.visitFrom(queue[end - 1], first);
    // The level of the median row is taken, unless it is the last level, which would separate nothing.
    const middleLevel = Math.min(levelOf[queue[(first + end) >> 1]], levelOf[queue[end - 1]] - 1);
    let next = first;
    let separatorStart = end;
    for (let k = first; k < end; k++) {
      const row = queue[k];
      if (levelOf[row] === middleLevel && search.touchesNextLevel(row)) order[--separatorStart] = row;
      else order[next++] = row;
    }
    // What is left has come apart, and the next pass finds its components. With under three levels it is left as it is.
    if (middleLevel > 0) parts.push({ first, end: separatorStart });
  }
  return order;
}

/** Breadth-first searches within one part of the graph of a matrix at a time. */
class BreadthFirstSearch {
  /** The rows in the order of their visits. */
  readonly queue: Int32Array;
  /** The distance of each visited row from the root of its search. */
  readonly levelOf: Int32Array;
  /** A row of the part has the mark `unvisited`, or 1 more once it is visited. All other rows have lower marks. */
  private readonly marks: Int32Array;
  private unvisited = 0;

  constructor(private readonly matrix: SparseMatrix) {
    this.queue = new Int32Array(matrix.rows);
    this.levelOf = new Int32Array(matrix.rows);
    this.marks = new Int32Array(matrix.rows);
  }

  /** Makes a range of `rows` the part to be searched. */
  restrictTo(rows: Int32Array, first: number, end: number): void {
    this.unvisited += 2;
    for (let k = first; k < end; k++) this.marks[rows[k]] = this.unvisited;
  }

  /** Makes the visited rows unvisited again. */
  startAgain(): void {
    this.unvisited++;
  }

  isUnvisited(row: number): boolean {
    return this.marks[row] === this.unvisited;
  }

  /**
   * Visits the component of `root`. It writes its rows into `queue` from `first` on, and gives the place after the
   * last.
   */
  visitFrom(root: number, first: number): number {
    const { queue, levelOf, marks, unvisited } = this;
    const { rowStart, columnIndex } = this.matrix;
    levelOf[root] = 0;
    marks[root]++;
    queue[first] = root;
    let end = first + 1;
    for (let head = first; head < end; head++) {
      const row = queue[head];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const neighbour = columnIndex[k];
        if (marks[neighbour] !== unvisited) continue;
        marks[neighbour]++;
        levelOf[neighbour] = levelOf[row] + 1;
        queue[end++] = neighbour;
      }
    }
    return end;
  }

  /** Whether a visited row has a neighbour in its part that is further from the root. Only such rows separate. */
  touchesNextLevel(row: number): boolean {
    const { levelOf, marks } = this;
    const { rowStart, columnIndex } = this.matrix;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (marks[columnIndex[k]] === marks[row] && levelOf[columnIndex[k]] > levelOf[row]) return true;
    }
    return false;
  }
}

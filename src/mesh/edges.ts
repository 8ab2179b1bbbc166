import { cornerCount, forEachStretch, vertexCount, type Mesh, type SquareGrid } from './mesh.js';

const cache = new WeakMap<Mesh, Edges>();

export function edgesOf(mesh: Mesh): Edges {
  const edges = cache.get(mesh) ?? new Edges(mesh);
  cache.set(mesh, edges);
  return edges;
}

/** The edges at each vertex whose other end has a higher number, as linked lists. */
interface EdgeLists {
  readonly head: Int32Array;
  readonly next: Int32Array;
  readonly higherEnd: Int32Array;
}

/** The edges of a mesh. A side is one cell's view of an edge, and has the number 4·cell + s. */
export class Edges {
  count = 0;
  /** For each side, its edge. */
  readonly ofSide: Int32Array;
  /** For each edge, the side that first met it, which gives the edge its direction. */
  readonly firstSide: Int32Array;
  /** For each edge, the side of the other cell, or −1 on the boundary. */
  readonly secondSide: Int32Array;
  private lists?: EdgeLists;
  private boundary?: number[];
  /** On a grid, whose edges need no search: those on the boundary, by their ends. */
  private byEnds?: Map<string, number>;

  constructor(private readonly mesh: Mesh) {
    this.ofSide = new Int32Array(mesh.corners.length);
    this.firstSide = new Int32Array(mesh.corners.length);
    this.secondSide = new Int32Array(mesh.corners.length);
    if (mesh.grid) this.numberOnGrid(mesh.grid);
    else this.lists = this.numberBySearch();
  }

  /** The edge that joins two vertices, or −1. */
  between(a: number, b: number): number {
    if (!this.lists) {
      this.byEnds ??= new Map(this.onBoundary().map((edge) => [`${this.from(edge)} ${this.to(edge)}`, edge]));
      const outer = this.byEnds.get(`${a} ${b}`) ?? this.byEnds.get(`${b} ${a}`);
      if (outer !== undefined) return outer;
    }
    const { head, next, higherEnd } = (this.lists ??= this.numberBySearch());
    let edge = head[Math.min(a, b)];
    while (edge >= 0 && higherEnd[edge] !== Math.max(a, b)) edge = next[edge];
    return edge;
  }

  from(edge: number): number {
    return this.mesh.corners[this.firstSide[edge]];
  }

  to(edge: number): number {
    const side = this.firstSide[edge];
    return this.mesh.corners[(side & ~3) + (((side & 3) + 1) % cornerCount(this.mesh, side >> 2))];
  }

  /** The one or two sides of an edge. */
  sides(edge: number): number[] {
    return [this.firstSide[edge], this.secondSide[edge]].filter((side) => side >= 0);
  }

  onBoundary(): readonly number[] {
    if (this.boundary) return this.boundary;
    const sides = this.secondSide.subarray(0, this.count);
    const found: number[] = [];
    for (let edge = sides.indexOf(-1); edge >= 0; edge = sides.indexOf(-1, edge + 1)) found.push(edge);
    return (this.boundary = found);
  }

  private numberBySearch(): EdgeLists {
    const { mesh, ofSide, firstSide, secondSide } = this;
    const { corners } = mesh;
    const head = new Int32Array(vertexCount(mesh)).fill(-1);
    const [next, higherEnd] = [new Int32Array(corners.length), new Int32Array(corners.length)];
    this.count = 0;
    forEachStretch(mesh, (first, stop, kind) => {
      const sides = kind === 'quad' ? 4 : 3;
      let { count } = this;
      for (let cell = first; cell < stop; cell++) {
        for (let side = 4 * cell, end = side + sides; side < end; side++) {
          const from = corners[side];
          const to = corners[side + 1 < end ? side + 1 : 4 * cell];
          const low = from < to ? from : to;
          const high = from < to ? to : from;
          let edge = head[low];
          while (edge >= 0 && higherEnd[edge] !== high) edge = next[edge];
          if (edge < 0) {
            edge = count++;
            firstSide[edge] = side;
            secondSide[edge] = -1;
            higherEnd[edge] = high;
            next[edge] = head[low];
            head[low] = edge;
          } else secondSide[edge] = side;
          ofSide[side] = edge;
        }
      }
      this.count = count;
    });
    return { head, next, higherEnd };
  }

  /** The same numbers as a search gives, since an edge is met first in the same square, the one before, or below. */
  private numberOnGrid({ widths, pieces }: SquareGrid): void {
    const stride = 4 * pieces.length;
    const sides = pieces.flatMap((piece, p) =>
      piece.map(([x, y], s) => ({
        side: 4 * p + s,
        x: (x + piece[(s + 1) % piece.length][0]) / 2,
        y: (y + piece[(s + 1) % piece.length][1]) / 2,
      })),
    );
    const own = Int32Array.from(sides, ({ side }) => side);
    /** How many sides back each side's twin is; 0 if it has none yet. */
    const lags = (hasLeft: boolean, widthBelow: number): Int32Array =>
      Int32Array.from(sides, ({ side, x, y }) => {
        const squaresBack = x === 0 ? Number(hasLeft) : y === 0 ? widthBelow : 0;
        const twin = sides.find((other) => other.x === (x || 1) && other.y === (y || 1)) ?? { side };
        return squaresBack === 0 && x * y === 0 ? 0 : squaresBack * stride + side - twin.side;
      });
    let first = 0;
    widths.forEach((width, j) => {
      this.numberSquares(first, first + stride, stride, own, lags(false, widths[j - 1] ?? 0));
      this.numberSquares(first + stride, (first += stride * width), stride, own, lags(true, widths[j - 1] ?? 0));
    });
  }

  private numberSquares(first: number, end: number, stride: number, own: Int32Array, lags: Int32Array): void {
    const { ofSide, firstSide, secondSide } = this;
    let { count } = this;
    for (let square = first; square < end; square += stride) {
      for (let k = 0; k < own.length; k++) {
        const side = square + own[k];
        const edge = (ofSide[side] = lags[k] > 0 ? ofSide[side - lags[k]] : count++);
        secondSide[edge] = lags[k] > 0 ? side : -1;
        if (lags[k] === 0) firstSide[edge] = side;
      }
    }
    this.count = count;
  }
}

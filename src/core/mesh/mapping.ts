import { largestMagnitude } from '../../base/arrays.js';
import { Bender } from './bends.js';
import { cornerPoints, cornerVertices, kindOf, singleCell, type Arcs, type Mesh } from './mesh.js';
import { packPoints, type Point } from './point.js';
import { lattice, type CellKind } from './reference-cell.js';

/** Where s + t is 1 but for this round-off, a point is mapped from that side's ends alone, so as to stay on it. */
const ON_HYPOTENUSE = 1e-15;

/** Takes fixed points of the reference cell to any cell of that kind. Each `reinit` overwrites the arrays. */
export class CellMap {
  readonly count: number;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** ∂x/∂ξ, ∂x/∂η, ∂y/∂ξ and ∂y/∂η at each point. */
  readonly jacobians: Float64Array;
  private curved?: Float64Array;
  private bender?: Bender;

  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    private readonly reference: Float64Array,
  ) {
    this.count = reference.length >> 1;
    this.points = new Float64Array(2 * this.count);
    this.jacobians = new Float64Array(4 * this.count);
  }

  reinit(cell: number): void {
    const { curves } = this.mesh;
    const isBent = curves !== undefined && curves.start[cell] >= 0;
    if (isBent && 'nodes' in curves) return this.mapCurved(curves.order, curves.nodes, curves.start[cell]);
    if (this.kind === 'quad') this.mapQuad(cell);
    else this.mapTriangle(cell);
    if (!isBent) return;
    (this.bender ??= new Bender(this.mesh, this.kind, this.reference, this.points, this.jacobians)).bend(
      cell,
      curves as Arcs,
    );
  }

  /** To be called after the caller has changed the reference points. */
  referenceMoved(): void {
    this.curved = undefined;
  }

  // Both straight maps are written so that a point on a side parallel to an axis keeps that side's coordinate
  // exactly: formulas such as x^0.6 or atan2(y, x) are undefined, or jump, just beyond it.
  private mapTriangle(cell: number): void {
    const { reference, points, jacobians, count } = this;
    const { points: vertices, corners } = this.mesh;
    for (let axis = 0; axis < 2; axis++) {
      const a = vertices[2 * corners[4 * cell] + axis];
      const b = vertices[2 * corners[4 * cell + 1] + axis];
      const c = vertices[2 * corners[4 * cell + 2] + axis];
      for (let q = 0; q < count; q++) {
        const s = reference[2 * q];
        const t = reference[2 * q + 1];
        if (Math.abs(s + t - 1) < ON_HYPOTENUSE) points[2 * q + axis] = t === 1 ? c : b + t * (c - b);
        else points[2 * q + axis] = a + s * (b - a) + t * (c - a);
        jacobians[4 * q + 2 * axis] = b - a;
        jacobians[4 * q + 2 * axis + 1] = c - a;
      }
    }
  }

  private mapQuad(cell: number): void {
    const { reference, points, jacobians, count } = this;
    const { points: vertices, corners } = this.mesh;
    for (let axis = 0; axis < 2; axis++) {
      const a = vertices[2 * corners[4 * cell] + axis];
      const b = vertices[2 * corners[4 * cell + 1] + axis];
      const c = vertices[2 * corners[4 * cell + 2] + axis];
      const d = vertices[2 * corners[4 * cell + 3] + axis];
      const twist = c - d - (b - a);
      for (let q = 0; q < count; q++) {
        const s = (reference[2 * q] + 1) / 2;
        const t = (reference[2 * q + 1] + 1) / 2;
        const lower = s === 1 ? b : a + s * (b - a);
        const upper = s === 1 ? c : d + s * (c - d);
        points[2 * q + axis] = t === 1 ? upper : lower + t * (upper - lower);
        jacobians[4 * q + 2 * axis] = (b - a + t * twist) / 2;
        jacobians[4 * q + 2 * axis + 1] = (d - a + s * twist) / 2;
      }
    }
  }

  private mapCurved(order: number, nodes: Float64Array, start: number): void {
    const { points, jacobians, count } = this;
    const shapes = (this.curved ??= latticeShapes(this.kind, order, this.reference));
    const size = shapes.length / (3 * count);
    for (let q = 0; q < count; q++) {
      for (let axis = 0; axis < 2; axis++) {
        const origin = nodes[start + axis];
        let value = 0;
        let alongXi = 0;
        let alongEta = 0;
        for (let i = 0, k = 3 * size * q; i < size; i++, k += 3) {
          const coordinate = nodes[start + 2 * i + axis] - origin;
          value += shapes[k] * coordinate;
          alongXi += shapes[k + 1] * coordinate;
          alongEta += shapes[k + 2] * coordinate;
        }
        points[2 * q + axis] = origin + value;
        jacobians[4 * q + 2 * axis] = alongXi;
        jacobians[4 * q + 2 * axis + 1] = alongEta;
      }
    }
  }
}

/**
 * The round-off in a cell's coordinates, as a share of its extent: how finely the place of a point in it can be told.
 */
export function precisionIn(mesh: Mesh, cell: number): number {
  const corners = cornerVertices(mesh, cell);
  const shares = [0, 1].map((axis) => {
    const values = corners.map((vertex) => mesh.points[2 * vertex + axis]);
    return largestMagnitude(values) / (Math.max(...values) - Math.min(...values));
  });
  return Number.EPSILON * Math.max(1, ...shares);
}

/** The images of some reference points, less the cell's first corner. They keep their digits however small the cell. */
export function mapFromCorner(mesh: Mesh, cell: number, reference: Float64Array): Float64Array {
  const kind = kindOf(mesh, cell);
  const given = cornerPoints(mesh, cell);
  const fromCorner = (value: number, k: number): number => value - given[0][k & 1];
  let curves = mesh.curves && { ...mesh.curves, start: mesh.curves.start.subarray(cell, cell + 1) };
  if (curves && 'nodes' in curves && curves.start[0] >= 0) {
    const own = curves.nodes.subarray(curves.start[0], curves.start[0] + 2 * lattice(kind, curves.order).length);
    curves = { ...curves, start: Int32Array.of(0), nodes: own.map(fromCorner) };
  }
  const alone = { ...singleCell(given), points: packPoints(given).map(fromCorner), curves };
  const map = new CellMap(alone, kind, reference);
  map.reinit(0);
  return map.points;
}

/** Writes the outward unit normal at a point of a facet. Gives the facet's length there for each unit of its share. */
export function outwardNormal({ jacobians }: CellMap, tangent: Point, q: number, normals: Float64Array): number {
  const dx = jacobians[4 * q] * tangent[0] + jacobians[4 * q + 1] * tangent[1];
  const dy = jacobians[4 * q + 2] * tangent[0] + jacobians[4 * q + 3] * tangent[1];
  const length = Math.sqrt(dx * dx + dy * dy);
  normals[2 * q] = dy / length;
  normals[2 * q + 1] = -dx / length;
  return length;
}

export function determinantAt(jacobians: Float64Array, q: number): number {
  return jacobians[4 * q] * jacobians[4 * q + 3] - jacobians[4 * q + 1] * jacobians[4 * q + 2];
}

/** Value and gradient of the Lagrange functions of `lattice(kind, order)`, as products of linear factors. */
export function latticeShapes(kind: CellKind, order: number, reference: Float64Array): Float64Array {
  // prettier-ignore
  const sideDistances = kind === 'quad'
    ? [[0.5, 0.5, 0], [0.5, -0.5, 0], [0.5, 0, 0.5], [0.5, 0, -0.5]]
    : [[0, 1, 0], [0, 0, 1], [1, -1, -1]];
  const nodes = lattice(kind, order);
  const shapes: number[] = [];
  for (let q = 0; q < reference.length; q += 2) {
    for (const [nodeX, nodeY] of nodes) {
      let value = 1;
      let dx = 0;
      let dy = 0;
      for (const [c, cx, cy] of sideDistances) {
        const steps = Math.round(order * (c + cx * nodeX + cy * nodeY));
        const distance = order * (c + cx * reference[q] + cy * reference[q + 1]);
        for (let k = 0; k < steps; k++) {
          const factor = (distance - k) / (steps - k);
          const slope = order / (steps - k);
          [value, dx, dy] = [value * factor, dx * factor + value * slope * cx, dy * factor + value * slope * cy];
        }
      }
      shapes.push(value, dx, dy);
    }
  }
  return Float64Array.from(shapes);
}

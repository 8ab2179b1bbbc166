// The map from the reference cell to a cell of the mesh.

import { ArcBlender } from './arcs.js';
import type { Mesh } from './mesh.js';
import type { Point } from './point.js';
import { lattice, type CellKind } from './reference-cell.js';

/** A point with ξ + η this near to 1 is mapped from the ends of the hypotenuse alone, so that it stays on that side. */
const HYPOTENUSE_TOLERANCE = 1e-15;

/**
 * Maps fixed points of the reference cell to any cell of that kind. The map is affine on a straight triangle, bilinear
 * on a straight quadrilateral, and isoparametric or blended on a curved cell. Each `reinit` overwrites the arrays.
 */
export class CellMap {
  /** The number of points. */
  readonly count: number;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** The Jacobian J at each point: ∂x/∂ξ, ∂x/∂η, ∂y/∂ξ and ∂y/∂η. */
  readonly jacobians: Float64Array;
  /** The shape functions of isoparametric cells at the reference points, as `latticeShapes` lays them out. */
  private geometryShapes?: Float64Array;
  /** Adds the exact arcs of a cell to its straight map. */
  private blender?: ArcBlender;

  /** `reference` holds ξ and η of each point. */
  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    readonly reference: Float64Array,
  ) {
    this.count = reference.length >> 1;
    this.points = new Float64Array(2 * this.count);
    this.jacobians = new Float64Array(4 * this.count);
  }

  /** Fills `points` and `jacobians` for a cell, which must be of this map's kind. */
  reinit(cell: number): void {
    const { curves } = this.mesh;
    if (curves === undefined || curves.start[cell] < 0) {
      this.mapStraight(cell);
    } else if ('nodes' in curves) {
      this.mapIsoparametric(curves.order, curves.nodes, curves.start[cell]);
    } else {
      this.mapStraight(cell);
      this.blender ??= new ArcBlender(this.mesh, this.kind, this.reference, this.points, this.jacobians);
      this.blender.addBends(cell, curves);
    }
  }

  /** A caller that changes the reference points in place, as Newton's method does, must call this before `reinit`. */
  referenceMoved(): void {
    this.geometryShapes = undefined;
  }

  /**
   * Both straight maps are written so that a point on a side that is parallel to an axis keeps that side's coordinate
   * exactly. Formulas such as x^0.6 or atan2(y, x) are undefined, or jump, just beyond such a side.
   */
  private mapStraight(cell: number): void {
    if (this.kind === 'quad') this.mapQuad(cell);
    else this.mapTriangle(cell);
  }

  /** x = a + ξ·(b − a) + η·(c − a), for the corners a, b and c. */
  private mapTriangle(cell: number): void {
    const { reference, points, jacobians, count } = this;
    const { points: vertices, corners } = this.mesh;
    for (let axis = 0; axis < 2; axis++) {
      const a = vertices[2 * corners[4 * cell] + axis];
      const b = vertices[2 * corners[4 * cell + 1] + axis];
      const c = vertices[2 * corners[4 * cell + 2] + axis];
      for (let q = 0; q < count; q++) {
        const xi = reference[2 * q];
        const eta = reference[2 * q + 1];
        if (Math.abs(xi + eta - 1) < HYPOTENUSE_TOLERANCE) points[2 * q + axis] = eta === 1 ? c : b + eta * (c - b);
        else points[2 * q + axis] = a + xi * (b - a) + eta * (c - a);
        jacobians[4 * q + 2 * axis] = b - a;
        jacobians[4 * q + 2 * axis + 1] = c - a;
      }
    }
  }

  /** Interpolates along the lower side a–b and the upper side d–c, and then between those. s and t run from 0 to 1. */
  private mapQuad(cell: number): void {
    const { reference, points, jacobians, count } = this;
    const { points: vertices, corners } = this.mesh;
    for (let axis = 0; axis < 2; axis++) {
      const a = vertices[2 * corners[4 * cell] + axis];
      const b = vertices[2 * corners[4 * cell + 1] + axis];
      const c = vertices[2 * corners[4 * cell + 2] + axis];
      const d = vertices[2 * corners[4 * cell + 3] + axis];
      // This is the coefficient of s·t, which is 0 in a parallelogram.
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

  /** x = Σ Nᵢ·xᵢ over the cell's nodes. The sum is taken relative to the first node, which keeps the digits of J. */
  private mapIsoparametric(order: number, nodes: Float64Array, start: number): void {
    const { points, jacobians, count } = this;
    this.geometryShapes ??= latticeShapes(this.kind, order, this.reference);
    const shapes = this.geometryShapes;
    const nodeCount = shapes.length / (3 * count);
    for (let q = 0; q < count; q++) {
      for (let axis = 0; axis < 2; axis++) {
        const origin = nodes[start + axis];
        let value = 0;
        let dXi = 0;
        let dEta = 0;
        for (let i = 0; i < nodeCount; i++) {
          const coordinate = nodes[start + 2 * i + axis] - origin;
          const k = 3 * (nodeCount * q + i);
          value += shapes[k] * coordinate;
          dXi += shapes[k + 1] * coordinate;
          dEta += shapes[k + 2] * coordinate;
        }
        points[2 * q + axis] = origin + value;
        jacobians[4 * q + 2 * axis] = dXi;
        jacobians[4 * q + 2 * axis + 1] = dEta;
      }
    }
  }
}

/** det J at point q. */
export function determinantAt(jacobians: Float64Array, q: number): number {
  return jacobians[4 * q] * jacobians[4 * q + 3] - jacobians[4 * q + 1] * jacobians[4 * q + 2];
}

/**
 * Writes the outward unit normal at point q of a side into `normals`. `tangent` is the vector along that side of the
 * reference cell. The cell lies to the left of that vector. The result is |J·tangent|, which is ds/dt for the fraction
 * t along the side.
 */
export function outwardNormal({ jacobians }: CellMap, tangent: Point, q: number, normals: Float64Array): number {
  const dx = jacobians[4 * q] * tangent[0] + jacobians[4 * q + 1] * tangent[1];
  const dy = jacobians[4 * q + 2] * tangent[0] + jacobians[4 * q + 3] * tangent[1];
  const length = Math.sqrt(dx * dx + dy * dy);
  normals[2 * q] = dy / length;
  normals[2 * q + 1] = -dx / length;
  return length;
}

/**
 * For each side of a reference cell, the linear function c + c_ξ·ξ + c_η·η that rises from 0 there to 1 opposite it.
 */
// prettier-ignore
const SIDE_DISTANCES = {
  quad: [[0.5, 0.5, 0], [0.5, -0.5, 0], [0.5, 0, 0.5], [0.5, 0, -0.5]],
  triangle: [[0, 1, 0], [0, 0, 1], [1, -1, -1]],
};

/**
 * Tabulates the Lagrange functions of the equispaced nodes `lattice(kind, order)`: the value, ∂/∂ξ and ∂/∂η of each
 * function, point after point. Each function is the product of one linear factor for every line of nodes that lies
 * between its node and a side (Silvester's formula).
 */
export function latticeShapes(kind: CellKind, order: number, reference: Float64Array): Float64Array {
  const nodes = lattice(kind, order);
  const shapes: number[] = [];
  for (let q = 0; 2 * q < reference.length; q++) {
    for (const [nodeXi, nodeEta] of nodes) {
      let value = 1;
      let dXi = 0;
      let dEta = 0;
      for (const [c, cXi, cEta] of SIDE_DISTANCES[kind]) {
        // Distances from the side are counted in lines of nodes.
        const nodeDistance = Math.round(order * (c + cXi * nodeXi + cEta * nodeEta));
        const distance = order * (c + cXi * reference[2 * q] + cEta * reference[2 * q + 1]);
        for (let line = 0; line < nodeDistance; line++) {
          const factor = (distance - line) / (nodeDistance - line);
          const dFactor = order / (nodeDistance - line);
          dXi = dXi * factor + value * dFactor * cXi;
          dEta = dEta * factor + value * dFactor * cEta;
          value *= factor;
        }
      }
      shapes.push(value, dXi, dEta);
    }
  }
  return Float64Array.from(shapes);
}

import { quadratureNeed, tabulate, type Element } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { lineRule } from '../basis/quadrature.js';
import { CORNERS, packPoints, perKind, sideEnds, sidePoint } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf, type Mesh } from '../mesh/mesh.js';
import type { Space } from './space.js';

/** Gauss points beyond the basis's need; sides are few, so the data on them is resolved generously. */
const EXTRA_POINTS = 6;

/** Quadrature along one side of cells of one kind. Each `moveTo` overwrites the arrays. */
export class SideIntegrator {
  /** The functions with a node on this side. */
  readonly functions: readonly number[];
  readonly map: CellMap;
  /** Weights that include the length of the side. */
  readonly weights: Float64Array;
  /** x and y of the outward unit normal at each point. */
  readonly normals: Float64Array;
  readonly table: Float64Array;
  private readonly unitWeights: Float64Array;

  constructor(
    mesh: Mesh,
    readonly element: Element,
    private readonly side: number,
  ) {
    const rule = lineRule(quadratureNeed(element).degree + EXTRA_POINTS);
    const points = packPoints(Array.from(rule.points, (t) => sidePoint(element.cell, side, t)));
    this.functions = layoutOf(element).onSide[side];
    this.map = new CellMap(mesh, element.cell, points);
    this.table = tabulate(element, points);
    this.unitWeights = rule.weights;
    this.weights = new Float64Array(rule.weights.length);
    this.normals = new Float64Array(points.length);
  }

  /** Function i at point q. */
  value(q: number, i: number): number {
    return this.table[3 * (q * this.element.size + i)];
  }

  moveTo(cell: number): void {
    const [[x0, y0], [x1, y1]] = sideEnds(this.element.cell, this.side);
    const { jacobians } = this.map;
    this.map.moveTo(cell);
    for (let q = 0; q < this.weights.length; q++) {
      const dx = jacobians[4 * q] * (x1 - x0) + jacobians[4 * q + 1] * (y1 - y0);
      const dy = jacobians[4 * q + 2] * (x1 - x0) + jacobians[4 * q + 3] * (y1 - y0);
      const length = Math.sqrt(dx * dx + dy * dy);
      this.weights[q] = this.unitWeights[q] * length;
      this.normals[2 * q] = dy / length;
      this.normals[2 * q + 1] = -dx / length;
    }
  }
}

/** Gives the integrator for a side (4·cell + s), moved to that cell. */
export function sideIntegrators({ mesh, element }: Space): (side: number) => SideIntegrator {
  const integrators = perKind((kind) => CORNERS[kind].map((_, s) => new SideIntegrator(mesh, element(kind), s)));
  return (side) => {
    const integrator = integrators(kindOf(mesh, side >> 2))[side & 3];
    integrator.moveTo(side >> 2);
    return integrator;
  };
}

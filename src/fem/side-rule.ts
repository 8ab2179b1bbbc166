import { lineRule } from '../basis/quadrature.js';
import { CORNERS, packPoints, perKind, sideEnds, sidePoint, type CellKind } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf, type Mesh } from '../mesh/mesh.js';

/** Gauss points beyond the basis's need; sides are few, so the data on them is resolved generously. */
const EXTRA_POINTS = 6;

/** Quadrature along one side of cells of one kind. Each `moveTo` overwrites the arrays. */
export class SideRule {
  /** How far along the side each point is, and the points in the reference cell. */
  readonly along: Float64Array;
  readonly reference: Float64Array;
  readonly map: CellMap;
  /** Weights that include the length of the side. */
  readonly weights: Float64Array;
  /** x and y of the outward unit normal at each point. */
  readonly normals: Float64Array;
  private readonly unitWeights: Float64Array;
  private readonly tangent: readonly [number, number];

  constructor(
    mesh: Mesh,
    readonly kind: CellKind,
    side: number,
    degree: number,
  ) {
    ({ points: this.along, weights: this.unitWeights } = lineRule(degree + EXTRA_POINTS));
    this.reference = packPoints(Array.from(this.along, (t) => sidePoint(kind, side, t)));
    this.map = new CellMap(mesh, kind, this.reference);
    this.weights = new Float64Array(this.along.length);
    this.normals = new Float64Array(this.reference.length);
    const [[x0, y0], [x1, y1]] = sideEnds(kind, side);
    this.tangent = [x1 - x0, y1 - y0];
  }

  moveTo(cell: number): void {
    const { tangent } = this;
    const { jacobians } = this.map;
    this.map.moveTo(cell);
    for (let q = 0; q < this.weights.length; q++) {
      const dx = jacobians[4 * q] * tangent[0] + jacobians[4 * q + 1] * tangent[1];
      const dy = jacobians[4 * q + 2] * tangent[0] + jacobians[4 * q + 3] * tangent[1];
      const length = Math.sqrt(dx * dx + dy * dy);
      this.weights[q] = this.unitWeights[q] * length;
      this.normals[2 * q] = dy / length;
      this.normals[2 * q + 1] = -dx / length;
    }
  }
}

/** For a side (4·cell + s), gives its rule moved to that cell, with what `attach` made for that rule. */
export function sideRules<T>(
  mesh: Mesh,
  degreeOf: (kind: CellKind) => number,
  attach: (rule: SideRule) => T,
): (side: number) => T & { rule: SideRule } {
  const rules = perKind((kind) =>
    CORNERS[kind].map((_, side) => {
      const rule = new SideRule(mesh, kind, side, degreeOf(kind));
      return { ...attach(rule), rule };
    }),
  );
  return (side) => {
    const found = rules(kindOf(mesh, side >> 2))[side & 3];
    found.rule.moveTo(side >> 2);
    return found;
  };
}

import { quadratureNeed, tabulate } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import type { CellKind, Point } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import type { Mesh } from '../mesh/mesh.js';
import { gather, type Space } from './space.js';

/** Something that gives its value and gradient in each cell of a mesh. Norms, probes and pictures need no more. */
export interface Solution {
  readonly mesh: Mesh;
  /** The degree that quadrature must allow for, and the reference points at which values are nodal. */
  resolution(kind: CellKind): { readonly degree: number; readonly nodes: readonly Point[] };
  /** A function that writes u, ∂u/∂ξ and ∂u/∂η at each of these reference points, for any cell of the kind. */
  atPoints(kind: CellKind, points: Float64Array): (cell: number, out: Float64Array) => void;
}

/** A solution with the figures that only the method which found it can give. */
export interface Solved {
  readonly solution: Solution;
  readonly dofs: number;
  readonly unknowns: number;
  readonly iterations: number;
  readonly integral: number;
  /** a(u, u) */
  readonly energy: number;
  /** J(u) = a(u, u) − 2·l(u), which the method minimises. */
  readonly functional: number;
  readonly insulatedEdges: number;
  /** ∫(K∇u)·n through each named boundary. */
  readonly fluxes: Record<string, number>;
  /** The cells of each part of the domain on which u is free by a constant, and has been given mean zero. */
  readonly floating: readonly (readonly number[])[];
}

export function elementSolution(space: Space, coefficients: Float64Array): Solution {
  return {
    mesh: space.mesh,
    resolution: (kind) => ({ degree: quadratureNeed(space.element(kind)).degree, nodes: space.element(kind).nodes }),
    atPoints(kind, points) {
      const element = space.element(kind);
      const table = tabulate(element, points);
      const rim = layoutOf(element).rim.length;
      const local = new Float64Array(element.size);
      return (cell, out) => {
        gather(space, coefficients, cell, rim, local);
        combine(table, local, out);
      };
    },
  };
}

function combine(table: Float64Array, local: Float64Array, out: Float64Array): void {
  for (let k = 0, o = 0; k < table.length; o += 3) {
    let value = 0;
    let alongXi = 0;
    let alongEta = 0;
    for (let i = 0; i < local.length; i++, k += 3) {
      value += local[i] * table[k];
      alongXi += local[i] * table[k + 1];
      alongEta += local[i] * table[k + 2];
    }
    out[o] = value;
    out[o + 1] = alongXi;
    out[o + 2] = alongEta;
  }
}

/** A solution at fixed reference points, in any cell of one kind. Each `moveTo` overwrites the arrays. */
export class Sampler {
  readonly count: number;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** u, ∂u/∂x and ∂u/∂y at each point. */
  readonly values: Float64Array;
  readonly determinants: Float64Array;
  private readonly map: CellMap;
  private readonly evaluate: (cell: number, out: Float64Array) => void;

  constructor(solution: Solution, kind: CellKind, reference: Float64Array) {
    this.map = new CellMap(solution.mesh, kind, reference);
    this.evaluate = solution.atPoints(kind, reference);
    this.count = this.map.count;
    this.points = this.map.points;
    this.values = new Float64Array(3 * this.count);
    this.determinants = new Float64Array(this.count);
  }

  moveTo(cell: number): void {
    const { values, determinants, count } = this;
    const { jacobians } = this.map;
    this.map.moveTo(cell);
    this.evaluate(cell, values);
    for (let q = 0; q < count; q++) {
      const a = jacobians[4 * q];
      const b = jacobians[4 * q + 1];
      const c = jacobians[4 * q + 2];
      const d = jacobians[4 * q + 3];
      const inverse = 1 / (determinants[q] = a * d - b * c);
      const alongXi = values[3 * q + 1] * inverse;
      const alongEta = values[3 * q + 2] * inverse;
      values[3 * q + 1] = d * alongXi - c * alongEta;
      values[3 * q + 2] = a * alongEta - b * alongXi;
    }
  }
}

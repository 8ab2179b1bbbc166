import { InputError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { CellMap, determinantAt, outwardNormal } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { moved, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetTangent } from '../../core/mesh/reference-cell.js';
import { placeText } from '../../meshing/queries/place.js';
import {
  functionalText,
  isFunctional,
  isSameFamily,
  orderOf,
  runsBackward,
  type Dof,
  type FunctionalDof,
} from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { jetsOf, samplesOf } from '../functions/functionals.js';
import { combinations } from '../functions/functions.js';

/** Of a row's largest entry: with a smaller pivot the functionals do not determine a function on that cell. */
const MIN_PIVOT = 1e-8;
/** The step of the central differences that give the map's second derivatives. They are exact on straight cells. */
const STEP = 2 ** -14;
/** What a dual function leaves of another's functional is round-off below this. */
const ROUND_OFF = 1e-11;

/**
 * The element with some of a parent's dofs, whose others vanish, and whose functionals are those of each physical cell.
 * A value means the same on every cell, but ∂/∂x is not ∂/∂ξ, a normal does not map to a normal, and a weight may run
 * either way. Interior dofs are shared with no other cell, so the space is the same if they stay on the reference cell.
 */
export function withPhysicalDofs(parent: Element, vanishing: readonly Dof[] = []): Element {
  const kept = [...parent.dofs.keys()].filter((i) => !vanishing.includes(parent.dofs[i]));
  const changed = [...parent.dofs.keys()].filter((i) => {
    const dof = parent.dofs[i];
    const isLopsided = dof.moment?.mirror.some((share, k) => share !== Number(k === dof.moment?.rank));
    return (dof.entity !== 'cell' || vanishing.includes(dof)) && (dof.derivative !== 'value' || isLopsided);
  });
  const own =
    vanishing.length === 0
      ? parent
      : createElement(
          combinations(
            parent,
            kept.map((from) => parent.dofs.map((_, j) => Number(j === from))),
          ),
          kept.map((i) => parent.dofs[i]),
          parent,
        );
  if (changed.length === 0) return own;
  const columns = own.dofs.map((dof) => parent.dofs.indexOf(dof));
  const rows = changed.map((i) => rowOf(parent, i));
  const on = (mesh: Mesh): ((cell: number) => Float64Array) => {
    const dual = new DualBasis(mesh, parent, rows, columns);
    return (cell) => dual.matrixOf(cell);
  };
  // A cell's functions need the quadrature of all that they are mixed from.
  return { ...own, degree: parent.degree, pieces: parent.pieces, fitting: { parent, on } };
}

/** A functional that depends on the cell, with what it needs of the parent's functions. */
interface Row {
  readonly index: number;
  readonly dof: FunctionalDof;
  /** For a moment, the parent's dofs of its family, by rank. */
  readonly family: readonly number[];
  readonly points: readonly Point[];
  /** Along the edge, and against it. */
  readonly weights: readonly (readonly number[])[];
  readonly jets: Float64Array;
}

function rowOf(parent: Element, index: number): Row {
  const dof = parent.dofs[index] as FunctionalDof;
  const [forward, backward] = [false, true].map((way) => samplesOf(dof, parent.cell, parent.pieces, way));
  // Bubbles stay as they are.
  const jets = jetsOf(parent, forward.points, orderOf(dof.derivative)).map((value, k) =>
    Math.abs(value) < ROUND_OFF || !isFunctional(parent.dofs[Math.floor(k / 6) % parent.size]) ? 0 : value,
  );
  const family = [...parent.dofs.keys()].filter((i) => isSameFamily(dof, parent.dofs[i]));
  return { index, dof, family, points: forward.points, weights: [forward.weights, backward.weights], jets };
}

/** Applies the functionals of a cell to the mapped functions, and inverts that. */
class DualBasis {
  private readonly maps: readonly CellMap[];
  /** For each row: the functional of each function, and then a unit vector. */
  private readonly system: Float64Array[];
  private readonly matrix: Float64Array;
  /** The share of each reference derivative in a functional. */
  private readonly shares = new Float64Array(6);
  private readonly normals: Float64Array;

  constructor(
    private readonly mesh: Mesh,
    private readonly parent: Element,
    private readonly rows: readonly Row[],
    private readonly columns: readonly number[],
  ) {
    const around = (point: Point): Point[] => [
      point,
      ...CORNERS.quad.map((_, k) => moved(point, k & 2 ? [0, 1] : [1, 0], k & 1 ? -STEP : STEP)),
    ];
    this.maps = rows.map(
      ({ dof, points }) =>
        new CellMap(mesh, parent.cell, packPoints(orderOf(dof.derivative) > 1 ? around(points[0]) : points)),
    );
    this.system = slices(rows.length, parent.size + rows.length);
    this.matrix = new Float64Array(parent.size * columns.length);
    columns.forEach((from, i) => (this.matrix[from * columns.length + i] = 1));
    this.normals = new Float64Array(2 * Math.max(...rows.map(({ points }) => points.length)));
  }

  matrixOf(cell: number): Float64Array {
    const { rows, system, columns, matrix, parent } = this;
    for (let r = 0; r < rows.length; r++) this.fillRow(r, cell);
    for (let r = 0; r < rows.length; r++) this.eliminate(r, cell);
    for (let r = 0; r < rows.length; r++) {
      const first = rows[r].index * columns.length;
      for (let i = 0; i < columns.length; i++) matrix[first + i] = -system[r][columns[i]];
      for (let k = 0; k < rows.length; k++) {
        const i = columns.indexOf(rows[k].index);
        if (i >= 0) matrix[first + i] = system[r][parent.size + k];
      }
    }
    return matrix;
  }

  private fillRow(r: number, cell: number): void {
    const { shares, mesh } = this;
    const { size } = this.parent;
    const { index, dof, family, jets, weights } = this.rows[r];
    const row = this.system[r].fill(0);
    const isBackward = dof.entity === 'edge' && runsBackward(mesh, 4 * cell + dof.facet);
    const { moment } = dof;
    if (moment && dof.derivative === 'value') {
      // A moment of the value is the same on every cell but for its direction, so its row is known exactly.
      if (isBackward) moment.mirror.forEach((share, rank) => (row[family[rank]] = share));
      else row[index] = 1;
      row[size + r] = 1;
      return;
    }
    const own = weights[isBackward ? 1 : 0];
    this.maps[r].reinit(cell);
    for (let q = 0; q < own.length; q++) {
      this.setShares(dof, this.maps[r], q, isBackward ? -1 : 1);
      for (let d = 0; d < 6; d++) {
        const factor = own[q] * shares[d];
        for (let i = 0, k = 6 * size * q + d; factor !== 0 && i < size; i++, k += 6) row[i] += factor * jets[k];
      }
    }
    row[size + r] = 1;
    let largest = 0;
    for (let i = 0; i < size; i++) largest = Math.max(largest, Math.abs(row[i]));
    for (let i = 0; i < row.length; i++) row[i] /= largest;
  }

  /** ∇u = J⁻ᵀ·∇̂u, and the Hessian is J⁻ᵀ·(Ĥ − Σ ∂u/∂xₐ·Ĥ(xₐ))·J⁻¹. */
  private setShares(dof: FunctionalDof, map: CellMap, q: number, sign: number): void {
    const { shares, normals } = this;
    const { jacobians } = map;
    const { derivative } = dof;
    shares.fill(0);
    if (derivative === 'value') return void (shares[0] = 1);
    const determinant = determinantAt(jacobians, q);
    const xiX = jacobians[4 * q + 3] / determinant;
    const xiY = -jacobians[4 * q + 1] / determinant; // prettier-ignore
    const etaX = -jacobians[4 * q + 2] / determinant;
    const etaY = jacobians[4 * q] / determinant; // prettier-ignore
    // The direction of the gradient's part.
    let x = Number(derivative === 'dx');
    let y = Number(derivative === 'dy');
    if (derivative === 'normal' && dof.entity === 'edge') {
      outwardNormal(map, facetTangent(this.parent.cell, dof.facet), q, normals);
      x = sign * normals[2 * q];
      y = sign * normals[2 * q + 1];
    } else if (orderOf(derivative) === 2) {
      const xiA = derivative === 'dyy' ? xiY : xiX;
      const etaA = derivative === 'dyy' ? etaY : etaX; // prettier-ignore
      const xiB = derivative === 'dxx' ? xiX : xiY;
      const etaB = derivative === 'dxx' ? etaX : etaY; // prettier-ignore
      shares[3] = xiA * xiB;
      shares[4] = xiA * etaB + etaA * xiB;
      shares[5] = etaA * etaB;
      x = -this.secondOfMap(jacobians, 0);
      y = -this.secondOfMap(jacobians, 2);
    }
    shares[1] = x * xiX + y * xiY;
    shares[2] = x * etaX + y * etaY;
  }

  /** The shares of the second derivatives, applied to x (0) or y (2). */
  private secondOfMap(jacobians: Float64Array, k: number): number {
    const { shares } = this;
    const alongXi =
      shares[3] * (jacobians[4 + k] - jacobians[8 + k]) + shares[4] * (jacobians[5 + k] - jacobians[9 + k]);
    return (alongXi + shares[5] * (jacobians[13 + k] - jacobians[17 + k])) / (2 * STEP);
  }

  /** One step of Gauss and Jordan, which leaves row r with the reference dof of the same functional. */
  private eliminate(r: number, cell: number): void {
    const { system } = this;
    const column = this.rows[r].index;
    let best = r;
    for (let k = r + 1; k < system.length; k++) {
      if (Math.abs(system[k][column]) > Math.abs(system[best][column])) best = k;
    }
    const row = system[best];
    system[best] = system[r];
    system[r] = row;
    const pivot = row[column];
    if (!(Math.abs(pivot) > MIN_PIVOT)) {
      throw new InputError(
        `the basis does not exist on the cell at ${placeText(this.mesh, cell)}: there its functionals, such as ${functionalText(this.rows[r].dof)}, ` +
          'do not determine a function of its span. They suit cells of another shape or direction; change the mesh or the basis.',
      );
    }
    for (let i = 0; i < row.length; i++) row[i] /= pivot;
    for (let k = 0; k < system.length; k++) {
      const other = system[k];
      const factor = other[column];
      for (let i = 0; k !== r && factor !== 0 && i < row.length; i++) other[i] -= factor * row[i];
    }
  }
}

// The change of basis on each physical cell for elements such as Hermite's and Argyris's, whose dofs the map does not
// preserve. It is found numerically for any element, by applying the cell's functionals to the mapped functions of the
// parent, the element that is dual to the functionals of the reference cell. A jet is a function's value and
// derivatives at a point: u, uξ, uη, uξξ, uξη, uηη.

import { InputError } from '../../base/errors.js';
import { slices } from '../../base/memory.js';
import { CellMap, determinantAt, outwardNormal } from '../../core/mesh/mapping.js';
import { facetOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { functionalText, isFunctional, isSameFamily, orderOf, runsBackward, type FunctionalDof } from '../dofs.js';
import type { Element } from '../element.js';
import { JET_SIZE, quadratureOfFunctional, tabulateJets } from '../functions/functionals.js';

/** With a pivot below this share of its row's largest entry, the functionals determine no function on the cell. */
const MIN_PIVOT = 1e-8;
/** The step of the central differences that give the map's second derivatives. They are exact on straight cells. */
const DIFFERENCE_STEP = 2 ** -14;
/** A smaller value or derivative of a reference function is round-off, where duality makes it 0. */
const MIN_JET_ENTRY = 1e-11;

/** A functional that depends on the cell, with all that can be worked out for it on the reference cell. */
export interface PhysicalFunctional {
  readonly dof: FunctionalDof;
  /** Its index among the parent's dofs. */
  readonly index: number;
  /** For a moment, the indices of its family in the parent: the moments of the same derivative on its edge or cell. */
  readonly familyIndices: readonly number[];
  /** The functional is Σ weight·(its derivative) over these reference points. */
  readonly points: readonly Point[];
  readonly weights: readonly number[];
  /** The weights for a cell that runs along the edge against the direction on which its two cells agree. */
  readonly reversedWeights: readonly number[];
  /** The parent's functions and their reference derivatives at the points, as `tabulateJets` lays them out. */
  readonly jets: Float64Array;
}

/** Prepares the parent's dof with this index, which must not be a bubble. */
export function prepareFunctional(parent: Element, index: number): PhysicalFunctional {
  const dof = parent.dofs[index] as FunctionalDof;
  const { points, weights } = quadratureOfFunctional(dof, parent.cell, parent.pieces);
  const isReversed = true;
  const reversedWeights = quadratureOfFunctional(dof, parent.cell, parent.pieces, isReversed).weights;
  const jets = tabulateJets(parent, points, orderOf(dof.derivative)).map((entry, k) => {
    // Bubbles take no part in the change of basis, so no functional may see them.
    const isBubble = !isFunctional(parent.dofs[Math.floor(k / JET_SIZE) % parent.size]);
    return isBubble || Math.abs(entry) < MIN_JET_ENTRY ? 0 : entry;
  });
  const familyIndices = [...parent.dofs.keys()].filter((i) => isSameFamily(dof, parent.dofs[i]));
  return { dof, index, familyIndices, points, weights, reversedWeights, jets };
}

/**
 * Finds the matrix M for which a cell's function i is Σⱼ M[j, i]·(the parent's mapped function j). Split the parent's
 * dofs into the physical ones, P, and the unchanged ones, U, whose rows of M are those of the identity. If L[r, j] is
 * physical functional r of mapped function j, then duality requires
 *
 *     M_P = L_P⁻¹·(I_P − L_U·M_U).
 *
 * Gauss–Jordan elimination of [L | I] gives both L_P⁻¹·L_U and L_P⁻¹. This runs for every cell, so it reuses its
 * arrays.
 */
export class CellDualBasis {
  /** For each functional, the cell's map at its points. */
  private readonly maps: readonly CellMap[];
  /** The rows of [L | I]. */
  private readonly system: Float64Array[];
  private readonly matrix: Float64Array;
  /** The physical derivative at hand is Σ chainRule[d]·(entry d of the reference jet). */
  private readonly chainRule = new Float64Array(JET_SIZE);
  private readonly normals: Float64Array;

  /** `parentIndices` has the parent's index of each of the element's dofs. A dof that it lacks is constrained to 0. */
  constructor(
    private readonly mesh: Mesh,
    private readonly parent: Element,
    private readonly functionals: readonly PhysicalFunctional[],
    private readonly parentIndices: readonly number[],
  ) {
    this.maps = functionals.map(({ dof, points }) => {
      const mappedPoints = orderOf(dof.derivative) > 1 ? differenceStencil(points[0]) : points;
      return new CellMap(mesh, parent.cell, packPoints(mappedPoints));
    });
    this.system = slices(functionals.length, parent.size + functionals.length);
    this.matrix = new Float64Array(parent.size * parentIndices.length);
    for (const [i, j] of parentIndices.entries()) this.matrix[j * parentIndices.length + i] = 1;
    this.normals = new Float64Array(2 * Math.max(...functionals.map(({ points }) => points.length)));
  }

  /** M, by rows. The next call overwrites it. */
  matrixOf(cell: number): Float64Array {
    const { functionals, system, parentIndices, matrix, parent } = this;
    for (let r = 0; r < functionals.length; r++) this.fillRow(r, cell);
    for (let r = 0; r < functionals.length; r++) this.eliminate(r, cell);
    for (let r = 0; r < functionals.length; r++) {
      const rowStart = functionals[r].index * parentIndices.length;
      // Every column is first filled as if its dof were unchanged, and those of the physical dofs are then overwritten.
      for (let i = 0; i < parentIndices.length; i++) matrix[rowStart + i] = -system[r][parentIndices[i]];
      for (let k = 0; k < functionals.length; k++) {
        const i = parentIndices.indexOf(functionals[k].index);
        if (i >= 0) matrix[rowStart + i] = system[r][parent.size + k];
      }
    }
    return matrix;
  }

  /** Writes row r of [L | I] for a cell. */
  private fillRow(r: number, cell: number): void {
    const { chainRule } = this;
    const { size } = this.parent;
    const functional = this.functionals[r];
    const { dof, jets } = functional;
    const row = this.system[r].fill(0);
    row[size + r] = 1;
    const isReversed = dof.entity === 'edge' && runsBackward(this.mesh, facetOf(cell, dof.side));
    if (dof.moment && dof.derivative === 'value') {
      // A moment of the value is the same on every cell but for its direction, so its row is known exactly. Reversed,
      // it is the combination `mirror` of its family.
      const { mirror } = dof.moment;
      if (!isReversed) row[functional.index] = 1;
      else for (let k = 0; k < mirror.length; k++) row[functional.familyIndices[k]] = mirror[k];
      return;
    }

    const weights = isReversed ? functional.reversedWeights : functional.weights;
    this.maps[r].reinit(cell);
    for (let q = 0; q < weights.length; q++) {
      this.setChainRule(dof, this.maps[r], q, isReversed);
      for (let d = 0; d < JET_SIZE; d++) {
        const factor = weights[q] * chainRule[d];
        if (factor === 0) continue;
        const start = JET_SIZE * size * q + d;
        for (let j = 0; j < size; j++) row[j] += factor * jets[start + JET_SIZE * j];
      }
    }
    // Derivatives scale with the size of the cell, so each row is equilibrated.
    let largest = 0;
    for (let j = 0; j < size; j++) largest = Math.max(largest, Math.abs(row[j]));
    for (let j = 0; j < row.length; j++) row[j] /= largest;
  }

  /**
   * Expresses a dof's physical derivative at point q in reference ones. With J the Jacobian of the map, ∇u = J⁻ᵀ·∇̂u,
   * and the Hessian is J⁻ᵀ·(Ĥ(u) − ∂u/∂x·Ĥ(x) − ∂u/∂y·Ĥ(y))·J⁻¹, where a hat marks derivatives by ξ and η.
   */
  private setChainRule(dof: FunctionalDof, map: CellMap, q: number, isReversed: boolean): void {
    const { chainRule, normals } = this;
    const { jacobians } = map;
    const { derivative } = dof;
    chainRule.fill(0);
    if (derivative === 'value') {
      chainRule[0] = 1;
      return;
    }
    // These are the entries of J⁻¹: xiX is ∂ξ/∂x, and so on.
    const determinant = determinantAt(jacobians, q);
    const xiX = jacobians[4 * q + 3] / determinant;
    const xiY = -jacobians[4 * q + 1] / determinant;
    const etaX = -jacobians[4 * q + 2] / determinant;
    const etaY = jacobians[4 * q] / determinant;
    // The part of first order is factorOfDx·∂u/∂x + factorOfDy·∂u/∂y.
    let factorOfDx = derivative === 'dx' ? 1 : 0;
    let factorOfDy = derivative === 'dy' ? 1 : 0;
    if (derivative === 'normal' && dof.entity === 'edge') {
      // The two cells of an edge must take the same normal.
      const sign = isReversed ? -1 : 1;
      outwardNormal(map, sideTangent(this.parent.cell, dof.side), q, normals);
      factorOfDx = sign * normals[2 * q];
      factorOfDy = sign * normals[2 * q + 1];
    } else if (orderOf(derivative) === 2) {
      // The derivative is ∂²/∂a∂b, where a and b are each x or y.
      const xiA = derivative === 'dyy' ? xiY : xiX;
      const etaA = derivative === 'dyy' ? etaY : etaX;
      const xiB = derivative === 'dxx' ? xiX : xiY;
      const etaB = derivative === 'dxx' ? etaX : etaY;
      chainRule[3] = xiA * xiB;
      chainRule[4] = xiA * etaB + etaA * xiB;
      chainRule[5] = etaA * etaB;
      factorOfDx = -this.secondOrderPartOfMap(jacobians, 0);
      factorOfDy = -this.secondOrderPartOfMap(jacobians, 1);
    }
    chainRule[1] = factorOfDx * xiX + factorOfDy * xiY;
    chainRule[2] = factorOfDx * etaX + factorOfDy * etaY;
  }

  /**
   * Applies the second-order part of `chainRule` to the map's x (axis 0) or y (axis 1), from its Jacobians on a
   * `differenceStencil`.
   */
  private secondOrderPartOfMap(jacobians: Float64Array, axis: number): number {
    const { chainRule } = this;
    // A Jacobian has four entries, and these are the coordinate's derivatives by ξ and by η.
    const byXi = 2 * axis;
    const byEta = 2 * axis + 1;
    const xiXi = jacobians[4 * STENCIL.right + byXi] - jacobians[4 * STENCIL.left + byXi];
    const xiEta = jacobians[4 * STENCIL.right + byEta] - jacobians[4 * STENCIL.left + byEta];
    const etaEta = jacobians[4 * STENCIL.above + byEta] - jacobians[4 * STENCIL.below + byEta];
    return (chainRule[3] * xiXi + chainRule[4] * xiEta + chainRule[5] * etaEta) / (2 * DIFFERENCE_STEP);
  }

  /** One step of Gauss–Jordan elimination with partial pivoting. Row r gets its pivot in the column of its own dof. */
  private eliminate(r: number, cell: number): void {
    const { system } = this;
    const { index: column, dof } = this.functionals[r];
    let best = r;
    for (let k = r + 1; k < system.length; k++) {
      if (Math.abs(system[k][column]) > Math.abs(system[best][column])) best = k;
    }
    const pivotRow = system[best];
    system[best] = system[r];
    system[r] = pivotRow;
    const pivot = pivotRow[column];
    if (!(Math.abs(pivot) > MIN_PIVOT)) {
      throw new InputError(
        `the basis does not exist on the cell at ${pointInCellText(this.mesh, cell)}: there its functionals, such as ` +
          `${functionalText(dof)}, do not determine a function of its span. ` +
          'They suit cells of another shape or direction; change the mesh or the basis.',
      );
    }
    for (let j = 0; j < pivotRow.length; j++) pivotRow[j] /= pivot;
    for (let k = 0; k < system.length; k++) {
      const row = system[k];
      const factor = row[column];
      if (k === r || factor === 0) continue;
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivotRow[j];
    }
  }
}

/** Where each neighbour stands in a `differenceStencil`, after the point itself. */
const STENCIL = { right: 1, left: 2, above: 3, below: 4 };

function differenceStencil([xi, eta]: Point): Point[] {
  return [
    [xi, eta],
    [xi + DIFFERENCE_STEP, eta],
    [xi - DIFFERENCE_STEP, eta],
    [xi, eta + DIFFERENCE_STEP],
    [xi, eta - DIFFERENCE_STEP],
  ];
}

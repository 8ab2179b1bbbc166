import { KernelCholesky } from '../../backends/algebra/cholesky.js';
import { minimumDegree } from '../../backends/algebra/minimum-degree.js';
import { slices } from '../../base/memory.js';
import { timePhase } from '../../base/phases.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { edgesOf, type Edges } from '../../core/mesh/edges.js';
import { cellOfFacet, sideOfFacet } from '../../core/mesh/mesh.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { EdgeModes } from './edge-modes.js';
import { diffusionScaleOf, localProblemFor, type LocalProblem } from './local-problem.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { PulledBackCell } from './pulled-back-cell.js';

/** The diagonal is raised by this share, which keeps the matrix definite where only a faint c or α fixes λ. */
const DIAGONAL_SHIFT = 1e-14;
/** Doubling one diagonal entry removes a free constant from λ, and leaves the solution for a balanced load intact. */
const PINNED_DIAGONAL_FACTOR = 2;
/** An edge is coupled to itself and to the other two edges of each of its two cells. */
const COUPLED_EDGES = 5;

/** The solution of the mixed problem on one cell, on the reference triangle. */
export interface CellFlux {
  /** The Raviart–Thomas coefficients of σ. */
  readonly flux: Float64Array;
  /** The modes of e, which estimates u − v by a polynomial of degree p − 1. */
  readonly error: Float64Array;
}

/**
 * Finds an equilibrated flux for a function v: the Raviart–Thomas field σ near to K∇v that satisfies
 *
 *     ∇·σ + f − c·v = c₀·e  in each cell,        g − α·v − [σ·n] = α₀·λ  on each edge that is not Dirichlet,
 *
 * against all polynomials of degree p − 1. Here [σ·n] is the outflow of the cells beside the edge, c₀ ≤ c and α₀ ≤ α
 * are constants, and e and λ estimate the error u − v in the cells and on the edges. This is the hybridised mixed
 * method (Arnold and Brezzi, 1985): σ and e are eliminated cell by cell, which leaves a positive definite system for λ.
 *
 * A "mode" is a coefficient in orthonormal polynomials, and a "moment" is an integral against one of those.
 *
 * That system is factorised once for a mesh. Each load then takes a call of `reset`, `addCell` for every cell,
 * `addEdge` for every edge with data, `solve`, and `recover` for every cell.
 */
export class Equilibrator {
  readonly edgeModes: EdgeModes;
  /** c₀ for each cell, and α₀ for each edge. */
  readonly reactions: Float64Array;
  readonly alphas: Float64Array;
  /** After `solve`, the p modes of λ on each edge. Before it, their right-hand side. */
  readonly multipliers: Float64Array;
  private readonly edges: Edges;
  /**
   * For each cell: its problem, the size of K by which that is scaled, and its local vector. A problem holds K and c
   * divided by that size and rounded, c downwards, so that similar cells share one factorisation.
   */
  private readonly problems: readonly LocalProblem[];
  private readonly scales: Float64Array;
  private readonly localVectors: readonly Float64Array[];
  private readonly factors: KernelCholesky;
  private readonly work: Float64Array;

  /** `pinnedCells` has one cell of each pure Neumann part, on which λ is otherwise free by a constant. */
  constructor(
    setting: Setting,
    private readonly spaces: ModalSpaces,
    cells: readonly PulledBackCell[],
    pinnedCells: readonly number[],
  ) {
    this.edges = edgesOf(setting.mesh);
    this.edgeModes = new EdgeModes(setting, spaces.degree);
    this.multipliers = new Float64Array(this.edgeModes.count);
    this.problems = cells.map((data) => localProblemFor(spaces, data));
    this.scales = Float64Array.from(cells, diffusionScaleOf);
    this.reactions = this.scales.map((scale, cell) => scale * this.problems[cell].reaction);
    this.alphas = new Float64Array(this.edges.count);
    for (const { naturalSides } of cells) {
      for (const { edge, minAlpha } of naturalSides) this.alphas[edge] = minAlpha;
    }
    this.localVectors = slices(cells.length, this.problems[0].size);
    this.work = new Float64Array(spaces.size);
    const matrix = this.assemble(pinnedCells);
    this.factors = timePhase('solver set-up', () => new KernelCholesky(matrix, minimumDegree(matrix)));
  }

  reset(): void {
    this.multipliers.fill(0);
  }

  /** Adds the load of a cell, from the moments of the two components of K∇v and of f − c·v. */
  addCell(cell: number, fluxMoments: readonly Float64Array[], netSourceMoments: Float64Array): void {
    const local = this.localVectors[cell];
    this.problems[cell].condense(fluxMoments, netSourceMoments, local, this.work);
    const factor = 1;
    this.edgeModes.addFromCell(cell, local, factor, this.multipliers);
  }

  /** Adds the load of an edge, from the moments of g − α·v along the side of its first cell. */
  addEdge(edge: number, moments: Float64Array): void {
    const { degree } = this.spaces;
    for (let k = 0; k < degree; k++) this.multipliers[degree * edge + k] += moments[k];
  }

  /** Replaces the load in `multipliers` by λ. A tied mode passes its load to its unknown, and takes its value back. */
  solve(): void {
    const { multipliers, edgeModes } = this;
    edgeModes.gatherLoads(multipliers);
    this.factors.apply(multipliers, multipliers);
    edgeModes.spreadValues(multipliers);
  }

  /** Finds σ and e on a cell from λ. Call it once for each cell; its arrays last until the next load. */
  recover(cell: number): CellFlux {
    const { edgeModes, multipliers } = this;
    const problem = this.problems[cell];
    const { errorStart, fluxStart } = problem;
    const local = this.localVectors[cell];
    const scale = this.scales[cell];
    // A local vector holds λ, e and σ in turn, with λ and e multiplied by the cell's scale.
    for (let i = 0; i < errorStart; i++) {
      local[i] = scale * edgeModes.orientationOf(cell, i) * multipliers[edgeModes.indexOf(cell, i)];
    }
    problem.substitute(local);
    for (let i = errorStart; i < fluxStart; i++) local[i] /= scale;
    return { error: local.subarray(errorStart, fluxStart), flux: local.subarray(fluxStart) };
  }

  /**
   * The matrix for λ: the cells' Schur complements plus α₀. Mode i is `signOf[i]` times mode `unknownOf[i]`, which ties
   * the modes of periodic and floating edges together; those edges have no α. A negative index fixes the mode at 0, as
   * on a Dirichlet edge. A fixed or tied mode gets a row of the identity.
   */
  private assemble(pinnedCells: readonly number[]): SparseMatrix {
    const { degree } = this.spaces;
    const { edgeModes } = this;
    const { count, unknownOf, tiedTo } = edgeModes;
    // Local mode 0 is the constant on the cell's first side.
    const pinnedRows = new Set(pinnedCells.map((cell) => unknownOf[edgeModes.indexOf(cell, 0)]));
    const builder = new MatrixBuilder(count, count, COUPLED_EDGES * degree * count);
    for (let row = 0; row < count; row++) {
      if (unknownOf[row] === row) {
        builder.add(row, this.alphas[Math.floor(row / degree)]);
        const diagonalFactor = pinnedRows.has(row) ? PINNED_DIAGONAL_FACTOR : 1 + DIAGONAL_SHIFT;
        for (const mode of [row, ...(tiedTo.get(row) ?? [])]) this.addSchurRows(builder, mode, diagonalFactor);
      } else {
        builder.add(row, 1);
      }
      builder.finishRow();
    }
    return builder.build();
  }

  /** Adds to the builder's current row what the cells on both sides of an edge contribute to one of its modes. */
  private addSchurRows(builder: MatrixBuilder, mode: number, diagonalFactor: number): void {
    const { degree } = this.spaces;
    const { edgeModes } = this;
    const { unknownOf, signOf } = edgeModes;
    for (const facet of this.edges.facets(Math.floor(mode / degree))) {
      const cell = cellOfFacet(facet);
      const problem = this.problems[cell];
      const i = degree * sideOfFacet(facet) + (mode % degree);
      const rowScale = this.scales[cell] * edgeModes.orientationOf(cell, i) * signOf[mode];
      for (let j = 0; j < 3 * degree; j++) {
        const column = edgeModes.indexOf(cell, j);
        if (unknownOf[column] < 0) continue;
        const factor = j === i ? diagonalFactor : 1;
        const columnSign = edgeModes.orientationOf(cell, j) * signOf[column];
        builder.add(unknownOf[column], factor * rowScale * columnSign * problem.schurEntry(i, j));
      }
    }
  }
}

import type { Matrix } from 'ml-matrix';
import { groupBy, sumOf } from '../../base/arrays.js';
import { cellCount } from '../../core/mesh/mesh.js';
import type { Ansatz } from '../ansatz.js';
import { endOf, nodeAt } from '../grid.js';
import { NodalSystem } from '../nodal-system.js';
import { ColumnSystem, type Column } from './column.js';
import type { SpectralProblem } from './spectral-cells.js';

/**
 * One step of the alternating minimisation in analytic OMSE, the method with optimal basis functions. The ansatz is
 * u = lifting + Σ amplitude·h(x)·H(y), where the lifting carries the Dirichlet data and the sum is over the other, free
 * nodes of a grid. The step minimises the energy J = a(u, u) − 2·l(u) over the amplitudes and the functions along one
 * axis, with those across it fixed. The columns of cells between neighbouring grid lines are then coupled by the nodal
 * values alone. So the step is solved exactly by static condensation: each column eliminates its inner coefficients,
 * one sparse system gives the nodal values, and each column substitutes them back.
 *
 * Axis 0 is x and axis 1 is y. A half is the part of a node's function on one side of the node, and so in one column.
 */
export class AnalyticStep {
  private readonly columns: readonly Column[];
  /** For each half in each column, the index of its node among the free ones. */
  private readonly unknownsOfColumn: readonly number[][];
  private readonly nodalSystem: NodalSystem;

  /** `loads` holds l(v) − a(lifting, v) for each cell. */
  constructor(
    private readonly problem: SpectralProblem,
    private readonly loads: readonly Matrix[],
    private readonly axis: number,
  ) {
    const { ansatz } = problem;
    this.columns = columnsOf(ansatz, axis);
    this.unknownsOfColumn = this.columns.map(({ halves }) => halves.map(({ node }) => ansatz.freeIndex[node]));
    this.nodalSystem = new NodalSystem(ansatz.freeCount, this.unknownsOfColumn);
  }

  /** Updates the ansatz, and gives its new J less that of the lifting. */
  solve(): number {
    return this.minimise({ changesShapes: true });
  }

  /**
   * Like `solve`, but each half changes only by a multiple of its linear hat. From the initial ansatz that gives the
   * bilinear solution.
   */
  solveBilinear(): number {
    return this.minimise({ changesShapes: false });
  }

  private minimise(options: { changesShapes: boolean }): number {
    const { problem, axis, columns, unknownsOfColumn } = this;
    const { ansatz } = problem;
    const systems = columns.map((column) => new ColumnSystem(problem, this.loads, column, axis));
    const condensed = systems.map((system) => system.condense(options));

    const nodalChanges = new Float64Array(ansatz.freeCount);
    condensed.forEach(({ load }, c) => {
      for (let k = 0; k < load.length; k++) nodalChanges[unknownsOfColumn[c][k]] += load[k];
    });
    const blocks = Float64Array.from(condensed.flatMap(({ matrix }) => matrix.to1DArray()));
    this.nodalSystem.factor(blocks).apply(nodalChanges, nodalChanges);

    const products = new Float64Array(ansatz.factors[axis].length);
    columns.forEach(({ halves }, c) => {
      condensed[c].substituteBack(unknownsOfColumn[c].map((unknown) => nodalChanges[unknown]));
      halves.forEach(({ node, end }, k) => products.set(systems[c].products.getRow(k), ansatz.startOfHalf(node, end)));
    });
    ansatz.setProducts(axis, products);
    return sumOf(systems, (system) => system.energy());
  }
}

/** Groups the cells by their position along an axis, and leaves out the columns that have no free node. */
function columnsOf(ansatz: Ansatz, axis: number): Column[] {
  const { grid } = ansatz;
  // Corner 0 is a cell's lower left.
  const cellsByLine = groupBy(Array(cellCount(grid.mesh)).keys(), (cell) => grid.lineOf[axis][nodeAt(grid, cell, 0)]);
  const columns: Column[] = [];
  for (const cells of cellsByLine.values()) {
    const endOfNode = new Map<number, number>();
    for (const cell of cells) {
      for (let corner = 0; corner < 4; corner++) {
        const node = nodeAt(grid, cell, corner);
        if (ansatz.isFree(node)) endOfNode.set(node, endOf(corner, axis));
      }
    }
    const halves = Array.from(endOfNode, ([node, end]) => ({ node, end }));
    if (halves.length > 0) columns.push({ cells, halves });
  }
  return columns;
}

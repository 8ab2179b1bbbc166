import FlatQueue from 'flatqueue';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetOf } from '../../core/mesh/mesh.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { PulledBackCell } from './pulled-back-cell.js';

/**
 * The lowest-order Raviart–Thomas field with a unit flow through one side of the reference triangle has a squared L2
 * norm of at most 1/3. A flow that enters a cell and leaves it takes two such fields, so its square is at most 4/3.
 */
const SQUARED_NORM_OF_UNIT_FLOW = 4 / 3;

/**
 * Bounds the effect of the small imbalance that quadrature and round-off leave between the flux and the load in each
 * cell. Poincaré's inequality cannot do that, since it only covers residuals with mean zero.
 *
 * The method is our own. Each imbalance is carried from cell to cell to an outlet, which is a Dirichlet side or a place
 * with a positive reaction or Robin term. Adding that flow to the flux would balance it, so the flow's energy norm is
 * all that the bound must add. The paths form a forest, as in a network of resistors, and the energy is at most
 *
 *     Σ R·F²  over the cells,
 *
 * where R is the resistance of a cell and F is the sum of the imbalances that pass through it. Dijkstra's algorithm
 * gives each cell the path of least total resistance. K, c and α are pulled back to the reference triangle.
 */
export class FluxCorrection {
  /** One cell of each part of the domain that has no outlet. The paths of that part end there. */
  readonly rootsWithoutOutlet: number[] = [];
  /** For each cell, the next one on its path, or −1 at the end. */
  private readonly downstream: Int32Array;
  /** For each cell, R. At the end of a path it includes the resistance of the outlet. */
  private readonly resistances: Float64Array;
  /** All cells, each before the one downstream of it. */
  private readonly upstreamFirst: readonly number[];

  constructor(setting: Setting, cells: readonly PulledBackCell[]) {
    const crossing = Float64Array.from(cells, ({ minDiffusion }) => SQUARED_NORM_OF_UNIT_FLOW / minDiffusion);
    const search = new PathSearch(setting, crossing);
    cells.forEach((data, cell) => {
      const resistance = crossing[cell] + outletResistance(data);
      if (resistance < Infinity) search.addEnd(cell, resistance);
    });
    search.run();
    for (let cell = 0; cell < cells.length; cell++) {
      if (search.isSettled[cell]) continue;
      this.rootsWithoutOutlet.push(cell);
      search.addEnd(cell, crossing[cell]);
      search.run();
    }
    this.downstream = search.downstream;
    this.resistances = search.resistances;
    this.upstreamFirst = search.settledCells.reverse();
  }

  /** A bound on the energy norm of the flow that removes imbalances of these sizes, whatever their signs. */
  normOf(imbalances: Float64Array): number {
    const flows = imbalances.slice();
    let energy = 0;
    for (const cell of this.upstreamFirst) {
      energy += this.resistances[cell] * flows[cell] ** 2;
      if (this.downstream[cell] >= 0) flows[this.downstream[cell]] += flows[cell];
    }
    return Math.sqrt(energy);
  }
}

/** The energy that it takes to absorb a unit flow in a cell: 0 at a Dirichlet side, 1/∫c or 1/∫α, or ∞ with none. */
function outletResistance({ dirichletSides, naturalSides, minReaction }: PulledBackCell): number {
  if (dirichletSides.length > 0) return 0;
  // The reference triangle has the area ½, and its sides are parametrised by [0, 1].
  return 1 / Math.max(minReaction / 2, ...naturalSides.map(({ minAlpha }) => minAlpha));
}

/** Dijkstra's algorithm on the cells, outward from the ends of the paths. */
class PathSearch {
  readonly downstream: Int32Array;
  readonly resistances: Float64Array;
  readonly isSettled: Uint8Array;
  /** The cells whose paths are final, each after the one downstream of it. */
  readonly settledCells: number[] = [];
  /** For each cell, the total resistance of its best path so far. */
  private readonly pathResistances: Float64Array;
  private readonly queue = new FlatQueue<number>();
  /** For each edge of a floating boundary, all the edges of that boundary. */
  private readonly floatingEdgesOf = new Map<number, readonly number[]>();
  private readonly crossedFloating = new Set<readonly number[]>();

  /** `crossing` has the resistance of each cell to a flow that passes through it. */
  constructor(
    private readonly setting: Setting,
    private readonly crossing: Float64Array,
  ) {
    const count = crossing.length;
    this.downstream = new Int32Array(count).fill(-1);
    this.resistances = new Float64Array(count);
    this.isSettled = new Uint8Array(count);
    this.pathResistances = new Float64Array(count).fill(Infinity);
    for (const { edges } of setting.ties.floating) {
      for (const edge of edges) this.floatingEdgesOf.set(edge, edges);
    }
  }

  /** Lets a path end in a cell, with the resistance of that cell and its outlet. */
  addEnd(cell: number, resistance: number): void {
    this.resistances[cell] = resistance;
    this.pathResistances[cell] = resistance;
    this.queue.push(cell, resistance);
  }

  run(): void {
    const { queue, pathResistances, crossing } = this;
    for (let cell = queue.pop(); cell !== undefined; cell = queue.pop()) {
      if (this.isSettled[cell]) continue;
      this.isSettled[cell] = 1;
      this.settledCells.push(cell);
      for (const neighbour of this.neighboursOf(cell)) {
        const viaCell = pathResistances[cell] + crossing[neighbour];
        if (!(viaCell < pathResistances[neighbour])) continue;
        pathResistances[neighbour] = viaCell;
        this.resistances[neighbour] = crossing[neighbour];
        this.downstream[neighbour] = cell;
        queue.push(neighbour, viaCell);
      }
    }
  }

  /**
   * The cells across the sides of a cell, periodic sides included. A floating boundary, on which u is one unknown
   * constant, conducts perfectly. So it leads to all its cells, but only the first path to reach it needs to list them.
   */
  private neighboursOf(cell: number): number[] {
    const { mesh, ties } = this.setting;
    const { ofFacet, firstFacet, secondFacet } = edgesOf(mesh);
    const facets: number[] = [];
    for (let side = 0; side < 3; side++) {
      const facet = facetOf(cell, side);
      const edge = ofFacet[facet];
      const floatingEdges = this.floatingEdgesOf.get(edge);
      const mate = ties.mates.get(edge);
      if (floatingEdges && !this.crossedFloating.has(floatingEdges)) {
        this.crossedFloating.add(floatingEdges);
        for (const floatingEdge of floatingEdges) facets.push(firstFacet[floatingEdge], secondFacet[floatingEdge]);
      } else if (mate !== undefined) {
        facets.push(firstFacet[mate]);
      } else {
        facets.push(firstFacet[edge] === facet ? secondFacet[edge] : firstFacet[edge]);
      }
    }
    // A facet is one side of one cell. An edge on the boundary has the second facet −1.
    return facets.filter((facet) => facet >= 0).map(cellOfFacet);
  }
}

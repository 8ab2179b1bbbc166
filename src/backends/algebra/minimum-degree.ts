// A fill-reducing order for the sparse Cholesky factorisation, by approximate minimum degree (Amestoy, Davis and Duff,
// 1996). It suits strongly graded meshes, on which nested dissection by breadth-first search finds poor separators.

import FlatQueue from 'flatqueue';
import { groupBy, times } from '../../base/arrays.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';

/** The rows of a symmetric matrix, in the order in which to eliminate them. Both triangles must be stored. */
export function minimumDegree(matrix: SparseMatrix): Int32Array {
  const rowsOfNode = groupRowsByPattern(matrix);
  const graph = new QuotientGraph(matrix, rowsOfNode);
  const queue = new FlatQueue<number>();
  graph.degrees.forEach((degree, node) => queue.push(node, degree));

  const order: number[] = [];
  while (queue.length > 0) {
    const queuedDegree = queue.peekValue();
    const pivot = queue.pop() as number;
    // A node is queued again whenever its degree changes, so its earlier entries are stale.
    if (graph.isEliminated[pivot] || queuedDegree !== graph.degrees[pivot]) continue;
    order.push(...rowsOfNode[pivot]);
    for (const node of graph.eliminate(pivot)) queue.push(node, graph.degrees[node]);
  }
  return Int32Array.from(order);
}

/**
 * Groups the rows that have the same columns, as the dofs of one edge do. Each group (a supervariable) is eliminated as
 * one node. Rows are compared only by a hash, since a false match costs no more than a little fill.
 */
function groupRowsByPattern({ rows, rowStart, columnIndex }: SparseMatrix): number[][] {
  const hashOfPattern = (row: number): number => {
    // A sum of scrambled column numbers does not depend on their order.
    let hash = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const mixed = Math.imul(columnIndex[k] + 1, 0x9e3779b1);
      hash += Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
    }
    return hash;
  };
  const rowNumbers = times(rows, (row) => row);
  return [...groupBy(rowNumbers, hashOfPattern).values()];
}

/** For each group of rows, the other groups to which the matrix couples it. */
function adjacencyOfGroups({ rows, rowStart, columnIndex }: SparseMatrix, rowsOfNode: readonly number[][]): number[][] {
  const nodeOfRow = new Int32Array(rows);
  rowsOfNode.forEach((group, node) => {
    for (const row of group) nodeOfRow[row] = node;
  });
  const lastSeenFrom = new Int32Array(rowsOfNode.length).fill(-1);
  return rowsOfNode.map(([row], node) => {
    const neighbours: number[] = [];
    lastSeenFrom[node] = node;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const neighbour = nodeOfRow[columnIndex[k]];
      if (lastSeenFrom[neighbour] !== node) neighbours.push(neighbour);
      lastSeenFrom[neighbour] = node;
    }
    return neighbours;
  });
}

/**
 * The graph of the matrix during elimination. Eliminating a node couples all its neighbours to one another. That clique
 * (an "element" in the literature) is stored as the list of its members, and is known by the node that made it. The
 * weight of a set of nodes is the number of their rows.
 */
class QuotientGraph {
  /** For each remaining node, an upper bound on the weight of the other nodes to which it is coupled. */
  readonly degrees: Int32Array;
  readonly isEliminated: Uint8Array;
  private readonly weights: Int32Array;
  /** For a remaining node, its neighbours that no clique accounts for. For an eliminated one, its clique's members. */
  private readonly neighbours: number[][];
  /** The cliques to which each remaining node belongs. */
  private readonly cliquesOf: number[][];
  private readonly cliqueWeights: Int32Array;
  /** 1 for a clique that has become part of a later one. */
  private readonly isAbsorbed: Uint8Array;
  /** For each node, the last pivot whose elimination reached it. */
  private readonly reachedBy: Int32Array;
  /** For each clique, the weight of its members outside the clique of the pivot `weighedFor`. */
  private readonly weightOutside: Int32Array;
  private readonly weighedFor: Int32Array;

  constructor(matrix: SparseMatrix, rowsOfNode: readonly number[][]) {
    const nodeCount = rowsOfNode.length;
    this.weights = Int32Array.from(rowsOfNode, (group) => group.length);
    this.neighbours = adjacencyOfGroups(matrix, rowsOfNode);
    this.degrees = Int32Array.from(this.neighbours, (nodes) => this.weightOf(nodes));
    this.isEliminated = new Uint8Array(nodeCount);
    this.cliquesOf = times(nodeCount, (): number[] => []);
    this.cliqueWeights = new Int32Array(nodeCount);
    this.isAbsorbed = new Uint8Array(nodeCount);
    this.reachedBy = new Int32Array(nodeCount).fill(-1);
    this.weightOutside = new Int32Array(nodeCount);
    this.weighedFor = new Int32Array(nodeCount).fill(-1);
  }

  /** Eliminates a node, and returns the nodes to which it was coupled, whose degrees it has updated. */
  eliminate(pivot: number): readonly number[] {
    this.isEliminated[pivot] = 1;
    const members = this.formClique(pivot);
    this.weighOverlappingCliques(pivot, members);
    for (const node of members) this.updateDegree(node, pivot);
    return members;
  }

  /** Joins the pivot's neighbours and the members of its cliques into one clique, which absorbs those cliques. */
  private formClique(pivot: number): number[] {
    const { neighbours, cliquesOf, reachedBy, isEliminated } = this;
    const members: number[] = [];
    for (const source of [pivot, ...cliquesOf[pivot]]) {
      for (const node of neighbours[source]) {
        if (!isEliminated[node] && reachedBy[node] !== pivot) members.push(node);
        reachedBy[node] = pivot;
      }
    }
    for (const clique of cliquesOf[pivot]) this.isAbsorbed[clique] = 1;
    neighbours[pivot] = members;
    this.cliqueWeights[pivot] = this.weightOf(members);
    return members;
  }

  /** Sets `weightOutside` for each clique that shares a member with the pivot's. */
  private weighOverlappingCliques(pivot: number, members: readonly number[]): void {
    const { cliquesOf, cliqueWeights, weightOutside, weighedFor, weights } = this;
    for (const node of members) {
      for (const clique of cliquesOf[node]) {
        if (weighedFor[clique] !== pivot) weightOutside[clique] = cliqueWeights[clique];
        weighedFor[clique] = pivot;
        weightOutside[clique] -= weights[node];
      }
    }
  }

  /**
   * Drops from a node's lists what the pivot's clique covers, and bounds its degree by the weight of its neighbours,
   * the rest of that clique, and the parts of its other cliques outside it. Those parts may overlap, hence
   * "approximate".
   */
  private updateDegree(node: number, pivot: number): void {
    const { neighbours, cliquesOf, reachedBy, isEliminated, isAbsorbed, weightOutside } = this;
    neighbours[node] = neighbours[node].filter((next) => reachedBy[next] !== pivot && !isEliminated[next]);
    // A clique with no weight outside the pivot's is contained in it, and is dropped too.
    cliquesOf[node] = cliquesOf[node].filter((clique) => !isAbsorbed[clique] && weightOutside[clique] > 0);
    let degree = this.weightOf(neighbours[node]) + this.cliqueWeights[pivot] - this.weights[node];
    for (const clique of cliquesOf[node]) degree += weightOutside[clique];
    this.degrees[node] = degree;
    cliquesOf[node].push(pivot);
  }

  private weightOf(nodes: readonly number[]): number {
    let weight = 0;
    for (const node of nodes) weight += this.weights[node];
    return weight;
  }
}

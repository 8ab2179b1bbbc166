import FlatQueue from 'flatqueue';
import { groupBy, times } from '../../base/arrays.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';

/** The rows in groups with one pattern, as the dofs of one edge have. Two that only share a hash cost a little fill. */
function likeRows({ rows, start, indices }: SparseMatrix): number[][] {
  const hashOf = (row: number): number => {
    let hash = 0;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const mixed = Math.imul(indices[k] + 1, 0x9e3779b1);
      hash += Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
    }
    return hash;
  };
  return [...groupBy(times(rows, Number), hashOf).values()];
}

/**
 * A fill-reducing order of groups of rows by approximate minimum degree (Amestoy, Davis and Duff). It suits graded
 * meshes, on which the levels of a search are poor separators. Each group that goes leaves a clique of its neighbours.
 */
export function minimumDegree(matrix: SparseMatrix): Int32Array {
  const { rows, start, indices } = matrix;
  const groups = likeRows(matrix);
  const groupOf = new Int32Array(rows);
  groups.forEach((group, g) => group.forEach((row) => (groupOf[row] = g)));
  const weights = Int32Array.from(groups, ({ length }) => length);
  const weightOf = (members: readonly number[]): number => members.reduce((sum, g) => sum + weights[g], 0);
  const stamps = new Int32Array(groups.length).fill(-1);
  const neighbours = groups.map(([row], g) => {
    const own: number[] = [];
    stamps[g] = g;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (stamps[groupOf[indices[k]]] !== g) own.push(groupOf[indices[k]]);
      stamps[groupOf[indices[k]]] = g;
    }
    return own;
  });
  stamps.fill(-1);
  /** The cliques that each group is in; and for one that has gone, its clique's members and their weight. */
  const cliquesOf = groups.map((): number[] => []);
  const [cliqueWeights, outside, counted] = times(3, () => new Int32Array(groups.length).fill(-1));
  const [isGone, isAbsorbed] = times(2, () => new Uint8Array(groups.length));
  const degrees = Int32Array.from(neighbours, weightOf);
  const queue = new FlatQueue<number>();
  degrees.forEach((degree, g) => queue.push(g, degree));
  const order: number[] = [];
  while (queue.length > 0) {
    const degree = queue.peekValue();
    const pivot = Number(queue.pop());
    if (isGone[pivot] || degree !== degrees[pivot]) continue;
    isGone[pivot] = 1;
    order.push(...groups[pivot]);
    const clique: number[] = [];
    for (const source of [pivot, ...cliquesOf[pivot]]) {
      for (const g of neighbours[source]) {
        if (!isGone[g] && stamps[g] !== pivot) clique.push(g);
        stamps[g] = pivot;
      }
      isAbsorbed[source] = Number(source !== pivot);
    }
    neighbours[pivot] = clique;
    cliqueWeights[pivot] = weightOf(clique);
    for (const g of clique) {
      for (const other of cliquesOf[g]) {
        if (counted[other] !== pivot) outside[other] = cliqueWeights[other];
        counted[other] = pivot;
        outside[other] -= weights[g];
      }
    }
    for (const g of clique) {
      neighbours[g] = neighbours[g].filter((other) => stamps[other] !== pivot && !isGone[other]);
      cliquesOf[g] = cliquesOf[g].filter((other) => !isAbsorbed[other] && outside[other] > 0);
      degrees[g] = cliquesOf[g].reduce(
        (sum, other) => sum + outside[other],
        weightOf(neighbours[g]) + cliqueWeights[pivot] - weights[g],
      );
      cliquesOf[g].push(pivot);
      queue.push(g, degrees[g]);
    }
  }
  return Int32Array.from(order);
}

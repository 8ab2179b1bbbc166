import type { SparseMatrix } from './sparse.js';

/** A part this small is dense whatever its order. */
const LEAF_SIZE = 12;

/**
 * A fill-reducing order by nested dissection (George and Liu): the middle level of a breadth-first search
 * separates a part in two, and is numbered after both. `order[k]` is the row that comes k-th.
 */
export function nestedDissection(matrix: SparseMatrix): Int32Array {
  const { rows, start, indices } = matrix;
  const order = Int32Array.from({ length: rows }, (_, i) => i);
  const queue = new Int32Array(rows);
  const level = new Int32Array(rows);
  const stamp = new Int32Array(rows);
  let clock = 0;

  /** Searches the rows stamped `clock`, advancing their stamp. Appends to `queue` at `tail`, and gives the new tail. */
  const search = (root: number, tail: number): number => {
    level[root] = 0;
    stamp[root]++;
    queue[tail] = root;
    for (let head = tail++; head < tail; head++) {
      const i = queue[head];
      for (let k = start[i]; k < start[i + 1]; k++) {
        const j = indices[k];
        if (stamp[j] !== clock) continue;
        stamp[j]++;
        level[j] = level[i] + 1;
        queue[tail++] = j;
      }
    }
    return tail;
  };

  const touchesNextLevel = (i: number): boolean => {
    for (let k = start[i]; k < start[i + 1]; k++) {
      if (stamp[indices[k]] === stamp[i] && level[indices[k]] > level[i]) return true;
    }
    return false;
  };

  const parts = [[0, rows]];
  for (let part; (part = parts.pop());) {
    const [from, to] = part;
    if (to - from <= LEAF_SIZE) continue;
    clock += 2;
    for (let k = from; k < to; k++) stamp[order[k]] = clock;
    let tail = search(order[from], from);
    if (tail < to) {
      parts.push([from, tail]);
      for (let k = from; k < to; k++) {
        if (stamp[order[k]] === clock) parts.push([tail, (tail = search(order[k], tail))]);
      }
      order.set(queue.subarray(from, to), from);
      continue;
    }
    // A search from the far end gives more levels, and so narrower ones.
    clock++;
    search(queue[to - 1], from);
    const middle = Math.min(level[queue[(from + to) >> 1]], level[queue[to - 1]] - 1);
    let low = from;
    let high = to;
    for (let k = from; k < to; k++) {
      const i = queue[k];
      if (level[i] === middle && touchesNextLevel(i)) order[--high] = i;
      else order[low++] = i;
    }
    if (middle > 0) parts.push([from, high]);
  }
  return order;
}

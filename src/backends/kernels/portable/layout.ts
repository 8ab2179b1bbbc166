// The steps of linalg/layout.ts. `order` lists the rows, and `continues` marks those that stay with the one before.
import type { i32 } from './types.js';

export function countUp(first: i32, end: i32, order: Int32Array, offset: i32): void {
  for (let i = first; i < end; i++) order[i] = i + offset;
}

export function assignParts(
  first: i32,
  end: i32,
  order: Int32Array,
  continues: Uint8Array,
  rowsInPart: i32,
  partOf: Uint8Array,
): void {
  for (let k = first, part = 0; k < end; k++) {
    if (k >= (part + 1) * rowsInPart && !continues[order[k]]) part++;
    partOf[order[k]] = part;
  }
}

/** Marks each row that is coupled to one of an earlier part. */
// prettier-ignore
export function markBorderOfRows(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array,
  partOf: Uint8Array, isBorder: Uint8Array,
): void {
  for (let i = first; i < end; i++)
    {for (let k = starts[i], stop = ends[i]; k < stop; k++) if (partOf[indices[k]] < partOf[i]) isBorder[i] = 1;}
}

/** Puts on the border the whole of each line that has a row there. */
export function spreadBorder(
  first: i32,
  end: i32,
  order: Int32Array,
  continues: Uint8Array,
  isBorder: Uint8Array,
): void {
  for (let k = first + 1; k < end; k++) if (continues[order[k]] && isBorder[order[k - 1]]) isBorder[order[k]] = 1;
  for (let k = end - 1; k > first; k--) if (continues[order[k]] && isBorder[order[k]]) isBorder[order[k - 1]] = 1;
}

/** Gives the next places to the rows that are on the `border`, or are not. `reached` holds how far each part has come, and last all. */
// prettier-ignore
export function placeRows(
  first: i32, end: i32, order: Int32Array, continues: Uint8Array, partOf: Uint8Array, isBorder: Uint8Array, border: i32,
  placeOf: Int32Array, rowAt: Int32Array, continuesAt: Uint8Array, reached: Int32Array, parts: i32,
): void {
  let place = reached[parts];
  for (let k = first; k < end; k++) {
    const row = order[k];
    if (isBorder[row] === border) {
      placeOf[row] = place;
      continuesAt[place] = continues[row];
      rowAt[place++] = row;
    }
    if (!border) reached[partOf[row]] = place;
  }
  reached[parts] = place;
}

/**
 * Notes the place in a lattice of each skeleton dof of a row of squares, the first of which is at `start`, and marks that
 * place. A square has `pieces` cells, each with `size` dofs of which `count` are on the skeleton.
 */
// prettier-ignore
export function placeSquares(
  first: i32, end: i32, dofs: Int32Array, pieces: i32, size: i32, count: i32, start: i32, places: Int32Array,
  offsets: Int32Array, marks: Uint8Array, mark: i32,
): void {
  for (let square = first, k = first * pieces * size; square < end; square++) {
    for (let local = 0; local < pieces * count; k += size) {
      for (let i = 0; i < count; i++) {
        const place = start + square + offsets[local++];
        places[dofs[k + i]] = place;
        marks[place] = mark;
      }
    }
  }
}

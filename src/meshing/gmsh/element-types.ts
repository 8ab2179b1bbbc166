import { InputError } from '../../base/errors.js';

export interface ElementType {
  /** 1 for a point, 2 for a line, 3 for a triangle, 4 for a quadrilateral. */
  readonly corners: number;
  readonly order: number;
  readonly nodes: number;
}

// prettier-ignore
const TYPES = new Map([
  [15, 1, 1, 1],
  [1, 2, 1, 2], [8, 2, 2, 3], [26, 2, 3, 4],
  [2, 3, 1, 3], [9, 3, 2, 6], [20, 3, 3, 9], [21, 3, 3, 10],
  [3, 4, 1, 4], [16, 4, 2, 8], [10, 4, 2, 9], [39, 4, 3, 12], [36, 4, 3, 16],
].map(([code, corners, order, nodes]) => [code, { corners, order, nodes }]));

const SOLIDS = [4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 90, 92, 93, 99, 118];

export function elementType(code: number): ElementType {
  const type = TYPES.get(code);
  if (type) return type;
  throw new InputError(
    SOLIDS.includes(code)
      ? 'this is a 3D mesh, with volume elements; ritzlab solves in 2D, so mesh a plane surface with gmsh -2.'
      : `element type ${code} is not read; ritzlab takes triangles and quadrilaterals of order 1 to 3, so mesh with -order 3 or less.`,
  );
}

/** Where Gmsh's nodes stand, in steps of 1/order: the corners, each side in turn, and then the inside likewise. */
export function nodePlaces(corners: number, order: number): [number, number][] {
  if (order <= 0) return order === 0 ? [[0, 0]] : [];
  const ends: [number, number][] = [[0, 0], [order, 0], [order, order], [0, order]]; // prettier-ignore
  if (corners === 3) ends.splice(2, 1);
  const sides = ends.flatMap(([i, j], side) => {
    const [toI, toJ] = ends[(side + 1) % corners];
    return Array.from({ length: order - 1 }, (_, k): [number, number] => [
      i + ((k + 1) * (toI - i)) / order,
      j + ((k + 1) * (toJ - j)) / order,
    ]);
  });
  const inside = nodePlaces(corners, order - (corners === 3 ? 3 : 2));
  return [...ends, ...sides, ...inside.map(([i, j]): [number, number] => [i + 1, j + 1])];
}

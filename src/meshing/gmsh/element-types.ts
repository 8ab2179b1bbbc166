// Gmsh's element types, and the order of their nodes, as its reference manual gives them.

import { InputError } from '../../base/errors.js';

export interface ElementType {
  /** 1 for a point, 2 for a line, 3 for a triangle, and 4 for a quadrilateral. */
  readonly corners: number;
  /** The degree of its map. */
  readonly order: number;
  /** How many nodes it has. The corners come first. */
  readonly nodes: number;
}

export const POINT_CODE = 15;
export const TETRAHEDRON_CODE = 4;

/** By Gmsh's code. Types 20, 16 and 39 are serendipity elements, which have no nodes inside. */
const TYPES = new Map<number, ElementType>([
  [POINT_CODE, { corners: 1, order: 1, nodes: 1 }],
  [1, { corners: 2, order: 1, nodes: 2 }],
  [8, { corners: 2, order: 2, nodes: 3 }],
  [26, { corners: 2, order: 3, nodes: 4 }],
  [2, { corners: 3, order: 1, nodes: 3 }],
  [9, { corners: 3, order: 2, nodes: 6 }],
  [20, { corners: 3, order: 3, nodes: 9 }],
  [21, { corners: 3, order: 3, nodes: 10 }],
  [3, { corners: 4, order: 1, nodes: 4 }],
  [16, { corners: 4, order: 2, nodes: 8 }],
  [10, { corners: 4, order: 2, nodes: 9 }],
  [39, { corners: 4, order: 3, nodes: 12 }],
  [36, { corners: 4, order: 3, nodes: 16 }],
]);

/** The usual tetrahedra, hexahedra, prisms and pyramids, which get a message of their own. */
const VOLUME_CODES = [TETRAHEDRON_CODE, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 90, 92, 93, 99, 118];

/** Whether elements of a type are cells of the mesh, as triangles and quadrilaterals are. */
export const isCellType = ({ corners }: ElementType): boolean => corners > 2;

/** The type with one of Gmsh's codes. Refuses any that cannot be read. */
export function elementType(code: number): ElementType {
  const type = TYPES.get(code);
  if (type) return type;
  if (VOLUME_CODES.includes(code)) {
    throw new InputError(
      'this is a 3D mesh, with volume elements; ritzlab solves in 2D, so mesh a plane surface with gmsh -2.',
    );
  }
  throw new InputError(
    `element type ${code} is not read; ritzlab takes triangles and quadrilaterals of order 1 to 3, ` +
      'so mesh with -order 3 or less.',
  );
}

/** The node at (i/order, j/order) in the unit triangle or the unit square. */
type LatticeIndex = readonly [i: number, j: number];

/**
 * The nodes of a triangle or a quadrilateral in Gmsh's order: the corners, then the inner nodes of each side in turn,
 * and then those inside, which are ordered as the nodes of a smaller element of the same shape.
 */
export function gmshNodeOrder(cornerCount: number, order: number): LatticeIndex[] {
  if (order < 0) return [];
  if (order === 0) return [[0, 0]];
  const isTriangle = cornerCount === 3;
  // prettier-ignore
  const corners: LatticeIndex[] = isTriangle
    ? [[0, 0], [order, 0], [0, order]]
    : [[0, 0], [order, 0], [order, order], [0, order]];
  const nodes = [...corners];
  for (const [side, [i, j]] of corners.entries()) {
    const [endI, endJ] = corners[(side + 1) % cornerCount];
    for (let k = 1; k < order; k++) nodes.push([i + (k * (endI - i)) / order, j + (k * (endJ - j)) / order]);
  }
  const innerOrder = isTriangle ? order - 3 : order - 2;
  for (const [i, j] of gmshNodeOrder(cornerCount, innerOrder)) nodes.push([i + 1, j + 1]);
  return nodes;
}

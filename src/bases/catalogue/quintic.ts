// Quadrilaterals on [−1, 1]² with six equally spaced nodes on each side. They differ in their inner nodes and in their
// span, and each is named for its number of nodes.

import { times } from '../../base/arrays.js';
import type { BasisDefinition, Node } from '../definition.js';

const DEGREE = 5;
/** Every pair with 0 ≤ i, j ≤ 5, row by row. A pair stands for a node of the 6 × 6 grid, or for the monomial xⁱyʲ. */
const PAIRS = times(DEGREE + 1, (j) => times(DEGREE + 1, (i) => ({ i, j }))).flat();

type PairTest = (i: number, j: number) => boolean;

function nodesWhere(isKept: PairTest): Node[] {
  const coordinate = (index: number): string => `${2 * index - DEGREE}/${DEGREE}`;
  return PAIRS.filter(({ i, j }) => isKept(i, j)).map(({ i, j }) => [coordinate(i), coordinate(j)]);
}

function monomialsWhere(isKept: PairTest): string[] {
  return PAIRS.filter(({ i, j }) => isKept(i, j)).map(({ i, j }) => `x^${i}*y^${j}`);
}

const everyPair: PairTest = () => true;

const BOUNDARY_NODES = nodesWhere((i, j) => i === 0 || i === DEGREE || j === 0 || j === DEGREE);
/** The 23 monomials of the serendipity space of degree 5. */
const SERENDIPITY = [...monomialsWhere((i, j) => i + j <= DEGREE), 'x^5*y', 'x*y^5'];

// prettier-ignore
export const QUINTIC: BasisDefinition[] = [
  {
    name: 'quintic-36',
    description: 'Lagrange quadrilateral of degree 5, equally spaced nodes',
    cell: 'quad',
    nodes: nodesWhere(everyPair),
    span: monomialsWhere(everyPair),
  },
  {
    name: 'quintic-25',
    description: 'Fifth order, five inner nodes in a cross',
    parameters: { arm: '1/2' },
    cell: 'quad',
    nodes: [...BOUNDARY_NODES, [0, 0], ['-arm', 0], ['arm', 0], [0, '-arm'], [0, 'arm']],
    span: [...SERENDIPITY, 'x^4*y^2', 'x^2*y^4'],
  },
  {
    name: 'quintic-24',
    description: 'Fifth order, four inner nodes',
    cell: 'quad',
    nodes: [...BOUNDARY_NODES, [-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]],
    span: [...SERENDIPITY, 'x^3*y^3'],
  },
  {
    name: 'quintic-20',
    description: 'Fifth order on the sides, no inner node',
    cell: 'quad',
    nodes: BOUNDARY_NODES,
    span: monomialsWhere((i, j) => Math.min(i, j) <= 1),
  },
];

import type { BasisDefinition, Node } from '../definition.js';

const STEPS = [0, 1, 2, 3, 4, 5];
const GRID = STEPS.flatMap((j) => STEPS.map((i) => [i, j]));

const nodes = (keep: (i: number, j: number) => boolean): Node[] =>
  GRID.filter(([i, j]) => keep(i, j)).map(([i, j]) => [`${2 * i - 5}/5`, `${2 * j - 5}/5`]);
const monomials = (keep: (i: number, j: number) => boolean): string[] =>
  GRID.filter(([i, j]) => keep(i, j)).map(([i, j]) => `x^${i}*y^${j}`);

const BOUNDARY_NODES = nodes((i, j) => i % 5 === 0 || j % 5 === 0);
const SERENDIPITY = [...monomials((i, j) => i + j <= 5), 'x^5*y', 'x*y^5'];

// prettier-ignore
export const QUINTIC: BasisDefinition[] = [
  {
    name: 'quintic-36',
    description: 'Lagrange quadrilateral of degree 5, equally spaced nodes',
    cell: 'quad',
    nodes: nodes(() => true),
    span: monomials(() => true),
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
    span: monomials((i, j) => Math.min(i, j) <= 1),
  },
];

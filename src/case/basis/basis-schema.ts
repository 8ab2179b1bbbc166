import * as z from 'zod';
import { DERIVATIVES } from '../../bases/dofs.js';
import { DEFAULT_TOLERANCE } from '../../bases/element.js';
import { optional, pair, scalar } from '../schema.js';

// The format of a basis file, in which a user defines a finite element; docs/reference/basis-files.md describes it. The
// text of each key is the help that editors show. A SPEC is the name or path of a basis with any options, as in
// lagrange:degree=2.

/** Curves, each as a formula that is 0 on it. */
const curves = z.array(scalar);

/** One key for the value and for each derivative, which takes that at a point. */
const derivatives = Object.fromEntries(
  DERIVATIVES.map((derivative) => [derivative, optional(pair, 'The point [x, y].')]),
);

/** Linear functionals of u, by the part of the cell to which each belongs. */
const functionals = z.strictObject({
  vertex: optional(z.array(z.enum(DERIVATIVES)), 'What is taken at every vertex, in the physical x and y.'),
  edge: optional(
    z.array(
      z.strictObject({
        value: optional(scalar, "u at this share of the edge's length."),
        normal: optional(scalar, '∂u/∂n at this share of its length.'),
        moment: optional(scalar, 'The mean of u times this formula of t, which runs from 0 to 1.'),
        normal_moment: optional(scalar, 'The mean of ∂u/∂n times this formula of t.'),
      }),
    ),
    'What is taken on every edge.',
  ),
  interior: optional(
    z.array(
      z.strictObject({ ...derivatives, moment: optional(scalar, 'The mean of u times this formula of x and y.') }),
    ),
    'What is taken in the cell.',
  ),
});

export const basisSchema = z.strictObject({
  name: optional(z.string(), "For tables; the file's name by default."),
  cell: optional(z.enum(['quad', 'triangle']), 'The square [−1, 1]², or the triangle (0,0), (1,0), (0,1).'),
  functions: optional(
    z.array(
      z.strictObject({
        node: optional(pair, 'The point at which it is 1, and the other functions are 0.'),
        vertex: optional(scalar, 'In place of a node: the vertex that it belongs to, counted from 1.'),
        edge: optional(scalar, 'In place of a node: the edge that it belongs to. Edge k starts at vertex k.'),
        interior: optional(z.boolean(), 'In place of a node: true if it belongs to the cell alone.'),
        formula: optional(scalar, 'The function, in x and y.'),
        curves: optional(curves, 'In place of a formula: the curves inside the cell on which it vanishes.'),
      }),
    ),
    'The function of each node, or the functions of each vertex, each edge and the interior.',
  ),
  symmetric: optional(z.boolean(), "Whether the cell's symmetries generate the functions that are not listed."),
  nodes: optional(z.array(pair), 'The nodes of a span, in any order.'),
  span: optional(
    z.union([z.array(scalar), z.string()]),
    'As many functions as there are nodes or dofs. Pk and Qk stand for all their monomials.',
  ),
  dofs: optional(functionals, 'In place of nodes: the functionals to which the functions are dual.'),
  vanish: optional(functionals, 'Further functionals, which are constrained to be 0.'),
  curves: optional(curves, 'The zero-level curves of the corner function of a twelve-node element.'),
  mean: optional(z.array(z.string()), 'The SPECs of bases with the same nodes.'),
  weights: optional(z.array(scalar), 'Their weights, which add up to 1; equal by default.'),
  base: optional(z.string(), 'The SPEC of the basis that is to be enriched.'),
  enrich: optional(
    z.array(
      z.strictObject({
        function: scalar,
        at: optional(pair, 'The centre of the radius.'),
        radius: optional(scalar, 'Each vertex within it gets a function. Without it, the domain gets a single one.'),
      }),
    ),
    'The functions to add to the base, in physical coordinates.',
  ),
  mapping: optional(
    z.enum(['isoparametric', 'affine']),
    'With affine, the formulas are on the physical cell, and may use its corners x1, y1, … and distances d1, ….',
  ),
  reference: optional(z.enum(['centred', 'unit']), 'With unit, the formulas and nodes of a quad are on [0, 1]².'),
  define: optional(z.record(z.string(), scalar), 'Named formulas, for use in later ones.'),
  parameters: optional(z.record(z.string(), scalar), 'Named numbers that a SPEC can override.'),
  // A number k adds the cell's bubble times each monomial of degree up to k. A list adds its formulas as they stand,
  // with dofs that no neighbour shares. Those need not vanish on the edges, as with Wilson's incompatible modes.
  bubbles: optional(
    z.union([scalar, z.array(scalar)]),
    'Adds the inner bubble times the polynomials up to this degree, or else these functions of the cell alone.',
  ),
  pieces: optional(z.array(z.array(pair)), 'The sub-cells, each by its corners, on which the functions are smooth.'),
  tolerance: optional(
    scalar,
    `How closely the nodal property, continuity and degrees hold; ${DEFAULT_TOLERANCE} by default.`,
  ),
  description: optional(z.string(), 'One line about the basis.'),
  version: optional(scalar, 'The version of this format: 1.'),
  $schema: optional(z.string(), 'For editors; ritzlab ignores it.'),
});

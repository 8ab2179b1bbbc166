import * as z from 'zod';
import { exponentText } from '../base/text.js';
import { SHAPE_NAMES } from '../meshing/shapes/shape.js';
import { FIGURES, type FigureName } from '../poisson/figures/catalogue.js';
import { FLUX_STYLES, QUANTITIES } from './outputs/picture.js';

// The format of a case file, as a zod schema. The text of each key is the help that editors show. A figure is a
// reported quantity, such as the energy, and a SPEC is the name or path of a basis with any options, as in
// lagrange:degree=2.

export const FORMAT_VERSION = 1;
/** The default absolute tolerance of an expected order of convergence, which a finite mesh only approaches. */
export const RATE_TOLERANCE = 0.1;
/** The default relative tolerance of any other expected value: one that is copied to seven digits passes. */
export const RELATIVE_TOLERANCE = 1e-6;

/** A number, or text such as a formula or a name. */
export const scalar = z.union([z.number(), z.string()]);
export const pair = z.tuple([scalar, scalar]);
const scalarOrPair = z.union([scalar, pair]);

/** An optional key, with the help that editors show. */
export function optional<T extends z.ZodType>(schema: T, help: string): z.ZodOptional<T> {
  const described = z.optional(schema);
  // `describe` would build the schema a second time, at every start.
  z.globalRegistry.add(described as z.ZodType, { description: help });
  return described;
}

const mesh = z.strictObject({
  file: optional(z.string(), 'A Gmsh file, relative to the case file, in place of a shape.'),
  h: optional(scalar, 'With geometry: the size of the cells at level 0.'),
  shape: optional(z.enum(SHAPE_NAMES), 'A built-in shape; square by default.'),
  origin: optional(scalarOrPair, 'The lower left corner; [0, 0] by default.'),
  size: optional(scalarOrPair, 'The side of the bounding square, or [width, height] of a rectangle; 1 by default.'),
  cells: optional(scalarOrPair, 'Cells along a side at level 0, or [nx, ny] for a rectangle; 8 by default.'),
  arm: optional(scalar, "The width of an L-shape's arms; half the size by default."),
  cell: optional(z.enum(['quad', 'triangle']), 'The cells that the basis lagrange uses.'),
  // A falling diagonal runs from upper left to lower right. Mirrored ones alternate in direction, like a chessboard.
  split: optional(z.enum(['falling', 'mirrored']), 'The diagonals along which squares are cut into triangles.'),
  grading: optional(
    scalar,
    "An exponent above 1 crowds the grid lines toward an L-shape's inner corner, or the origin.",
  ),
  distortion: optional(scalar, "Makes the cells trapezoids, moving vertices by this share of a cell's height."),
});

const perSide = z.union([scalar, z.array(scalar)]);

const shape = z.strictObject({
  name: optional(scalar, 'Names its region, and its outline where that is a boundary or an interface.'),
  rectangle: optional(z.tuple([pair, pair]), 'Two opposite corners.'),
  polygon: optional(z.array(pair), 'The corners, in order.'),
  circle: optional(pair, 'The centre; add radius.'),
  ellipse: optional(pair, 'The centre; add radii.'),
  line: optional(z.array(pair), 'Points of a line that the mesh follows.'),
  radius: optional(scalar, 'Of a circle.'),
  radii: optional(pair, 'Of an ellipse, along x and y.'),
  sides: optional(
    perSide,
    "A name for each side, from the first point on. A rectangle's run bottom, right, top, left.",
  ),
  arcs: optional(perSide, 'For each side, the degrees that it turns through, anticlockwise positive.'),
  fillets: optional(perSide, 'For each corner, the radius that rounds it.'),
  hole: optional(z.boolean(), 'Cuts the shape out of the earlier ones.'),
  slit: optional(z.boolean(), 'Makes the two faces of a line separate boundaries.'),
  h: optional(scalar, 'The size of its own cells.'),
});

const material = z.strictObject({
  diffusion: optional(
    z.union([scalar, z.tuple([scalarOrPair, scalarOrPair])]),
    'K: a scalar, [kx, ky] or a symmetric matrix.',
  ),
  reaction: optional(scalar, 'c ≥ 0; 0 by default.'),
  source: optional(scalar, 'f; by default derived from the exact solution, or 0.'),
  density: optional(scalar, 'With eigenvalues: ρ > 0; 1 by default.'),
});

const condition = z.strictObject({
  dirichlet: optional(scalar, 'u = value, or the word exact.'),
  neumann: optional(scalar, '(K∇u)·n = value, or the word exact.'),
  robin: optional(
    z.strictObject({ alpha: scalar, value: optional(scalar, '0 by default, or the word exact.') }),
    '(K∇u)·n + alpha·u = value',
  ),
  convection: optional(
    z.strictObject({ h: scalar, ambient: optional(scalar, '0 by default.') }),
    '(K∇u)·n = h·(ambient − u)',
  ),
  floating: optional(scalar, 'u is one unknown constant, and this is ∫(K∇u)·n.'),
  periodic: optional(scalar, 'The name of the side whose u this one repeats.'),
  jump: optional(scalar, 'With periodic: what is added to u of that side; 0 by default.'),
  interior: optional(z.boolean(), 'Only the edges inside the domain; if false, only those on the boundary.'),
  where: optional(scalar, 'Only the edges on which this holds, such as y == 0 and x < 1.'),
});

const region = material.extend({ where: optional(scalar, 'Only the cells at whose centre this holds.') });

const study = z.strictObject({
  levels: optional(scalar, 'How many meshes; 4 by default.'),
  adapt: optional(z.boolean(), 'Refine where the estimated error is largest, not uniformly.'),
  tolerance: optional(scalar, 'With adapt: stop at this estimated H1 error.'),
  dofs: optional(scalar, 'With adapt: stop before exceeding this many dofs.'),
});

const range = z.strictObject({
  from: scalar,
  to: scalar,
  count: optional(scalar, 'How many values, both ends included.'),
  step: optional(scalar, 'In place of a count; 1 by default.'),
  log: optional(z.boolean(), 'Space the values evenly in their logarithm.'),
});

/**
 * The columns of a table of results, other than the figures, that a case may have expectations of. `estimate` is the
 * estimated H1 error of an adaptive step, `integral_order` and `integral_extrapolated` are the observed order and the
 * extrapolated limit of ∫u, and `iterations` counts those of the linear solver.
 */
// prettier-ignore
const EXPECTED_COLUMNS = [
  'l2_rate', 'h1_rate', 'l2_error', 'h1_error', 'max_error', 'rms_error', 'estimate', 'integral_order',
  'integral_extrapolated', 'iterations',
] as const;

export const EXPECTED_FIELDS = [...EXPECTED_COLUMNS, ...FIGURES.map(({ name }) => name as FigureName)];

const target = z.union([
  scalar,
  z.strictObject({
    value: optional(scalar, 'The figure expected.'),
    tolerance: optional(
      scalar,
      `Absolute; by default ${RATE_TOLERANCE} for a rate, else ${exponentText(RELATIVE_TOLERANCE)} of the value.`,
    ),
    min: optional(scalar, 'In place of a value: the least allowed.'),
    max: optional(scalar, 'In place of a value: the most allowed.'),
  }),
]);
const targets = Object.fromEntries(EXPECTED_FIELDS.map((field) => [field, z.optional(target)]));

// A key that ends in _1 stands for those with any number; see `numberedKeyFor` in yaml/conform.ts.
const expectation = z.object({
  basis: optional(z.union([z.string(), z.array(z.string())]), 'Which bases of the case; all by default.'),
  level: optional(scalar, 'The finest of the case by default.'),
  when: optional(scalar, 'A condition on the parameters, such as k == 1.'),
  ...(targets as Record<(typeof EXPECTED_FIELDS)[number], z.ZodOptional<typeof target>>),
  probes: optional(z.union([z.array(target), z.record(z.string(), target)]), 'In the order of the probes, or by name.'),
  outputs: optional(z.record(z.string(), target), 'By name.'),
  floating: optional(z.record(z.string(), target), 'The value of each floating boundary, by name.'),
  fluxes: optional(z.record(z.string(), target), 'By boundary name.'),
  eigenvalues: optional(z.array(target), 'From the lowest on.'),
  eigenvalue_1: optional(target, 'The eigenvalue with any number.'),
  eigenvalue_error_1: optional(target, 'In a study: the signed relative error of the eigenvalue with any number.'),
  eigenvalue_rate_1: optional(target, 'In a study: the rate of the eigenvalue with any number.'),
});

const solver = z.strictObject({
  method: optional(z.enum(['auto', 'multigrid', 'direct']), 'The linear solver; auto by default.'),
  tolerance: optional(scalar, 'The relative error in energy at which iteration stops.'),
  max_iterations: optional(scalar, 'The solve fails after this many iterations.'),
});

const picture = z.strictObject({
  show: optional(z.enum(QUANTITIES), 'u, the size of its gradient, its error, or the mesh; u by default.'),
  flux: optional(z.enum(FLUX_STYLES), 'How −K∇u is drawn; by default as lines.'),
  window: optional(z.tuple([pair, pair]), 'Two opposite corners of the part to draw.'),
  line: optional(z.array(pair), 'Points of a line along which to plot u.'),
});

export const caseSchema = z.strictObject({
  title: optional(z.string(), 'A heading for tables and reports.'),
  geometry: optional(z.array(shape), 'The domain as shapes, each of which lies over the earlier ones.'),
  mesh: optional(mesh, 'The domain, unless geometry gives it, and its coarsest mesh.'),
  equation: optional(material, '−∇·(K∇u) + c·u = f'),
  regions: optional(z.record(z.string(), region), 'Other coefficients on named groups of cells.'),
  boundary: optional(
    z.record(z.string(), z.union([scalar, condition])),
    'Conditions by boundary name; a value alone is dirichlet, or the word insulated. Edges not named are insulated.',
  ),
  axisymmetric: optional(z.boolean(), 'x is the radius of a body of revolution.'),
  point_sources: optional(z.array(z.strictObject({ at: pair, strength: scalar })), 'Sources at points.'),
  eigenvalues: optional(
    scalar,
    'How many of the lowest eigenvalues of −∇·(K∇u) + c·u = λ·ρ·u to find, or the word all.',
  ),
  exact: optional(scalar, 'The analytic solution, where one is known.'),
  basis: optional(z.union([z.string(), z.array(z.string())]), 'One SPEC or a list; run takes the first.'),
  parameters: optional(z.record(z.string(), scalar), 'Named numbers for use in any formula.'),
  study: optional(study, 'Settings of a study.'),
  sweep: optional(
    z.record(z.string(), z.union([z.array(scalar), range])),
    'Values of parameters for a study to go through.',
  ),
  expect: optional(z.union([z.array(expectation), expectation]), 'Figures that the results must meet.'),
  probes: optional(
    z.union([z.array(pair), z.record(z.string(), pair)]),
    'Points [x, y] at which to report the solution: a list, or by name.',
  ),
  outputs: optional(z.record(z.string(), scalar), 'Named formulas of the figures, such as 2*integral or flux_top/20.'),
  picture: optional(picture, 'What pictures of the solution show.'),
  solver: optional(solver, 'Settings of the linear solver.'),
  version: optional(scalar, 'The version of this format: 1.'),
  $schema: optional(z.string(), 'For editors; ritzlab ignores it.'),
});

export type CaseData = z.infer<typeof caseSchema>;
export type ShapeData = z.infer<typeof shape>;
export type MaterialData = z.infer<typeof material>;
export type ConditionData = z.infer<typeof condition>;
export type ExpectationData = z.infer<typeof expectation>;
export type TargetData = z.infer<typeof target>;

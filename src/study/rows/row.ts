// A row holds the results of one solve as plain data. Every table, chart and results file is made from rows. Their
// fields are public and must not change, like the columns of CSV files, and docs/reference/rows.md defines them in
// full. Below, u is the true solution and u_h the computed one. A figure is a reported quantity, and a norm with no
// subscript is that of L2.

import type { Interval } from '../../accuracy/intervals/enclose.js';
import type { Check } from '../../case/outputs/expectations.js';
import type { Point } from '../../core/mesh/point.js';
import { FIGURES, type FigureName } from '../../poisson/figures/catalogue.js';

/** The solution at a point that the case names. */
export interface Probe {
  name: string | null;
  x: number;
  y: number;
  u: number | null;
  gradient: [x: number, y: number] | null;
  /** The value of the exact solution. */
  exact: number | null;
  /** In a study with no exact solution: the order with which u converges here, over the last three levels. */
  order: number | null;
  /** The limit of u as h → 0, by Richardson extrapolation with that order. */
  extrapolated: number | null;
}

/** Besides the fields below, a row has one for each of the `FIGURES`, such as `energy`. Null means "does not apply". */
export interface Row extends Record<FigureName, number | null> {
  /** The path of the case file. */
  case: string;
  /** The basis as the user named it. */
  basis: string;
  /** The refinement level, or the step of adaptive refinement. */
  level: number;
  /** The value of each swept parameter. */
  sweep: Record<string, number>;
  /** In a study, the number of this job, from 1. */
  job: number | null;
  /** In a study, the number of all its jobs. */
  jobs: number | null;
  /** A checksum of the problem, by which `merge` notices that a case was changed. */
  problem: string | null;

  cells: number | null;
  /** The largest cell diameter. */
  h: number | null;
  dofs: number | null;
  /** The dofs that no condition fixes or ties to another. */
  unknowns: number | null;
  /** The number of boundary edges that no condition names. */
  insulated_edges: number | null;
  /**
   * The iterations of the linear solver, which are 0 for the direct one, or the sweeps of OMSE, the method that
   * optimises its own basis functions.
   */
  iterations: number | null;
  /** The time of assembly and solution. */
  seconds: number | null;
  /** For OMSE, the number of nodes of its grid. */
  nodes: number | null;
  /** For OMSE, the value of `functional` at the start and after each sweep. */
  functional_by_sweep: number[] | null;

  /** J = a(u_h, u_h) − 2·l(u_h), which the Galerkin solution minimises. */
  functional: number | null;
  /** The points at which u_h takes its extremes. */
  min_u_at: Point | null;
  max_u_at: Point | null;
  probes: Probe[];
  /** The numbers, from 1, of the probes that lie at vertices of the mesh. */
  probes_at_vertices: number[] | null;
  /** ∫(K∇u_h)·n over each named boundary. */
  fluxes: Record<string, number>;
  /** The constant value of u_h on each floating boundary. */
  floating: Record<string, number>;
  /** The value of each formula of figures that the case defines. */
  outputs: Record<string, number>;
  /** The names of the figures that have no finite limit as the mesh is refined. */
  no_limit: string[] | null;
  /** From the `solve` command: the error bar of each figure. */
  intervals: Record<string, Interval> | null;

  /** In an eigenvalue problem: the lowest eigenvalues in rising order, each as often as it is repeated. */
  eigenvalues: number[] | null;
  /** In a comparison or a study: (λₕ − λ)/λ for each of them, or null where that is not known. */
  eigenvalue_errors: (number | null)[] | null;
  /** The order with which each of those errors has fallen since the level before. */
  eigenvalue_rates: (number | null)[] | null;
  /** The order that theory gives the slowest of them. */
  expected_eigenvalue_rate: number | null;
  /** The number, from 1, of the eigenfunction that the probes are of. */
  mode: number | null;

  /** ‖u − u_h‖, if the case has an exact solution. */
  l2_error: number | null;
  /** ‖∇(u − u_h)‖, if the case has an exact solution. */
  h1_error: number | null;
  /** The largest |u − u_h| at the nodes and quadrature points. */
  max_error: number | null;
  /** The L2 error over the square root of the area. */
  rms_error: number | null;
  /** ‖u‖ */
  exact_l2_norm: number | null;
  /** ‖∇u‖ */
  exact_h1_norm: number | null;
  /** The L2 error against a reference solution, which stands in for u if the case has no exact one. */
  reference_l2_error: number | null;
  reference_h1_error: number | null;
  /** The same number as `reference_l2_error`. */
  reference_distance: number | null;
  /** Bounds on the error in the energy norm, from the reference solution. */
  energy_error_lower: number | null;
  energy_error_upper: number | null;
  /** In adaptive refinement, the estimated H1 error. */
  estimate: number | null;

  /** The order with which the L2 error has fallen since the level before. The other rates are defined likewise. */
  l2_rate: number | null;
  h1_rate: number | null;
  reference_l2_rate: number | null;
  reference_h1_rate: number | null;
  /** The L2 order that theory gives. */
  expected_l2_rate: number | null;
  /** Why that order is below the best of the basis. */
  order_note: string | null;
  /** The observed order of `integral`, and its limit by Richardson extrapolation. */
  integral_order: number | null;
  integral_extrapolated: number | null;
  /** In a comparison, the place of the basis by its L2 error, from 1. */
  rank: number | null;

  status: 'ok' | 'failed';
  /** The cause of a failure, or the reason why `solve` fell short of its digits. */
  message: string | null;
  /** Remarks, one to a line. */
  note: string | null;
  /** The expectations of the case that apply to this row. */
  checks: Check[] | null;
  /** Says which of those expectations the row misses. */
  missed: string | null;
}

/** The fields that say which solve a row is for. */
type RowIdentity = Pick<Row, 'case' | 'basis' | 'level' | 'sweep'> & Partial<Pick<Row, 'problem'>>;

export function blankProbe(): Probe {
  return { name: null, x: 0, y: 0, u: null, gradient: null, exact: null, order: null, extrapolated: null };
}

/** A row with no results yet. The order of its keys is that of the CSV columns, and so must not change. */
export function blankRow(identity: RowIdentity = { case: '', basis: '', level: 0, sweep: {} }): Row {
  // prettier-ignore
  return {
    case: identity.case, basis: identity.basis, level: identity.level,
    cells: null, h: null, dofs: null, unknowns: null,
    l2_error: null, h1_error: null, max_error: null, l2_rate: null, h1_rate: null,
    expected_l2_rate: null, estimate: null, integral: null, energy: null, max_gradient: null,
    probes: [], fluxes: {}, sweep: { ...identity.sweep }, job: null, jobs: null, iterations: null, seconds: null,
    status: 'ok', message: null,
    functional: null, rms_error: null, exact_l2_norm: null, exact_h1_norm: null,
    integral_order: null, integral_extrapolated: null,
    insulated_edges: null, nodes: null, functional_by_sweep: null, reference_distance: null,
    problem: identity.problem ?? null, rank: null, note: null, checks: null, missed: null,
    reference_l2_error: null, reference_h1_error: null, reference_l2_rate: null, reference_h1_rate: null,
    energy_error_lower: null, energy_error_upper: null, no_limit: null, probes_at_vertices: null,
    outputs: {}, floating: {}, min_u: null, min_u_at: null, max_u: null, max_u_at: null,
    intervals: null, order_note: null,
    eigenvalues: null, eigenvalue_errors: null, eigenvalue_rates: null, expected_eigenvalue_rate: null, mode: null,
    // A figure that is listed above keeps its place. One that is added to the catalogue comes last.
    ...blankFigureFields(),
  };
}

function blankFigureFields(): Record<string, null> {
  const fields: Record<string, null> = {};
  for (const { name, placeField } of FIGURES) {
    fields[name] = null;
    if (placeField) fields[placeField] = null;
  }
  return fields;
}

/**
 * Rows with the same key are the levels of one convergence series: they share the case, the basis and the swept values.
 */
export function seriesKey(row: Row): string {
  return JSON.stringify([row.case, row.basis, Object.entries(row.sweep).sort()]);
}

/** The L2 error against the exact solution, or else against a reference solution. */
export function l2ErrorOf(row: Row): number | null {
  return row.l2_error ?? row.reference_l2_error;
}

/** The order that theory gives the L2 error or, in an eigenvalue problem, the slowest eigenvalue. */
export function expectedRateOf(row: Row): number | null {
  return row.expected_l2_rate ?? row.expected_eigenvalue_rate;
}

/** The `note` of a row that has these remarks. Those that are missing or empty are left out. */
export function joinNotes(notes: readonly (string | null | undefined)[]): string | null {
  return notes.filter(Boolean).join('\n') || null;
}

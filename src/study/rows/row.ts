import type { Interval } from '../../accuracy/intervals/enclose.js';
import type { Check } from '../../case/outputs/expectations.js';
import type { Point } from '../../core/mesh/point.js';
import { FIGURES, type FigureName } from '../../poisson/figures/catalogue.js';

export interface Probe {
  name: string | null;
  x: number;
  y: number;
  u: number | null;
  gradient: [x: number, y: number] | null;
  exact: number | null;
  /** With no exact solution: the order observed over the last three levels, and the limit extrapolated with it. */
  order: number | null;
  extrapolated: number | null;
}

/**
 * The result of one solve. It has a field for each of the `FIGURES`, besides those below. The manual's reference defines the
 * fields; null means that one does not apply.
 */
export interface Row extends Record<FigureName, number | null> {
  case: string;
  basis: string;
  level: number;
  cells: number | null;
  h: number | null;
  dofs: number | null;
  unknowns: number | null;
  l2_error: number | null;
  h1_error: number | null;
  max_error: number | null;
  l2_rate: number | null;
  h1_rate: number | null;
  expected_l2_rate: number | null;
  estimate: number | null;
  probes: Probe[];
  fluxes: Record<string, number>;
  sweep: Record<string, number>;
  job: number | null;
  jobs: number | null;
  iterations: number | null;
  seconds: number | null;
  status: 'ok' | 'failed';
  message: string | null;
  functional: number | null;
  rms_error: number | null;
  exact_l2_norm: number | null;
  exact_h1_norm: number | null;
  integral_order: number | null;
  integral_extrapolated: number | null;
  insulated_edges: number | null;
  nodes: number | null;
  functional_by_sweep: number[] | null;
  reference_distance: number | null;
  problem: string | null;
  rank: number | null;
  note: string | null;
  checks: Check[] | null;
  missed: string | null;
  reference_l2_error: number | null;
  reference_h1_error: number | null;
  reference_l2_rate: number | null;
  reference_h1_rate: number | null;
  energy_error_lower: number | null;
  energy_error_upper: number | null;
  no_limit: string[] | null;
  probes_at_vertices: number[] | null;
  outputs: Record<string, number>;
  floating: Record<string, number>;
  min_u_at: Point | null;
  max_u_at: Point | null;
  intervals: Record<string, Interval> | null;
  order_note: string | null;
}

export function blankProbe(): Probe {
  return { name: null, x: 0, y: 0, u: null, gradient: null, exact: null, order: null, extrapolated: null };
}

/** A row with no results yet. Its keys give the order of the columns. */
export function blankRow(
  identity: Pick<Row, 'case' | 'basis' | 'level' | 'sweep'> & Partial<Pick<Row, 'problem'>> = {
    case: '',
    basis: '',
    level: 0,
    sweep: {},
  },
): Row {
  // prettier-ignore
  return {
    case: identity.case, basis: identity.basis, level: identity.level,
    cells: null, h: null, dofs: null, unknowns: null,
    l2_error: null, h1_error: null, max_error: null, l2_rate: null, h1_rate: null,
    expected_l2_rate: null, estimate: null, integral: null, energy: null, max_gradient: null,
    probes: [], fluxes: {}, sweep: { ...identity.sweep }, job: null, jobs: null, iterations: null, seconds: null,
    status: 'ok', message: null,
    functional: null, rms_error: null, exact_l2_norm: null, exact_h1_norm: null, integral_order: null, integral_extrapolated: null,
    insulated_edges: null, nodes: null, functional_by_sweep: null, reference_distance: null, problem: identity.problem ?? null, rank: null, note: null, checks: null, missed: null,
    reference_l2_error: null, reference_h1_error: null, reference_l2_rate: null, reference_h1_rate: null,
    energy_error_lower: null, energy_error_upper: null, no_limit: null, probes_at_vertices: null,
    outputs: {}, floating: {}, min_u: null, min_u_at: null, max_u: null, max_u_at: null, intervals: null, order_note: null,
    // The order of the columns above is released. Any further figure comes after them.
    ...Object.fromEntries(FIGURES.flatMap(({ name, placeField }) => (placeField ? [name, placeField] : [name])).map((field) => [field, null])),
  };
}

/** Rows with the same key are the levels of one convergence series. */
export function seriesKey(row: Row): string {
  return JSON.stringify([row.case, row.basis, Object.entries(row.sweep).sort()]);
}

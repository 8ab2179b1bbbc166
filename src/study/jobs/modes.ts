// The eigenfunctions, or modes, of an eigenvalue problem. A solve keeps all that it has found, and one of them at a
// time takes the place of the solution u: in pictures, in files, and at the probes, the points at which u is reported.
// Each is scaled so that ∫ρ·u² = 1.

import type { OffsetField } from '../../backends/assembly/field.js';
import { sumOf, times } from '../../base/arrays.js';
import { InputError, type Warn } from '../../base/errors.js';
import { countWithNoun } from '../../base/text.js';
import type { Model } from '../../case/case.js';
import { wholeNumber } from '../../case/values.js';
import { kindOf, type Location, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { CENTRE } from '../../core/mesh/reference-cell.js';
import { locate } from '../../meshing/queries/locate.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import type { Spectrum } from '../../poisson/eigen/solve.js';
import type { Solved } from '../../poisson/figures/solved.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { solutionOf } from '../../solution/field-solution.js';
import { valuesAt, type Solution } from '../../solution/solution.js';
import { joinNotes, type Row } from '../rows/row.js';
import { describeProbe } from './measure.js';
import { bindOutputs, evaluateOutputs } from './outputs.js';

export interface Modes {
  readonly count: number;
  /** The eigenfunction with a number, from 1. */
  fieldOf(mode: number): OffsetField;
  /** Whether its eigenvalue is seen to be repeated, so that it is only one of many. */
  isRepeated(mode: number): boolean;
  /** Where the probes lie in the mesh. */
  readonly probeLocations: readonly Location[];
}

/** The results of one solve, before a mode has been chosen. */
interface Eigensolve {
  readonly row: Row;
  readonly model: Model;
  readonly setting: Setting;
  readonly modes: Modes;
}

/** The sign of a mode is that of a weighted sum of its values on a grid, which has so many points along each side. */
const SIGN_GRID_SIZE = 16;
/** The weights fall as exp(−a·x − b·y) across the domain's bounding box. Unequal rates break its symmetries. */
const SIGN_DECAY = { x: 3, y: 5.5 };
/** Computed eigenvalues that differ by less than this share count as one that is repeated. */
const REPEAT_TOLERANCE = 1e-7;
const REPEAT_NOTE = 'The probes are of a mode whose eigenvalue is repeated, so it is only one of many combinations.';

/** The first `count` modes of a spectrum. If its eigenvalues have intervals, those have the `relativeWidth`. */
export function modesOf(
  spectrum: Spectrum,
  count: number,
  probeLocations: readonly Location[],
  relativeWidth = 0,
): Modes {
  const samples = signSamplesOf(spectrum.setting.mesh);
  return {
    count,
    probeLocations,
    fieldOf(mode) {
      const field = spectrum.eigenfunction(mode - 1);
      const solution = solutionOf(field);
      const sum = sumOf(samples, ({ weight, location }) => weight * valuesAt(solution, location)[0]);
      return sum < 0 ? { ...field, coefficients: field.coefficients.map((value) => -value) } : field;
    },
    isRepeated(mode) {
      const values = [...spectrum.values, spectrum.nextValue ?? NaN];
      const value = values[mode - 1];
      const tolerance = Math.max(REPEAT_TOLERANCE, relativeWidth) * value;
      return [values[mode - 2], values[mode]].some((neighbour) => Math.abs(neighbour - value) <= tolerance);
    },
  };
}

/**
 * Points that do not depend on the mesh, so that a mode keeps its sign from one basis or level to the next. Their
 * weights make it positive toward the lower left. The centre of a cell stands in if all of them miss the domain.
 */
function signSamplesOf(mesh: Mesh): { location: Location; weight: number }[] {
  const { left, right, bottom, top } = outerBounds(mesh);
  const steps = times(SIGN_GRID_SIZE, (k) => (k + 1 / 2) / SIGN_GRID_SIZE);
  const shares = steps.flatMap((x) => steps.map((y): Point => [x, y]));
  const points = shares.map(([x, y]): Point => [left + (right - left) * x, bottom + (top - bottom) * y]);
  const samples = locate(mesh, points).flatMap((location, k) => {
    const [x, y] = shares[k];
    return location ? { location, weight: Math.exp(-SIGN_DECAY.x * x - SIGN_DECAY.y * y) } : [];
  });
  return samples.length > 0 ? samples : [{ location: { cell: 0, reference: CENTRE[kindOf(mesh, 0)] }, weight: 1 }];
}

/** Returns the number of a mode, once it is seen to be one of the first `count`. */
export function checkedModeNumber(mode: number, count: number): number {
  const number = wholeNumber(mode, 1);
  if (number <= count) return number;
  throw new InputError(
    `is ${number}, but there are only ${countWithNoun(count, 'eigenvalue')}; give a lower number, or ask for more.`,
  );
}

/** A solve with one of its modes as the solution, and with that mode's values at the probes. */
export function withMode<T extends Eigensolve>(
  solve: T,
  mode: number,
  warn: Warn = () => {},
): T & { solution: Solution; expansion: Solved['expansion'] } {
  const { model, setting, modes } = solve;
  const field = modes.fieldOf(mode);
  const solution = solutionOf(field);
  const probes = modes.probeLocations.map((location, k) => ({
    ...describeProbe(model.probes[k], location, solution),
    u: valuesAt(solution, location)[0],
  }));
  const notes = solve.row.note?.split('\n').filter((note) => note !== REPEAT_NOTE) ?? [];
  if (probes.length > 0 && modes.isRepeated(mode)) notes.push(REPEAT_NOTE);
  const row = { ...solve.row, mode, probes, note: joinNotes(notes) };
  // The outputs of a row with error bars come from those.
  if (!row.intervals) row.outputs = evaluateOutputs(bindOutputs(model, setting), row, warn);
  return { ...solve, row, solution, expansion: { field } };
}

/** The fields of a row that describe the size and the cost of a solve. */
export function sizeFieldsOf({ space, unknowns, iterations, setting }: Spectrum): Partial<Row> {
  return { dofs: space.dofs, unknowns, iterations, insulated_edges: setting.boundary.insulated.length };
}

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

/** The sign of a mode is read at so many points of the domain's bounding box. */
const SIGN_POINTS = 40;
/** It is that of the sum of those values, each of which weighs this share of the one before, so that few cancel. */
const WEIGHT_RATIO = 0.6;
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
  const locations = signLocations(spectrum.setting.mesh);
  return {
    count,
    probeLocations,
    fieldOf(mode) {
      const field = spectrum.eigenfunction(mode - 1);
      const solution = solutionOf(field);
      const sum = sumOf(locations.entries(), ([k, location]) => WEIGHT_RATIO ** k * valuesAt(solution, location)[0]);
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
 * Points that do not depend on the mesh, so that a mode keeps its sign from one basis or level to the next. They are
 * a Kronecker sequence, with the centre of a cell in case all of those miss the domain.
 */
function signLocations(mesh: Mesh): Location[] {
  const { left, right, bottom, top } = outerBounds(mesh);
  const points = times(SIGN_POINTS, (k): Point => [
    left + (right - left) * (((k + 1) * Math.SQRT2) % 1),
    bottom + (top - bottom) * (((k + 1) * Math.sqrt(3)) % 1),
  ]);
  const inside = locate(mesh, points).filter((location) => location !== undefined);
  return inside.length > 0 ? inside : [{ cell: 0, reference: CENTRE[kindOf(mesh, 0)] }];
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

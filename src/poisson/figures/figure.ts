// A figure is a quantity of the solution that is reported, such as its energy or the flux through a boundary.
//
// A row holds the results of one solve. A probe is a point at which u is reported, an output is the user's formula of
// other figures, and an expectation is a value that the user expects. `solve` is the command that refines until each
// figure has an error interval with the digits that are asked for.

import type { FormulaForm } from '../../backends/forms/formula-form.js';
import type { Warn } from '../../base/errors.js';
import type { Location } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { Setting } from '../problem/setting.js';
import type { Solved } from './solved.js';

/** How a figure, or a family of them, is shown and judged. */
interface FigureTraits {
  /** Its heading in a table. For a family, the name of the member follows. */
  readonly heading: string;
  /** The words for it in a sentence, such as "the energy". For a family, the name of the member follows. */
  readonly phrase: string;
  /**
   * Figures of one dimension can be compared, so `solve` measures one that is near 0 against the largest of them. A
   * figure without this has units of its own.
   */
  readonly dimension?: 'u' | 'flux';
  /** Whether `solve` gives its interval without refining for its digits, unless an output uses it. */
  readonly isIncidental?: boolean;
}

/** What figures are measured on. */
export interface Measurable {
  readonly solved: Solved;
  /** Where the probes of the case lie in the solution's mesh. */
  readonly probes: readonly Location[];
  /** Is told of a figure that could not be found to full accuracy. */
  readonly warn: Warn;
}

export interface Measurement {
  readonly value: number;
  /** For an extreme, the point at which it is attained. */
  readonly place?: Point;
}

/** A figure that every problem has. It needs a `functional`, a `measure` or both. */
export interface Figure extends FigureTraits {
  /** Its field in a row, which is also its CSV column and its name in outputs, expectations and intervals. */
  readonly name: string;
  /** For an extreme, the field of a row that holds its place. */
  readonly placeField?: string;
  /**
   * For a figure that is linear in u, the form Q(v) whose value at u it is. That form is also the load of the adjoint
   * problem, from which `solve` bounds the figure's error.
   */
  readonly functional?: (setting: Setting) => FormulaForm;
  /** Finds the figure. By default the functional is integrated. */
  readonly measure?: (measurable: Measurable) => Measurement;
}

/** Figures of which a problem has one for each of its boundaries, probes or outputs. */
export interface FigureFamily extends FigureTraits {
  /** A member is named by this, an underscore and its own name, as in flux_top. */
  readonly prefix: string;
  /** The field of a row that holds the members. */
  readonly field: 'eigenvalues' | 'probes' | 'floating' | 'fluxes' | 'outputs';
  /** Whether its members are numbered from 1, and have no names of their own. */
  readonly isNumbered?: boolean;
  /** Gives the name and the value of each member. Outputs have none, since they are formulas of the other figures. */
  readonly measure?: (measurable: Measurable) => Iterable<readonly [member: string, value: number]>;
}

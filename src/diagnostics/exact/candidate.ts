// The formula that a case gives as its `exact` solution, treated as a candidate that has yet to be checked. This file
// evaluates it, and finds its one-sided limits on lines with error allowances. The other files of this folder use those
// to test the boundary and interface conditions, so that a wrong formula is reported and not taken for slow
// convergence.

import { groupBy, largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { briefNumber, roundedPointText } from '../../base/text.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { addScaledVector, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import type { Formula } from '../../formula/formula.js';
import { slitOpeningOf } from '../../meshing/quality/slits.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import { fluxOf, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** A way in which `exact` fails to solve the problem: a message, and the place in the case file that it concerns. */
export interface Misfit {
  readonly place: string;
  readonly text: string;
}

/** A value that is known to within ± its error allowance. */
export interface Approximation {
  readonly value: number;
  readonly allowance: number;
}

/** The limits of u and of the normal flux (K∇u)·n on one side of a line. */
export interface Trace {
  readonly u: Approximation;
  readonly flux: Approximation;
}

/** A point of a line, and a unit normal there. */
export interface LinePoint {
  readonly point: Point;
  readonly normal: Point;
}

/** How well a line is known: its position to within `distance`, and its normal to within `angle` radians. */
export interface LineUncertainty {
  readonly distance: number;
  readonly angle: number;
}

/** A jump of u or of its normal flux across a line. */
export interface Jump {
  readonly quantity: keyof Trace;
  readonly size: number;
  readonly point: Point;
}

/** The candidate at one point: u, the components of K∇u, and Kxx as a measure of K. */
interface State {
  readonly u: number;
  readonly fluxX: number;
  readonly fluxY: number;
  readonly kxx: number;
}

/** The opening of a sentence that the messages about misfits share. */
export const NO_MESH_HELPS = 'No mesh makes the errors fall to 0';
/** A share of the way along an edge that is off its middle, where a misfit may vanish by symmetry. */
export const OFF_CENTRE = 0.381;

const SAMPLE_COUNT = 200;
/** A misfit below this share of the range of u, or of the typical flux, may come from constants with seven digits. */
const RELATIVE_MISFIT_TOLERANCE = 1e-6;
/** A misfit below this share of |u| is round-off. That is the larger tolerance if u is nearly constant. */
const VALUE_NOISE = 1e-10;
/**
 * The samples beside a line start at this share of the domain's width from it, which is beyond the error of coordinates
 * with seven digits.
 */
const RELATIVE_SAMPLE_DISTANCE = 2e-7;
/** The error of an extrapolated limit is taken as this many times its estimate. That covers powers to r^(1/14). */
const EXTRAPOLATION_SAFETY_FACTOR = 20;
/** The steps of the low-discrepancy sequence R₂ in the unit square: 1/ρ and 1/ρ², where ρ is the plastic number. */
const R2_STEP_S = 0.7548776662466927;
const R2_STEP_T = 0.5698402909980532;

export class Candidate {
  readonly domainSize: number;
  /** The distance from a line at which its two sides are sampled, if nothing calls for another. */
  readonly sampleDistance: number;
  /** Points that are spread over the domain. */
  readonly samplePoints: readonly Point[];
  /** The absolute misfits in u and in a flux below which nothing is reported. */
  readonly tolerance: Readonly<Record<keyof Trace, number>>;

  private readonly kernelOf = memoize(({ diffusion }: Material) => {
    const u = this.exact.expression;
    return compile([u, ...fluxOf(diffusion, u), diffusion.entries[0]]);
  });
  private readonly kernelOutput = new Float64Array(4);

  constructor(
    readonly exact: Formula,
    readonly setting: Setting,
  ) {
    const { mesh } = setting;
    const bounds = outerBounds(mesh);
    // The shorter extent sets the sample distance, so that the samples stay close to a line in a thin domain too.
    const width = Math.min(bounds.right - bounds.left, bounds.top - bounds.bottom);
    this.domainSize = sizeOfBox(bounds);
    // The faces of slits have been moved off their line, and the samples must clear that too.
    this.sampleDistance = RELATIVE_SAMPLE_DISTANCE * width + 2 * slitOpeningOf(mesh);
    const samples = spreadSamples(mesh);
    this.samplePoints = samples.map(({ point }) => point);
    const states = samples.map(({ point, cell }) => this.stateAt(point, cell));
    this.tolerance = toleranceFor(states.filter(isFiniteState), this.domainSize);
  }

  materialOf(cell: number): Material {
    const { list, ofCell } = this.setting.materials;
    return list[ofCell[cell]];
  }

  /** Evaluates the candidate at a point, with the K of a cell's material. */
  stateAt(point: Point, cell: number): State {
    const output = this.kernelOutput;
    this.kernelOf(this.materialOf(cell))(Float64Array.from(point), output);
    return { u: output[0], fluxX: output[1], fluxY: output[2], kxx: output[3] };
  }

  /**
   * The limits at a point of a line from one side, where `cell` gives the material. The normal points to the side that
   * is called `front`. The candidate is sampled at one, two and four times the distance to which the line is known.
   */
  trace({ point, normal }: LinePoint, side: 'front' | 'back', cell: number, uncertainty: LineUncertainty): Trace {
    const step = side === 'front' ? uncertainty.distance : -uncertainty.distance;
    const states = [1, 2, 4].map((multiple) => this.stateAt(addScaledVector(point, normal, multiple * step), cell));
    const values = states.map(({ u }) => u);
    const normalFluxes = states.map(({ fluxX, fluxY }) => fluxX * normal[0] + fluxY * normal[1]);
    // An error in the normal mixes some of the tangential flux into the normal one. The relative tolerance is added
    // as a share of the local flux, which near a singularity is far above the mean that `tolerance.flux` is based on.
    const errorOfNormal =
      (uncertainty.angle + RELATIVE_MISFIT_TOLERANCE) * Math.hypot(states[0].fluxX, states[0].fluxY);
    return { u: extrapolateToLine(values), flux: extrapolateToLine(normalFluxes, errorOfNormal) };
  }

  /** The jump of u across a line or, failing that, of its normal flux; undefined if neither is significant. */
  jumpAcross(at: LinePoint, backCell: number, frontCell: number, uncertainty: LineUncertainty): Jump | undefined {
    const back = this.trace(at, 'back', backCell, uncertainty);
    const front = this.trace(at, 'front', frontCell, uncertainty);
    for (const quantity of ['u', 'flux'] as const) {
      const size = Math.abs(front[quantity].value - back[quantity].value);
      const allowance = front[quantity].allowance + back[quantity].allowance + this.tolerance[quantity];
      if (size > allowance) return { quantity, size, point: at.point };
    }
    return undefined;
  }

  /** The messages for the largest of some jumps in u, and the largest in the flux. */
  describeJumps(jumps: readonly Jump[]): Misfit[] {
    return [...groupBy(jumps, ({ quantity }) => quantity).values()].map((jumpsOfQuantity) => {
      const { quantity, size, point } = jumpsOfQuantity.reduce((a, b) => (b.size > a.size ? b : a));
      const where = `by ${briefNumber(size, 3)} across a line through ${this.pointText(point)}`;
      const text =
        quantity === 'u'
          ? `"exact" jumps ${where}, so it does not solve the problem. ${NO_MESH_HELPS}; if that is the branch cut ` +
            'of an angle, turn it out of the domain, as with mod(atan2(y, x) - a, 2pi).'
          : `the flux (K∇u)·n of "exact" jumps ${where}, so it does not solve the problem, which has no source on ` +
            `that line. ${NO_MESH_HELPS}; make the flux continuous.`;
      return { place: this.exact.place, text };
    });
  }

  /** Prints a point that a search has found, with only the digits that the search can be trusted for. */
  pointText(point: Point): string {
    return roundedPointText(point, 10 ** Math.ceil(Math.log10(this.sampleDistance)));
  }
}

/** Takes cells at even steps through the mesh, and in each the next point of the sequence R₂. */
function spreadSamples(mesh: Mesh): { point: Point; cell: number }[] {
  return times(SAMPLE_COUNT, (k) => {
    const cell = Math.floor((k * cellCount(mesh)) / SAMPLE_COUNT);
    const s = (1 / 2 + (k + 1) * R2_STEP_S) % 1;
    const t = (1 / 2 + (k + 1) * R2_STEP_T) % 1;
    // The reference triangle is half of the unit square, and the reference quadrilateral is [−1, 1]².
    const inTriangle: Point = s + t < 1 ? [s, t] : [1 - s, 1 - t];
    const inQuad: Point = [2 * s - 1, 2 * t - 1];
    return { cell, point: pointInCell(mesh, cell, kindOf(mesh, cell) === 'quad' ? inQuad : inTriangle) };
  });
}

function isFiniteState({ u, fluxX, fluxY, kxx }: State): boolean {
  return [u, fluxX, fluxY, kxx].every(Number.isFinite);
}

/** The tolerances that suit the range of u and the mean size of the flux over some samples. */
function toleranceFor(states: readonly State[], domainSize: number): Candidate['tolerance'] {
  const values = states.map(({ u }) => u);
  const noise = VALUE_NOISE * largestMagnitude(values);
  const fluxToleranceAt = ({ fluxX, fluxY, kxx }: State): number =>
    RELATIVE_MISFIT_TOLERANCE * Math.hypot(fluxX, fluxY) + (kxx * noise) / domainSize;
  return {
    u: RELATIVE_MISFIT_TOLERANCE * (Math.max(...values) - Math.min(...values)) + noise,
    flux: sumOf(states, fluxToleranceAt) / states.length,
  };
}

/**
 * Extrapolates linearly to the line from samples at the distances d, 2d and 4d. The allowance covers a shift of the
 * line by d, and the error of extrapolating, which is estimated by doing the same from 2d and 4d. `otherError` is added
 * to it.
 */
function extrapolateToLine([near, middle, far]: readonly number[], otherError = 0): Approximation {
  const errorOfShift = Math.abs(middle - near);
  const errorOfExtrapolation = EXTRAPOLATION_SAFETY_FACTOR * Math.abs(2 * near - 3 * middle + far);
  return { value: 2 * near - middle, allowance: otherError + errorOfShift + errorOfExtrapolation };
}

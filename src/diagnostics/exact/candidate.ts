import { groupBy, largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { brief, roundedPointText } from '../../base/text.js';
import { cellCount, kindOf } from '../../core/mesh/mesh.js';
import { moved, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import type { Formula } from '../../formula/formula.js';
import { openingOf } from '../../meshing/quality/slits.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { placeOf } from '../../meshing/queries/place.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import { fluxOf, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** A way in which "exact" does not solve the stated problem. */
export interface Misfit {
  readonly place: string;
  readonly text: string;
}

/** A value that is known to within a doubt. */
export interface Limit {
  readonly value: number;
  readonly doubt: number;
}

/** u and the flux along a normal, on one side of a line. */
export interface Trace {
  readonly u: Limit;
  readonly flux: Limit;
}

/** How well a line is known: its place to within `distance`, and its normal to within `angle`. */
export interface Blur {
  readonly distance: number;
  readonly angle: number;
}

export const NO_MESH_HELPS = 'No mesh makes the errors fall to 0';

const SAMPLES = 200;
/** Misfits below this share of the range of u, or of the typical flux, are those of constants with seven digits. */
const NOTICED = 1e-6;
/** Of u itself, for a solution that is nearly constant. */
const ROUND_OFF = 1e-10;
/** Of the domain: beyond the error of coordinates that have seven digits. */
const BESIDE = 2e-7;
/** A limit is in doubt by this many times its change from one distance to twice that, which covers powers down to 1/14. */
const CAUTION = 20;
/** The steps of the sequence R₂, which spreads points evenly over a square. */
const STEPS = [0.7548776662466927, 0.5698402909980532];

/** The formula that a case gives as its solution, and what it takes to try it. */
export class Candidate {
  readonly size: number;
  /** How far from a line its two sides are looked at. */
  readonly beside: number;
  /** Spread over the domain. */
  readonly samples: readonly Point[];
  /** The least misfits that count. */
  readonly noticed: { readonly u: number; readonly flux: number };
  private readonly kernelOf = cached((material: Material) =>
    compile([
      this.exact.expression,
      ...fluxOf(material.diffusion, this.exact.expression),
      material.diffusion.entries[0],
    ]),
  );
  private readonly state = new Float64Array(4);

  constructor(
    readonly exact: Formula,
    readonly setting: Setting,
  ) {
    const { mesh } = setting;
    const { left, right, bottom, top } = outerBounds(mesh);
    this.size = sizeOfBox(outerBounds(mesh));
    this.beside = BESIDE * Math.min(right - left, top - bottom) + 2 * openingOf(mesh);
    const cells = times(SAMPLES, (k) => Math.floor((k * cellCount(mesh)) / SAMPLES));
    this.samples = cells.map((cell, k) => {
      const [s, t] = STEPS.map((step) => (1 / 2 + (k + 1) * step) % 1);
      if (kindOf(mesh, cell) === 'quad') return placeOf(mesh, cell, [2 * s - 1, 2 * t - 1]);
      return placeOf(mesh, cell, s + t < 1 ? [s, t] : [1 - s, 1 - t]);
    });
    const states = this.samples
      .map((point, k) => [...this.at(point, cells[k])])
      .filter((own) => own.every(Number.isFinite));
    const values = states.map(([u]) => u);
    const floor = ROUND_OFF * largestMagnitude(values);
    const fluxes = sumOf(states, ([, x, y, diffusion]) => NOTICED * Math.hypot(x, y) + (diffusion * floor) / this.size);
    this.noticed = { u: NOTICED * (Math.max(...values) - Math.min(...values)) + floor, flux: fluxes / states.length };
  }

  materialOf(cell: number): Material {
    const { list, ofCell } = this.setting.materials;
    return list[ofCell[cell]];
  }

  /** u, K∇u and Kxx, with the material of a cell. The next call overwrites them. */
  at(point: Point, cell: number): Float64Array {
    this.kernelOf(this.materialOf(cell))(Float64Array.from(point), this.state);
    return this.state;
  }

  /** The limits at a point, from the `side` to which the normal points (1) or from the other (−1). */
  trace(point: Point, normal: Point, side: number, cell: number, { distance, angle }: Blur): Trace {
    const states = [1, 2, 4].map((factor) => [...this.at(moved(point, normal, side * factor * distance), cell)]);
    const limitOf = ([near, middle, far]: number[], doubt: number): Limit => ({
      value: 2 * near - middle,
      doubt: doubt + Math.abs(middle - near) + CAUTION * Math.abs(2 * near - 3 * middle + far),
    });
    return {
      u: limitOf(
        states.map(([u]) => u),
        0,
      ),
      flux: limitOf(
        states.map(([, x, y]) => x * normal[0] + y * normal[1]),
        (angle + NOTICED) * Math.hypot(states[0][1], states[0][2]),
      ),
    };
  }

  /** What jumps across a line, between the cell behind its normal and that before it. */
  jump(point: Point, normal: Point, cells: readonly number[], blur: Blur): Jump | undefined {
    const [back, front] = cells.map((cell, k) => this.trace(point, normal, 2 * k - 1, cell, blur));
    for (const of of ['u', 'flux'] as const) {
      const size = Math.abs(front[of].value - back[of].value);
      if (size > front[of].doubt + back[of].doubt + this.noticed[of]) return { of, size, point };
    }
    return undefined;
  }

  /** The largest jump of each kind. */
  misfitsOf(jumps: readonly Jump[]): Misfit[] {
    return [...groupBy(jumps, ({ of }) => of).values()].map((own) => {
      const { of, size, point } = own.reduce((a, b) => (b.size > a.size ? b : a));
      const where = `by ${brief(size, 3)} across a line through ${this.pointText(point)}`;
      const text =
        of === 'u'
          ? `"exact" jumps ${where}, so it does not solve the problem. ${NO_MESH_HELPS}; if that is the branch cut of an angle, turn it out of the domain, as with mod(atan2(y, x) - a, 2pi).`
          : `the flux (K∇u)·n of "exact" jumps ${where}, so it does not solve the problem, which has no source on that line. ${NO_MESH_HELPS}; make the flux continuous.`;
      return { place: this.exact.place, text };
    });
  }

  /** With only the digits that a search finds. */
  pointText(point: Point): string {
    return roundedPointText(point, 10 ** Math.ceil(Math.log10(this.beside)));
  }
}

export interface Jump {
  readonly of: keyof Trace;
  readonly size: number;
  readonly point: Point;
}

// The singular terms of u at one vertex patch, where geometry or a change of data makes them. In order of strength:
//
// 1. a jump in the Dirichlet data, which has the exponent 0;
// 2. a cusp, at which the analysis does not apply;
// 3. the terms r^λ·g(θ) for the exponents λ of the patch that are not integers;
// 4. a term rⁿ·log r for an integer exponent n, if the data is not compatible at the vertex.
//
// A vertex patch is the cells round a vertex, in sectors between the interfaces that meet there; a ray is the unit
// vector along one of its edges. The axis is that of a body of revolution. A term is avoidable if special data may
// leave it out of u, and its `unknown` says what cannot be told where the analysis does not apply.

import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { addScaledVector, type Point } from '../../core/mesh/point.js';
import type { Condition } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { describePatch, isSmoothAcrossPeriodicSide } from './causes.js';
import { findIncompatibility, type Incompatibility } from './compatibility.js';
import { classifyCusp, hasCusp } from './cusps.js';
import { limitAlong, type Limit } from './data-limits.js';
import { patchExponents } from './exponents.js';
import { isSamePlace } from './same-place.js';
import { GUESSED_EXPONENT, type SingularTerm } from './singularity.js';
import {
  ANGLE_TOLERANCE,
  crossesPeriodicSide,
  firstRay,
  lastRay,
  lastSector,
  runsAlongAxis,
  type VertexPatch,
} from './vertex-patch.js';

/**
 * Data is evaluated a little away from the vertex, where it is that of one side or sector: by this share of the
 * domain's size, or by this many round-offs of the coordinates if that is more.
 */
const RELATIVE_SAMPLE_DISTANCE = 1e-10;
const MIN_SAMPLE_ROUND_OFFS = 1e3;

/** Analyses one vertex patch of a problem. */
export class Corner {
  private readonly sampleDistance: number;

  constructor(
    readonly patch: VertexPatch,
    private readonly setting: Setting,
    private readonly domainSize: number,
  ) {
    this.sampleDistance = Math.max(
      RELATIVE_SAMPLE_DISTANCE * domainSize,
      MIN_SAMPLE_ROUND_OFFS * Number.EPSILON * largestMagnitude(patch.point),
    );
  }

  /** The exponents of the patch up to a limit, in rising order, whatever the data. A cusp has none. */
  readonly exponents = memoize((maxExponent: number): number[] =>
    hasCusp(this.patch) ? [] : patchExponents(this.patch, this.sampleDistance, maxExponent),
  );

  isAt(point: Point): boolean {
    return isSamePlace(this.patch.point, point, this.domainSize);
  }

  /** The terms with exponents up to `maxExponent`. `hasSingularData` says whether a formula is singular here too. */
  terms(maxExponent: number, hasSingularData: boolean): SingularTerm[] {
    const { patch } = this;
    const { point } = patch;
    const cusp = classifyCusp(patch, this.setting.mesh, hasSingularData);
    const jump = this.dirichletJump();
    if (jump) {
      const jumpTerm = { point, jump, exponent: 0, cause: 'the jump in the Dirichlet data at' };
      const isCuspOnAxis = patch.isOnAxis && cusp?.unknown === 'solution';
      if (!isCuspOnAxis) return [jumpTerm];
      // A jump on the axis has finite energy as a rule. But across a thin gap that opens away from the axis, as where a
      // sphere rests on a plane, its energy is infinite, as it is in the plane.
      const isRadialGap = patch.angle < ANGLE_TOLERANCE && !runsAlongAxis(firstRay(patch.sectors[0]));
      // Marking the term as off the axis makes it be judged as one in the plane.
      if (isRadialGap) return [{ ...jumpTerm, isOnAxis: false }];
    }
    // The exponent only guides the grading of meshes. Other terms at a point that this one `covers` may be dropped.
    if (cusp) return [{ ...cusp, point, exponent: GUESSED_EXPONENT, covers: (otherPoint) => this.isAt(otherPoint) }];

    const exponents = this.exponents(maxExponent);
    const terms: SingularTerm[] = exponents
      .filter((exponent) => !Number.isInteger(exponent))
      .map((exponent) => ({ point, exponent, cause: describePatch(patch), isAvoidable: true }));
    const logarithmicTerm = this.logarithmicTerm(exponents.filter(Number.isInteger), maxExponent, hasSingularData);
    if (logarithmicTerm) terms.push(logarithmicTerm);
    return terms;
  }

  /**
   * If both ends of the patch are Dirichlet edges whose data has different limits, the edges with the higher and the
   * lower limit.
   */
  private dirichletJump(): SingularTerm['jump'] {
    const { patch } = this;
    const { endConditions, endEdges } = patch;
    // Across a periodic side, the constraints ensure that the data agrees.
    if (!endConditions || !endEdges || crossesPeriodicSide(patch)) return undefined;
    const first = this.dirichletLimit(endConditions[0], firstRay(patch.sectors[0]));
    const last = this.dirichletLimit(endConditions[1], lastRay(lastSector(patch)));
    if (!first || !last) return undefined;
    if (first.min > last.max) return { higher: endEdges[0], lower: endEdges[1] };
    if (last.min > first.max) return { higher: endEdges[1], lower: endEdges[0] };
    return undefined;
  }

  private dirichletLimit(condition: Condition | undefined, ray: Point): Limit | undefined {
    // Only a flux condition has the value 'exact', so the second test just narrows the type.
    if (condition?.kind !== 'dirichlet' || condition.value === 'exact') return undefined;
    const pointAt = (multiple: number): Point => addScaledVector(this.patch.point, ray, multiple * this.sampleDistance);
    return limitAlong(condition.value.expression, pointAt);
  }

  /** The first term rⁿ·log r that the data forces, where n is one of the patch's integer exponents. */
  private logarithmicTerm(
    integerExponents: readonly number[],
    maxExponent: number,
    hasSingularData: boolean,
  ): SingularTerm | undefined {
    const { patch } = this;
    const { point } = patch;
    if (patch.isOnAxis && hasSectorBetweenCones(patch)) {
      // Such a sector admits Legendre functions of the second kind, so the test with polynomials does not apply.
      const unknown = integerExponents.includes(1) ? 'gradient' : 'order';
      return { point, exponent: 1, unknown, cause: 'the ring-shaped tip on the axis at' };
    }
    const incompatibility = this.incompatibility(integerExponents, maxExponent, hasSingularData);
    if (!incompatibility) return undefined;
    const cause = `${describePatch(patch)}, where the data does not fit together, at`;
    return { point, cause, exponent: incompatibility.degree, isAvoidable: incompatibility.isAvoidable };
  }

  private incompatibility(
    integerExponents: readonly number[],
    maxExponent: number,
    hasSingularData: boolean,
  ): Incompatibility | undefined {
    const { patch } = this;
    // The test takes the edges to be straight and the data to have Taylor series. Curvature enters from degree 2 on,
    // so with curved edges or singular data it stops at degree 1. On the axis, symmetry makes curvature harmless.
    const hasCurvedEdges = patch.isCurved && !patch.isOnAxis;
    const maxTestableDegree = hasCurvedEdges || hasSingularData ? 1 : maxExponent;
    const maxDegree = Math.min(Math.max(0, ...integerExponents), maxTestableDegree);
    if (maxDegree > 0) {
      const scales = { length: this.domainSize, sampleDistance: this.sampleDistance };
      const incompatibility = findIncompatibility(patch, this.setting.problem, scales, maxDegree);
      if (incompatibility) return incompatibility;
    }
    // Curved edges are assumed to be incompatible at the first integer exponent that was not tested.
    if (!hasCurvedEdges || isSmoothAcrossPeriodicSide(patch)) return undefined;
    const degree = integerExponents.find((exponent) => exponent > 1);
    return degree === undefined ? undefined : { degree, isAvoidable: true };
  }
}

/** Whether a patch on the axis has a sector that does not border the axis, and so lies between two cones. */
function hasSectorBetweenCones({ sectors }: VertexPatch): boolean {
  return sectors.some((sector) => !runsAlongAxis(firstRay(sector)) && !runsAlongAxis(lastRay(sector)));
}

// Cells whose sides are exact arcs of circles or ellipses.

import { endOfFacet, facetOf, sideOfFacet, type Arcs, type Mesh } from './mesh.js';
import { CORNERS, type CellKind } from './reference-cell.js';

/**
 * How a side departs from its chord. Let H be half the chord, as a vector, and let s run from −1 to 1 along it. An arc
 * of a circle or an ellipse is then displaced from the chord by
 *
 *     d(s) = S·(cos φs − cos φ)/(1 − cos φ) + H·(sin φs/sin φ − s),
 *
 * where the vector S = d(0) is the sagitta, and 2φ is the angle that the arc's parameter sweeps. With φ = 0 the side is
 * a parabola. A bend is the same from either end of the side.
 */
export type Bend = readonly [halfAngle: number, sagittaX: number, sagittaY: number];

/** Terms of the series in s² below. They are exact to round-off up to φ = 0.6, and the mesher's arcs have φ ≤ π/16. */
const TERMS = 7;

/** The function c + c_ξ·ξ + c_η·η on a reference cell. */
type Linear = readonly [c: number, cXi: number, cEta: number];

/**
 * For each side: the weights λa and λb of its two ends, and a factor `fade` that is 1 on the side. It falls to 0 on the
 * opposite side of a quadrilateral, and is constant on a triangle.
 */
// prettier-ignore
const BLENDING_FUNCTIONS: Record<CellKind, readonly (readonly [start: Linear, end: Linear, fade: Linear])[]> = {
  triangle: [
    [[1, -1, -1], [0, 1, 0], [1, 0, 0]],
    [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
    [[0, 0, 1], [1, -1, -1], [1, 0, 0]],
  ],
  quad: [
    [[0.5, -0.5, 0], [0.5, 0.5, 0], [0.5, 0, -0.5]],
    [[0.5, 0, -0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]],
    [[0.5, 0.5, 0], [0.5, -0.5, 0], [0.5, 0, 0.5]],
    [[0.5, 0, 0.5], [0.5, 0, -0.5], [0.5, -0.5, 0]],
  ],
};

/**
 * Turns the map of a straight cell into that of the curved one, by the blending-function method (Gordon and Hall; for
 * triangles, Szabó and Babuška). Each curved side adds
 *
 *     4·λa·λb·fade·e(λb − λa),   where e(s) = d(s)/(1 − s²).
 *
 * This equals d on that side and vanishes on the others. Its derivatives of order k are O(hᵏ), so elements of every
 * degree keep their order of convergence. The quotient e is summed as a power series, which has no 0/0 at s = ±1.
 */
export class ArcBlender {
  /** The series is e(s) = S·Σ even[j]·s^2j + H·s·Σ odd[j]·s^2j. */
  private readonly even = new Float64Array(TERMS);
  private readonly odd = new Float64Array(TERMS);

  /** The arrays are those of a `CellMap`. For each point they hold ξ, η; x, y; and ∂x/∂ξ, ∂x/∂η, ∂y/∂ξ, ∂y/∂η. */
  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    private readonly reference: Float64Array,
    private readonly points: Float64Array,
    private readonly jacobians: Float64Array,
  ) {}

  /** Adds the bends of a cell to the points and Jacobians of its straight map. */
  addBends(cell: number, { start, bends }: Arcs): void {
    for (let side = 0; side < CORNERS[this.kind].length; side++) {
      const halfAngle = bends[start[cell] + 3 * side];
      const sagittaX = bends[start[cell] + 3 * side + 1];
      const sagittaY = bends[start[cell] + 3 * side + 2];
      if (sagittaX === 0 && sagittaY === 0) continue;
      this.setSeries(halfAngle);
      this.addSide(facetOf(cell, side), 0, sagittaX);
      this.addSide(facetOf(cell, side), 1, sagittaY);
    }
  }

  private setSeries(halfAngle: number): void {
    const { even, odd } = this;
    // First come the Taylor coefficients of the two parts of −d: even[k] for s^(2k + 2), up to a common factor, and
    // odd[k] for s^(2k + 3).
    even[0] = 1 / 2;
    for (let k = 0; k < TERMS; k++) {
      if (k > 0) even[k] = (-even[k - 1] * halfAngle * halfAngle) / ((2 * k + 1) * (2 * k + 2));
      odd[k] = halfAngle === 0 ? 0 : (even[k] * halfAngle ** 3) / ((2 * k + 3) * Math.sin(halfAngle));
    }
    // Both parts vanish at s = 1, so dividing by 1 − s² replaces each coefficient by the sum of it and all later ones.
    for (let k = TERMS - 2; k >= 0; k--) {
      even[k] += even[k + 1];
      odd[k] += odd[k + 1];
    }
    // This makes e(0) = S.
    for (let k = TERMS - 1; k >= 0; k--) even[k] /= even[0];
  }

  /** Adds one side's displacement in x (axis 0) or in y (axis 1). */
  private addSide(facet: number, axis: number, sagitta: number): void {
    const { mesh, reference, points, jacobians, even, odd } = this;
    const from = mesh.points[2 * mesh.corners[facet] + axis];
    const to = mesh.points[2 * endOfFacet(mesh, facet) + axis];
    const halfChord = (to - from) / 2;
    // These are the coefficients of λa, λb and fade.
    const [a, b, c] = BLENDING_FUNCTIONS[this.kind][sideOfFacet(facet)];
    for (let q = 0; 2 * q < reference.length; q++) {
      const xi = reference[2 * q];
      const eta = reference[2 * q + 1];
      const lambdaA = a[0] + a[1] * xi + a[2] * eta;
      const lambdaB = b[0] + b[1] * xi + b[2] * eta;
      const fade = c[0] + c[1] * xi + c[2] * eta;
      const s = lambdaB - lambdaA;
      // e(s) and its derivative, by Horner's rule.
      let e = 0;
      let dE = 0;
      for (let j = TERMS - 1; j >= 0; j--) {
        dE = (dE * s + e) * s + (e * s + halfChord * odd[j]);
        e = (e * s + halfChord * odd[j]) * s + sagitta * even[j];
      }
      const weight = 4 * lambdaA * lambdaB * fade;
      // A point of another side must not leave that side by round-off.
      if (Math.abs(weight) > 4 * Number.EPSILON) points[2 * q + axis] += weight * e;
      // The derivatives in ξ (k = 1) and in η (k = 2).
      for (let k = 1; k <= 2; k++) {
        const dWeight = 4 * ((a[k] * lambdaB + lambdaA * b[k]) * fade + lambdaA * lambdaB * c[k]);
        jacobians[4 * q + 2 * axis + k - 1] += dWeight * e + weight * dE * (b[k] - a[k]);
      }
    }
  }
}

import type { Operator } from '../operations.js';
import type { Variable } from '../tree.js';
import { magnitudeOf, SWITCHED, widthOf, type ValueRange } from './ranges.js';

/**
 * A sum that is below this share of the size of its terms is 0 but for round-off. It is set to exactly 0, so that a
 * jump or a kink which runs along an edge of a patch is not taken to cross the patch.
 */
export const CANCELLATION_TOLERANCE = 16 * Number.EPSILON;

const MAX_CORNERS = 4;

/**
 * One node of a formula in an `Enclosure`, with its range over the latest patch, the convex hull of up to four points.
 *
 * Plain interval arithmetic sees only the bounding box of a patch, and would find that x + y reaches 2 on the unit
 * triangle. So a node that is affine in x and y also keeps its values at the corners, which give its range exactly.
 */
export class RangeNode implements ValueRange {
  min = 0;
  max = 0;
  /** An estimate of the variation that sampling at quadrature points could miss. */
  unresolved = 0;
  /** Why it could, as a bit set of `STEEP`, `SWITCHED` and `SINGULAR`. */
  causes = 0;
  /** The sum of the absolute values of the terms that make up the node, to which its round-off is proportional. */
  termSize = 0;
  /** Whether the node is affine on the patch. Only then is `atCorners` valid. */
  isAffine = false;
  private readonly atCorners = new Float64Array(MAX_CORNERS);

  constructor(
    readonly operator: Operator | Variable | 'number',
    readonly operands: readonly RangeNode[],
  ) {}

  get isConstant(): boolean {
    return this.min === this.max;
  }

  setConstant(value: number): void {
    this.min = value;
    this.max = value;
    this.unresolved = 0;
    this.causes = 0;
    this.termSize = Math.abs(value);
    this.isAffine = true;
    this.atCorners.fill(value);
  }

  /**
   * Sets the node to x (axis 0) or y (axis 1) on the patch x₀, y₀, x₁, y₁, …. The last corner is repeated as needed.
   */
  setCoordinate(corners: ArrayLike<number>, axis: number): void {
    for (let k = 0; k < MAX_CORNERS; k++) this.atCorners[k] = corners[Math.min(2 * k, corners.length - 2) + axis];
    this.setRangeFromCorners();
    this.isAffine = true;
    this.termSize = magnitudeOf(this);
  }

  /** Sets the node to α·a. */
  setMultiple(alpha: number, a: RangeNode): void {
    this.setSum(alpha, a, 0, a);
  }

  /** Sets the node to α·a + β·b. */
  setSum(alpha: number, a: RangeNode, beta: number, b: RangeNode): void {
    const minOfFirstTerm = alpha * (alpha < 0 ? a.max : a.min);
    const maxOfFirstTerm = alpha * (alpha < 0 ? a.min : a.max);
    this.min = minOfFirstTerm + multipleOrZero(beta, beta < 0 ? b.max : b.min);
    this.max = maxOfFirstTerm + multipleOrZero(beta, beta < 0 ? b.min : b.max);
    this.unresolved = Math.abs(alpha) * a.unresolved + multipleOrZero(Math.abs(beta), b.unresolved);
    this.termSize = Math.abs(alpha) * a.termSize + multipleOrZero(Math.abs(beta), b.termSize);
    this.causes = a.causes | b.causes;
    this.isAffine = a.isAffine && b.isAffine;
    if (!this.isAffine) {
      // Each end of the range has its own round-off, which may be far below that of the other end.
      const roundOffOfMin = CANCELLATION_TOLERANCE * Math.abs(minOfFirstTerm);
      const roundOffOfMax = CANCELLATION_TOLERANCE * Math.abs(maxOfFirstTerm);
      this.snapEndToZero(roundOffOfMin, roundOffOfMax);
      return;
    }
    for (let k = 0; k < MAX_CORNERS; k++) this.atCorners[k] = alpha * a.atCorners[k] + beta * b.atCorners[k];
    this.setRangeFromCorners();
    const roundOff = CANCELLATION_TOLERANCE * this.termSize;
    if (magnitudeOf(this) <= roundOff && !this.isConstant) {
      this.min = 0;
      this.max = 0;
    }
    this.snapEndToZero(roundOff, roundOff);
  }

  /**
   * Sets the range of a node that may jump or kink anywhere in the patch, so that none of its variation is resolved.
   */
  setSwitched(min: number, max: number): void {
    this.min = min;
    this.max = max;
    this.unresolved = widthOf(this);
    this.causes |= SWITCHED;
  }

  private setRangeFromCorners(): void {
    const { atCorners } = this;
    this.min = Math.min(atCorners[0], atCorners[1], atCorners[2], atCorners[3]);
    this.max = Math.max(atCorners[0], atCorners[1], atCorners[2], atCorners[3]);
  }

  /** Sets the end of the range that is nearer to 0 to exactly 0, if it is within its round-off of 0. */
  private snapEndToZero(roundOffOfMin: number, roundOffOfMax: number): void {
    if (Math.abs(this.min) < Math.min(roundOffOfMin, this.max)) this.min = 0;
    else if (Math.abs(this.max) < Math.min(roundOffOfMax, -this.min)) this.max = 0;
  }
}

/** factor·value, which is 0 for the factor 0 even if the value is infinite. */
function multipleOrZero(factor: number, value: number): number {
  return factor === 0 ? 0 : factor * value;
}

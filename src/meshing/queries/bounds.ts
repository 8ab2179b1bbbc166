// Bounding boxes with sides parallel to the axes.

/** The box left ≤ x ≤ right, bottom ≤ y ≤ top. */
export interface Bounds {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly top: number;
}

/** The smallest box around the points x₀, y₀, x₁, y₁, …. It ignores coordinates that are NaN. */
export function boundsOf(points: ArrayLike<number>): Bounds {
  let left = Infinity;
  let right = -Infinity;
  let bottom = Infinity;
  let top = -Infinity;
  for (let k = 0; k < points.length; k += 2) {
    if (points[k] < left) left = points[k];
    if (points[k] > right) right = points[k];
    if (points[k + 1] < bottom) bottom = points[k + 1];
    if (points[k + 1] > top) top = points[k + 1];
  }
  return { left, right, bottom, top };
}

/** The larger of the gaps between two boxes along x and along y. It is negative if they overlap. */
export const gapBetween = (a: Bounds, b: Bounds): number =>
  Math.max(a.left - b.right, b.left - a.right, a.bottom - b.top, b.bottom - a.top);

/** The length of the longer side. */
export const sizeOfBox = ({ left, right, bottom, top }: Bounds): number => Math.max(right - left, top - bottom);

/** The four corners of the box around some points, widened by a margin. They run anticlockwise, as x₀, y₀, x₁, …. */
export function boxCornersAround(points: ArrayLike<number>, margin = 0): number[] {
  const { left, right, bottom, top } = boundsOf(points);
  const x0 = left - margin;
  const x1 = right + margin;
  const y0 = bottom - margin;
  const y1 = top + margin;
  return [x0, y0, x1, y0, x1, y1, x0, y1];
}

// The exponents at a point on the axis of a body of revolution, where each sector of a fan sweeps out a cone.

import type { Point } from '../../core/mesh/point.js';

/** A sector in the coordinates x′ = x/√Kxx, y′ = (y − x·Kxy/Kxx)·√(Kxx/det K), in which K is the identity. */
export interface Cone {
  /** For its first and its last ray: s = sin²(θ/2), with θ taken from the axis below the point. */
  readonly bounds: readonly [number, number];
  /** The lengths that unit vectors along those rays have there. */
  readonly lengths: readonly [number, number];
  /** √(Kxx·det K), by which a flux is multiplied on the way back. */
  readonly conductance: number;
}

/** The axis counts as an insulated cone with this s, which moves an exponent by about as much. */
const AXIS_CONE = 1e-9;
/** A Taylor step goes this share of the way to the nearer singular point, so that these terms reach round-off. */
const STEP_SHARE = 1 / 3;
const TERMS = 36;

export function coneOf([xx, xy, yy]: Float64Array, first: Point, last: Point): Cone {
  const along = Math.sqrt(yy - (xy / xx) * xy);
  const mapped = [first, last].map(([x, y]) => {
    const height = (y - (xy / xx) * x) / along;
    const length = Math.hypot(x / Math.sqrt(xx), height);
    return { length, bound: Math.min(1 - AXIS_CONE, Math.max(AXIS_CONE, (1 + height / length) / 2)) };
  });
  return {
    bounds: [mapped[0].bound, mapped[1].bound],
    lengths: [mapped[0].length, mapped[1].length],
    conductance: xx * along,
  };
}

/**
 * Zero where r^λ·g(θ) meets the conditions at both ends. It carries u and the flux through a ray from cone to cone, by
 * shooting. `isDirichlet` is for the first and the last ray.
 */
export function coneMismatch(cones: readonly Cone[], isDirichlet: readonly boolean[], exponent: number): number {
  let value = isDirichlet[0] ? 0 : 1;
  let flux = isDirichlet[0] ? 1 : 0;
  for (const { bounds, lengths, conductance } of cones) {
    // u = (r·length)^λ·g, and the flux is conductance·(r·length)^(λ+1)·s(1 − s)·g′. Each is scaled by the first cone's.
    const [start, end] = lengths.map((length) => length / cones[0].lengths[0]);
    const ratio = conductance / cones[0].conductance;
    const carried = carryLegendre(exponent, bounds, value / start ** exponent, flux / ratio / start ** (exponent + 1));
    value = carried.value * end ** exponent;
    flux = carried.flux * ratio * end ** (exponent + 1);
  }
  return isDirichlet[1] ? value : flux;
}

/** Integrates Legendre's equation (s(1 − s)·g′)′ + λ(λ + 1)·g = 0 by Taylor series. The flux is s(1 − s)·g′. */
function carryLegendre(
  exponent: number,
  [from, to]: readonly [number, number],
  startValue: number,
  startFlux: number,
): { value: number; flux: number } {
  const eigenvalue = exponent * (exponent + 1);
  let value = startValue;
  let slope = startFlux / (from * (1 - from));
  for (let s = from; s < to;) {
    const next = Math.min(to, s + STEP_SHARE * Math.min(s, 1 - s));
    const step = next - s;
    // The terms of the series at the end of the step, two at a time.
    let previous = value;
    let current = slope * step;
    let rise = current;
    value += current;
    for (let n = 0; n < TERMS; n++) {
      const sum = (1 - 2 * s) * (n + 1) ** 2 * current + (eigenvalue - n * (n + 1)) * previous * step;
      previous = current;
      current = (-sum * step) / (s * (1 - s) * (n + 1) * (n + 2));
      value += current;
      rise += (n + 2) * current;
    }
    slope = rise / step;
    s = next;
  }
  return { value, flux: to * (1 - to) * slope };
}

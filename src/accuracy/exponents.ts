import { sumOf } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { rootBetween } from '../base/roots.js';
import { compile } from '../expression/compile.js';
import { cross, type Point } from '../mesh/point.js';
import { holdsTrace, type Material } from '../problem/problem.js';
import { insideSector, type Fan, type Sector } from './fan.js';

/** A sector in the coordinates in which its K is the identity. */
interface Wedge {
  readonly angle: number;
  /** √det K */
  readonly conductance: number;
  /** The logarithm of how much longer its last ray is there than its first. */
  readonly stretch: number;
}

/** Exponents are sought in steps of this, after steps that double from the least. Pairs within a step show as a peak. */
const [STEP, LEAST_EXPONENT] = [1 / 64, 2 ** -24];
/** An exponent this near a whole number is one: a double root has half the digits. */
export const WHOLE = 1e-6;

const kernelOf = perObject(({ diffusion }: Material) => compile(diffusion.entries));

/**
 * The exponents λ up to `most` for which some r^λ·g(θ) solves the equation and the conditions of a fan with no data, in
 * order, as far as the first that is not whole. K is taken at a small `distance` from the vertex.
 */
export function fanExponents(fan: Fan, distance: number, most: number): number[] {
  const wedges = fan.sectors.map((sector) => wedgeOf(sector, insideSector(sector, distance)));
  const held = fan.ends?.map(holdsTrace);
  const found: number[] = [];
  const accept = (exponent: number): boolean => {
    const whole = Math.round(exponent);
    const isWhole = whole > 0 && Math.abs(exponent - whole) < WHOLE;
    if (exponent <= most + WHOLE) found.push(isWhole ? whole : exponent);
    return isWhole && exponent < most;
  };
  if (held && wedges.length === 1) {
    for (let k = held[0] === held[1] ? 1 : 1 / 2; accept((k * Math.PI) / wedges[0].angle);) k++;
    return found;
  }
  const mismatch = (exponent: number): number => mismatchOf(wedges, held, exponent);
  let [a, b] = [LEAST_EXPONENT / 2, LEAST_EXPONENT];
  let [atA, atB] = [mismatch(a), mismatch(b)];
  // The steps keep off the whole numbers, where the sign of the mismatch may be round-off.
  for (let c = 2 * b; b < most + STEP; c = c < STEP / 2 ? 2 * c : c + STEP) {
    const atC = mismatch(c);
    let root: number | undefined;
    if (atB * atC < 0) root = rootBetween(mismatch, b, c, STEP);
    else if (atA * atB > 0 && Math.abs(atB) < Math.min(Math.abs(atA), Math.abs(atC)) && b > STEP) {
      const peak = rootBetween((x) => mismatch(x + WHOLE) - mismatch(x - WHOLE), a, c, STEP);
      // A closed fan whose peak falls short has complex exponents, with about this real part.
      if (mismatch(peak) * Math.sign(atB) < -(WHOLE ** 2)) root = rootBetween(mismatch, a, peak, STEP);
      else if (!held) root = peak;
    }
    if (root !== undefined && !accept(root)) break;
    [a, b, atA, atB] = [b, c, atB, atC];
  }
  return found;
}

function wedgeOf({ material, rays }: Sector, inside: Point): Wedge {
  const entries = new Float64Array(3);
  kernelOf(material)(Float64Array.from(inside), entries);
  const [xx, xy, yy] = entries;
  const conductance = Math.sqrt(xx) * Math.sqrt(yy - (xy / xx) * xy);
  const product = (a: Point, b: Point): number =>
    (yy * a[0] * b[0] - xy * (a[0] * b[1] + a[1] * b[0]) + xx * a[1] * b[1]) / conductance;
  const [first, last] = [rays[0], rays[rays.length - 1]];
  return {
    angle: sumOf(rays.slice(1).entries(), ([k, ray]) =>
      Math.abs(Math.atan2(cross(rays[k], ray), product(rays[k], ray))),
    ),
    conductance,
    stretch: Math.log(product(last, last) / product(first, first)) / 2,
  };
}

/** 0 at an exponent. Each wedge carries u and the flux across a ray by a rotation through λ times its angle. */
function mismatchOf(wedges: readonly Wedge[], held: readonly boolean[] | undefined, exponent: number): number {
  // The matrix less the identity, which keeps its digits for small λ.
  let [a, b, c, d, stretch] = [0, 0, 0, 0, 0];
  for (const wedge of wedges) {
    const ratio = wedge.conductance / wedges[0].conductance;
    const [sin, fall] = [Math.sin(exponent * wedge.angle), -2 * Math.sin((exponent * wedge.angle) / 2) ** 2];
    [a, b, c, d] = [
      a + fall * (1 + a) + (sin / ratio) * c,
      b + fall * b + (sin / ratio) * (1 + d),
      c + fall * c - sin * ratio * (1 + a),
      d + fall * (1 + d) - sin * ratio * b,
    ];
    stretch += wedge.stretch;
  }
  if (!held) return a + d - 4 * Math.sinh((exponent * stretch) / 2) ** 2;
  return held[0] ? (held[1] ? b : 1 + d) : held[1] ? 1 + a : c;
}

import { sumOf } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { rootBetween } from '../../base/roots.js';
import { cross, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { holdsTrace, type Material } from '../../poisson/problem/problem.js';
import { coneMismatch, coneOf } from './cones.js';
import { insideSector, lastRay, type Fan, type Sector } from './vertex-patch.js';

/** A sector in the coordinates in which its K is the identity. */
interface Wedge {
  readonly angle: number;
  /** √det K */
  readonly conductance: number;
  /** The logarithm of how much longer its last ray is there than its first. */
  readonly stretch: number;
}

/** Exponents are sought in steps of this, after steps that double from the least. Pairs within a step show as a peak. */
const STEP = 1 / 64;
const MIN_EXPONENT = 2 ** -24;
/** An exponent this near a whole number is one: a double root has half the digits. */
export const WHOLE = 1e-6;

const kernelOf = perObject(({ diffusion }: Material) => compile(diffusion.entries));

/**
 * The exponents λ up to `most` for which some r^λ·g(θ) solves the equation and the conditions of a fan with no data, in
 * order, as far as the first above 1 that is not whole. K is taken at a small `distance` from the vertex.
 */
export function fanExponents(fan: Fan, distance: number, most: number): number[] {
  const diffusions = fan.sectors.map((sector) => diffusionIn(sector, distance));
  const isDirichlet = fan.ends?.map(holdsTrace);
  const found: number[] = [];
  /** Says whether the search goes on. */
  const accept = (exponent: number): boolean => {
    const whole = Math.round(exponent);
    const isWhole = whole > 0 && Math.abs(exponent - whole) < WHOLE;
    if (exponent <= most + WHOLE) found.push(isWhole ? whole : exponent);
    return (isWhole || exponent < 1) && exponent < most;
  };
  if (fan.isOnAxis && isDirichlet) {
    const cones = fan.sectors.map((sector, k) => coneOf(diffusions[k], sector.rays[0], lastRay(sector)));
    findRoots((exponent) => coneMismatch(cones, isDirichlet, exponent), most, false, accept);
    return found;
  }
  const wedges = fan.sectors.map((sector, k) => wedgeOf(sector, diffusions[k]));
  if (isDirichlet && wedges.length === 1) {
    let halfWaves = isDirichlet[0] === isDirichlet[1] ? 1 : 1 / 2;
    while (accept((halfWaves * Math.PI) / wedges[0].angle)) halfWaves++;
  } else findRoots((exponent) => mismatchOf(wedges, isDirichlet, exponent), most, !isDirichlet, accept);
  return found;
}

/** Scans for changes of sign and for pairs of roots between two steps, and hands each root to `accept`. */
function findRoots(
  mismatch: (exponent: number) => number,
  most: number,
  isClosed: boolean,
  accept: (exponent: number) => boolean,
): void {
  let a = MIN_EXPONENT / 2;
  let b = MIN_EXPONENT;
  let atA = mismatch(a);
  let atB = mismatch(b);
  // The steps keep off the whole numbers, where the sign of the mismatch may be round-off.
  for (let c = 2 * b; b < most + STEP; c = c < STEP / 2 ? 2 * c : c + STEP) {
    const atC = mismatch(c);
    let root: number | undefined;
    if (atB * atC < 0) root = rootBetween(mismatch, b, c, STEP);
    else if (atA * atB > 0 && Math.abs(atB) < Math.min(Math.abs(atA), Math.abs(atC)) && b > STEP) {
      const peak = rootBetween((x) => mismatch(x + WHOLE) - mismatch(x - WHOLE), a, c, STEP);
      // A closed fan whose peak falls short has complex exponents, with about this real part.
      if (mismatch(peak) * Math.sign(atB) < -(WHOLE ** 2)) root = rootBetween(mismatch, a, peak, STEP);
      else if (isClosed) root = peak;
    }
    if (root !== undefined && !accept(root)) return;
    a = b;
    b = c;
    atA = atB;
    atB = atC;
  }
}

/** Kxx, Kxy and Kyy. */
function diffusionIn(sector: Sector, distance: number): Float64Array {
  const entries = new Float64Array(3);
  kernelOf(sector.material)(Float64Array.from(insideSector(sector, distance)), entries);
  return entries;
}

function wedgeOf({ rays }: Sector, [xx, xy, yy]: Float64Array): Wedge {
  const conductance = Math.sqrt(xx) * Math.sqrt(yy - (xy / xx) * xy);
  const product = (a: Point, b: Point): number =>
    (yy * a[0] * b[0] - xy * (a[0] * b[1] + a[1] * b[0]) + xx * a[1] * b[1]) / conductance;
  const first = rays[0];
  const last = rays[rays.length - 1];
  return {
    angle: sumOf(rays.slice(1).entries(), ([k, ray]) =>
      Math.abs(Math.atan2(cross(rays[k], ray), product(rays[k], ray))),
    ),
    conductance,
    stretch: Math.log(product(last, last) / product(first, first)) / 2,
  };
}

/** 0 at an exponent. Each wedge carries u and the flux across a ray by a rotation through λ times its angle. */
function mismatchOf(wedges: readonly Wedge[], isDirichlet: readonly boolean[] | undefined, exponent: number): number {
  // The matrix less the identity, which keeps its digits for small λ.
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let stretch = 0;
  for (const wedge of wedges) {
    const ratio = wedge.conductance / wedges[0].conductance;
    const sin = Math.sin(exponent * wedge.angle);
    const fall = -2 * Math.sin((exponent * wedge.angle) / 2) ** 2;
    [a, b, c, d] = [
      a + fall * (1 + a) + (sin / ratio) * c,
      b + fall * b + (sin / ratio) * (1 + d),
      c + fall * c - sin * ratio * (1 + a),
      d + fall * (1 + d) - sin * ratio * b,
    ];
    stretch += wedge.stretch;
  }
  if (!isDirichlet) return a + d - 4 * Math.sinh((exponent * stretch) / 2) ** 2;
  if (isDirichlet[0]) return isDirichlet[1] ? b : 1 + d;
  return isDirichlet[1] ? 1 + a : c;
}

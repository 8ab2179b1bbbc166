// The singular exponents of a vertex patch: the λ > 0 for which some u = r^λ·g(θ) solves ∇·(K∇u) = 0 with homogeneous
// conditions, where K is frozen at its value at the vertex in each sector.
//
// For one material and an angle ω they are λ = k·π/ω, or (k − ½)·π/ω between a Dirichlet and a Neumann side (Grisvard,
// Elliptic Problems in Nonsmooth Domains, 1985). Otherwise they are the roots of a characteristic function, which
// `wedges.ts` gives in the plane and `cones.ts` on an axis of revolution.
//
// A vertex patch is the cells round a vertex, in sectors between the interfaces that meet there. It is closed if it
// goes all the way round, and otherwise open, with a condition at each end. To leading order a Robin end counts as a
// Neumann one, and a floating end (u is an unknown constant) as a Dirichlet one.

import { memoizePerObject } from '../../base/cache.js';
import { rootBetween } from '../../base/roots.js';
import { compile } from '../../formula/compile.js';
import { prescribesTrace, type Material } from '../../poisson/problem/problem.js';
import { coneCharacteristic, coneOf } from './cones.js';
import { firstRay, lastRay, pointInSector, type Sector, type VertexPatch } from './vertex-patch.js';
import { wedgeCharacteristic, wedgeOf, type EndKinds } from './wedges.js';

/** An exponent within this of an integer is that integer. It is loose because a double root has half the digits. */
export const INTEGER_EXPONENT_TOLERANCE = 1e-6;

/** The scan for roots starts at `MIN_EXPONENT`, doubles λ up to about `SCAN_STEP`, and then goes in steps of that. */
const MIN_EXPONENT = 2 ** -24;
const SCAN_STEP = 1 / 64;
/** The step of the central difference by which an extremum of a characteristic function is found. */
const DIFFERENCE_STEP = 1e-6;
/** An extremum that passes 0 by less than this is a double root, and not a pair of roots. */
const DOUBLE_ROOT_TOLERANCE = INTEGER_EXPONENT_TOLERANCE ** 2;

/**
 * The exponents of a patch up to `maxExponent`, in rising order. The list ends early at the first exponent above 1 that
 * is not an integer, since that term is almost always present and outweighs the later ones. K is evaluated at a small
 * `sampleDistance` from the vertex.
 */
export function patchExponents(patch: VertexPatch, sampleDistance: number, maxExponent: number): number[] {
  const exponents: number[] = [];
  for (const root of rootsOfPatch(patch, sampleDistance, maxExponent)) {
    const nearestInteger = Math.round(root);
    const isInteger = nearestInteger > 0 && Math.abs(root - nearestInteger) < INTEGER_EXPONENT_TOLERANCE;
    if (root <= maxExponent + INTEGER_EXPONENT_TOLERANCE) exponents.push(isInteger ? nearestInteger : root);
    const mayHaveMore = root < maxExponent && (isInteger || root < 1);
    if (!mayHaveMore) break;
  }
  return exponents;
}

/** The unrounded exponents in rising order. They are computed as they are asked for, and may go past `maxExponent`. */
function rootsOfPatch(patch: VertexPatch, sampleDistance: number, maxExponent: number): Iterable<number> {
  const { sectors, endConditions } = patch;
  const ends: EndKinds | undefined = endConditions && {
    isFirstDirichlet: prescribesTrace(endConditions[0]),
    isLastDirichlet: prescribesTrace(endConditions[1]),
  };
  const diffusions = sectors.map((sector) => diffusionIn(sector, sampleDistance));
  if (patch.isOnAxis && ends) {
    const cones = sectors.map((sector, k) => coneOf(diffusions[k], firstRay(sector), lastRay(sector)));
    return scanForRoots((exponent) => coneCharacteristic(cones, ends, exponent), maxExponent, 'open');
  }
  const wedges = sectors.map((sector, k) => wedgeOf(diffusions[k], sector.rays));
  if (ends && wedges.length === 1) return exponentsOfOneWedge(wedges[0].angle, ends);
  return scanForRoots((exponent) => wedgeCharacteristic(wedges, ends, exponent), maxExponent, ends ? 'open' : 'closed');
}

/** A wedge is a sector in the coordinates in which its K is the identity. This gives its exponents without end. */
function* exponentsOfOneWedge(angle: number, { isFirstDirichlet, isLastDirichlet }: EndKinds): Generator<number> {
  const firstHalfWaves = isFirstDirichlet === isLastDirichlet ? 1 : 1 / 2;
  for (let halfWaves = firstHalfWaves; ; halfWaves++) yield (halfWaves * Math.PI) / angle;
}

type Characteristic = (exponent: number) => number;

/**
 * The roots of a characteristic function, from a scan with three consecutive samples. A change of sign brackets a root.
 * A dip of |f| with no change of sign may hide a double root, or two roots within one step.
 */
function* scanForRoots(f: Characteristic, maxExponent: number, patchKind: 'open' | 'closed'): Generator<number> {
  const sampleAt = (exponent: number): { exponent: number; value: number } => ({ exponent, value: f(exponent) });
  let left = sampleAt(MIN_EXPONENT / 2);
  let middle = sampleAt(MIN_EXPONENT);
  while (middle.exponent < maxExponent + SCAN_STEP) {
    // The even steps start from half a step, so they miss the integers, where the sign of f may be only round-off.
    const right = sampleAt(middle.exponent < SCAN_STEP / 2 ? 2 * middle.exponent : middle.exponent + SCAN_STEP);
    const isDip =
      left.value * middle.value > 0 && Math.abs(middle.value) < Math.min(Math.abs(left.value), Math.abs(right.value));
    if (middle.value * right.value < 0) {
      yield rootBetween(f, middle.exponent, right.exponent, SCAN_STEP);
    } else if (isDip && middle.exponent > SCAN_STEP) {
      const extremum = extremumBetween(f, left.exponent, right.exponent);
      const crossesZero = f(extremum) * Math.sign(middle.value) < -DOUBLE_ROOT_TOLERANCE;
      // Of two close roots, only the lower is given. Where f of a closed patch only touches 0 the root is double, and
      // where it falls short the roots are complex, with about this real part.
      if (crossesZero) yield rootBetween(f, left.exponent, extremum, SCAN_STEP);
      else if (patchKind === 'closed') yield extremum;
    }
    left = middle;
    middle = right;
  }
}

function extremumBetween(f: Characteristic, from: number, to: number): number {
  return rootBetween((x) => f(x + DIFFERENCE_STEP) - f(x - DIFFERENCE_STEP), from, to, SCAN_STEP);
}

const diffusionKernelOf = memoizePerObject(({ diffusion }: Material) => compile(diffusion.entries));

/** Kxx, Kxy and Kyy just inside a sector. */
function diffusionIn(sector: Sector, sampleDistance: number): Float64Array {
  const entries = new Float64Array(3);
  diffusionKernelOf(sector.material)(Float64Array.from(pointInSector(sector, sampleDistance)), entries);
  return entries;
}

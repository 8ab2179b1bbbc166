// Eigenvalues in closed form, and seeded random problems that have them. Nothing here uses the solver's own code.

import fc from 'fast-check';

export const PI2 = Math.PI ** 2;

/** The roots of a function above `from`, by a scan for changes of sign and then bisection. */
function rootsOf(f, from, step, count) {
  const roots = [];
  for (let x = from; roots.length < count; x += step) {
    let [low, high] = [x, x + step];
    if (f(low) > 0 === f(high) > 0) continue;
    for (let k = 0; k < 70; k++) {
      const middle = (low + high) / 2;
      if (f(middle) > 0 === f(low) > 0) low = middle;
      else high = middle;
    }
    roots.push(low);
  }
  return roots;
}

/** A side is 'dirichlet' or the α/K of u′ + (α/K)·u = 0. This gives the factors of u and of its outward derivative. */
const factorsOf = (side) => (side === 'dirichlet' ? [1, 0] : [side, 1]);

/** The wave numbers k of −u″ = k²·u on an interval. */
export function waveNumbers(length, [start, end], count) {
  if (start === 'periodic') return Array.from({ length: count }, (_, j) => (2 * Math.PI * ((j + 1) >> 1)) / length);
  const [a, b] = factorsOf(start);
  const [c, d] = factorsOf(end);
  // u = b·cos kx + a·sin(kx)/k meets the first condition.
  const misfit = (k) => (b * c + a * d) * Math.cos(k * length) + ((a * c) / k - b * d * k) * Math.sin(k * length);
  const roots = rootsOf(misfit, 1e-9 / length, 0.37 / length, count);
  return start === 0 && end === 0 ? [0, ...roots] : roots;
}

/** The k for which J_ν(k·r) meets a condition at r = 1. Miller's backward recurrence gives J_ν up to a factor. */
export function besselRoots(order, side, count) {
  const [a, b] = factorsOf(side);
  const misfit = (x) => {
    let [next, value] = [0, 1];
    for (let n = Math.ceil(x) + 60; n > 0; n--) {
      const previous = ((2 * (order + n)) / x) * value - next;
      const size = Math.hypot(value, previous);
      [next, value] = [value / size, previous / size];
    }
    return a * value + b * (order * value - x * next);
  };
  const roots = rootsOf(misfit, 1e-9, 0.37, count);
  return order === 0 && side === 0 ? [0, ...roots] : roots;
}

const lowest = (values, count) => values.sort((a, b) => a - b).slice(0, count);

/** The eigenvalues of −Δ on a sector of the unit disc, whose straight sides are 'dirichlet' or 0. */
export function sectorSpectrum(angle, straightSides, arc, count) {
  const orders = waveNumbers(angle, straightSides, count);
  return lowest(
    orders.flatMap((order, m) => besselRoots(order, arc, Math.ceil(count / (m + 1))).map((k) => k * k)),
    count,
  );
}

const between = (low, high) => fc.integer({ min: 0, max: 10_000 }).map((k) => low + ((high - low) * k) / 10_000);
const powerOfTen = (low, high) => between(low, high).map((exponent) => 10 ** exponent);
const anySide = fc.oneof(fc.constant('dirichlet'), fc.constant(0), powerOfTen(-2, 2));
const sidePair = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(anySide, anySide) },
  { weight: 1, arbitrary: fc.constant(['periodic', 'periodic']) },
);

const common = {
  count: fc.integer({ min: 1, max: 8 }),
  size: powerOfTen(-3, 3),
  diffusion: powerOfTen(-3, 3),
  density: powerOfTen(-3, 3),
  reactionShare: fc.oneof(fc.constant(0), powerOfTen(-1, 2)),
  // With a detuning, two eigenvalues differ by about that share.
  detuning: fc.option(powerOfTen(-10, -2), { freq: 2 }),
};

function conditionOf(side, diffusion, size) {
  if (side === 'dirichlet') return 0;
  return side === 0 ? 'insulated' : { robin: { alpha: (side * diffusion) / size } };
}

/** A rectangle at any angle, with a K whose axes are its own. It gives a case and its true eigenvalues. */
export const randomRectangle = fc
  .record({
    ...common,
    aspect: powerOfTen(-0.6, 0.6),
    anisotropy: powerOfTen(-0.6, 0.6),
    turn: fc.oneof(fc.constant(0), between(0, 3)),
    alongX: sidePair,
    alongY: sidePair,
  })
  .map(({ count, size, diffusion, density, reactionShare, detuning, turn, alongX, ...others }) => {
    const { aspect, anisotropy, alongY } = detuning ? { aspect: 1 + detuning, anisotropy: 1, alongY: alongX } : others;
    const [kx, ky] = [diffusion, diffusion * anisotropy];
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
    const corner = (x, y) => [size * (cos * x - sin * y), size * (sin * x + cos * y)];
    const kxy = (kx - ky) * cos * sin;
    const reaction = (reactionShare * diffusion) / size ** 2;
    const conditions = (first, second, [start, end], k) =>
      start === 'periodic'
        ? { [first]: { periodic: second } }
        : { [first]: conditionOf(start, k, size), [second]: conditionOf(end, k, size) };
    const data = {
      geometry: [
        {
          polygon: [corner(0, 0), corner(1, 0), corner(1, aspect), corner(0, aspect)],
          sides: ['south', 'east', 'north', 'west'],
        },
      ],
      equation: {
        diffusion: [
          [kx * cos * cos + ky * sin * sin, kxy],
          [kxy, kx * sin * sin + ky * cos * cos],
        ],
        reaction,
        density,
      },
      boundary: { ...conditions('west', 'east', alongX, kx), ...conditions('south', 'north', alongY, ky) },
      eigenvalues: count,
    };
    const sums = waveNumbers(1, alongX, count).flatMap((k) =>
      waveNumbers(aspect, alongY, count).map((l) => ((kx * k * k + ky * l * l) / size ** 2 + reaction) / density),
    );
    return { data, eigenvalues: lowest(sums, count) };
  });

/** The angle at which the second mode across a sector has the eigenvalue of the second along it, if there is one. */
function angleOfCrossing(straightSides, arc) {
  const difference = (angle) => {
    const [first, second] = waveNumbers(angle, straightSides, 2);
    return besselRoots(second, arc, 1)[0] - besselRoots(first, arc, 2)[1];
  };
  return difference(0.3) > 0 && difference(6) < 0 ? rootsOf(difference, 0.3, 5.7, 1)[0] : undefined;
}

/** A sector of any angle, with a case and its true eigenvalues. */
export const randomSector = fc
  .record({
    ...common,
    angle: between(0.3, 6.1),
    straightSides: fc.tuple(fc.constantFrom('dirichlet', 0), fc.constantFrom('dirichlet', 0)),
    arc: anySide,
  })
  .map(({ count, size, diffusion, density, reactionShare, detuning, straightSides, arc, ...others }) => {
    const crossing = detuning ? angleOfCrossing(straightSides, arc) : undefined;
    const angle = crossing ? crossing * (1 + detuning) : others.angle;
    const reaction = (reactionShare * diffusion) / size ** 2;
    const data = {
      geometry: [
        {
          polygon: [
            [0, 0],
            [size, 0],
            [size * Math.cos(angle), size * Math.sin(angle)],
          ],
          arcs: [0, (180 * angle) / Math.PI, 0],
          sides: ['first', 'rim', 'second'],
        },
      ],
      equation: { diffusion, reaction, density },
      boundary: {
        first: conditionOf(straightSides[0]),
        rim: conditionOf(arc, diffusion, size),
        second: conditionOf(straightSides[1]),
      },
      eigenvalues: count,
    };
    const ofLaplacian = sectorSpectrum(angle, straightSides, arc, count);
    return { data, eigenvalues: ofLaplacian.map((value) => ((diffusion * value) / size ** 2 + reaction) / density) };
  });

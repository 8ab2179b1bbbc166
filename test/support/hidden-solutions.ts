// Random cases that do not hold their solutions. Each comes with the formulas of its solution, written down by hand:
// u, its two slopes, the two components of K∇u, and c.

import { ROOT } from './helpers.js';

const FILES = ['disc.msh', 'plate-with-hole.msh'];
const NORMALS = {
  left: [-1, 0],
  right: [1, 0],
  bottom: [0, -1],
  top: [0, 1],
  hypotenuse: [Math.SQRT1_2, Math.SQRT1_2],
};

export function generator(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (low, high) => Number((low + (high - low) * next()).toFixed(3));
  return { between, chance: (p) => next() < p, pick: (list) => list[Math.floor(next() * list.length)] };
}

/** u = Σ Re A·exp(p·X + q·y) with complex p and q, so that every derivative is written down by multiplying. */
function waves({ between, pick }, size) {
  const frequency = pick([1, 2, 5]) / size;
  const terms = [0, 1].map(() => ({
    amplitude: [between(-1, 1), between(-1, 1)],
    p: [between(-1, 1) / size, frequency * between(-1, 1)],
    q: [between(-1, 1) / size, frequency * between(-1, 1)],
  }));
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  return (X, inX, inY) =>
    `(${terms
      .map(({ amplitude, p, q }) => {
        const [re, im] = [...Array(inX).fill(p), ...Array(inY).fill(q)].reduce(times, amplitude);
        const phase = `((${p[1]})*${X} + (${q[1]})*y)`;
        return `exp((${p[0]})*${X} + (${q[0]})*y)*((${re})*cos(${phase}) - (${im})*sin(${phase}))`;
      })
      .join(' + ')})`;
}

/** A smooth solution, with any kind of K, reaction and condition. */
export function smoothProblem(random) {
  const { between, chance, pick } = random;
  const kind = pick(['square', 'rectangle', 'l-shape', 'triangle', 'square', 'rectangle', 'l-shape', 'file']);
  const size = kind === 'file' ? 1 : pick([1, 1, 0.01, 30]);
  const mesh =
    kind === 'file'
      ? { file: `${ROOT}/meshes/${pick(FILES)}` }
      : {
          shape: kind,
          size: kind === 'rectangle' ? [size, size * between(0.2, 2)] : size,
          cells: 4,
          origin: [0, -size * pick([0, 0.5])],
        };
  const derivative = waves(random, size);
  const level = pick([0, 0, 300]);
  const unit = pick([1, 1, 1e-3, 50]);
  const reaction = pick([
    '0',
    '0',
    `${(unit * between(0.1, 30)) / size ** 2}`,
    `${unit / size ** 4}*x^2`,
    `${(1e3 * unit) / size ** 2}`,
  ]);

  // Two layers have a constant diagonal K, and X runs slower in the stiffer, which keeps the flux continuous.
  const border = kind !== 'file' && chance(0.3) ? size * pick([0.25, 0.3, 0.5]) : undefined;
  const wobble = border === undefined && chance(0.6) ? between(0, 0.8) : 0;
  const [a, d] = [unit, unit * pick([1, 1, between(0.1, 10)])];
  const b = border === undefined && chance(0.4) ? between(-0.8, 0.8) * Math.sqrt(a * d) * (1 - wobble) : 0;
  const layer = (m) => {
    const X = m === 1 ? 'x' : `(${border} + (x - ${border})/${m})`;
    const slope = (inX, inY) => `${derivative(X, inX, inY)}/${m ** inX}`;
    const [k, l] = [3 / size, 2 / size];
    const factor = `${m}*(1 + ${wobble}*sin(${k}*x + ${l}*y))`;
    const rise = `${wobble}*cos(${k}*x + ${l}*y)`;
    const u = `(${level} + ${slope(0, 0)})`;
    const divergence = `${factor}*(${a}*${slope(2, 0)} + ${d}*${slope(0, 2)}) + 2*(${b})*${slope(1, 1)} + ${rise}*(${a * k}*${slope(1, 0)} + ${d * l}*${slope(0, 1)})`;
    return {
      data: {
        diffusion: [
          [`${a}*${factor}`, b],
          [b, `${d}*${factor}`],
        ],
        reaction,
        source: `${reaction}*${u} - (${divergence})`,
      },
      formulas: [
        u,
        slope(1, 0),
        slope(0, 1),
        `${a}*${factor}*${slope(1, 0)} + (${b})*${slope(0, 1)}`,
        `(${b})*${slope(1, 0)} + ${d}*${factor}*${slope(0, 1)}`,
      ],
    };
  };
  const [near, far] = [layer(1), layer(pick([3, 100]))];
  const [u, ux, uy, qx, qy] = near.formulas.map((own, k) =>
    border === undefined ? `(${own})` : `(x > ${border} ? ${far.formulas[k]} : ${own})`,
  );

  const sides = { file: [], triangle: ['left', 'bottom', 'hypotenuse'] }[kind] ?? ['left', 'right', 'bottom', 'top'];
  const onlyFluxes = kind !== 'file' && kind !== 'l-shape' && chance(0.15);
  const alphas = {};
  const boundary = Object.fromEntries(
    sides.map((side) => {
      const flux = `(${NORMALS[side][0]})*${qx} + (${NORMALS[side][1]})*${qy}`;
      const condition = onlyFluxes ? 'neumann' : pick(['dirichlet', 'neumann', 'robin']);
      if (condition !== 'robin') return [side, { [condition]: condition === 'neumann' ? flux : u }];
      const alpha = (alphas[side] = `${(unit * pick([0.1, 5, 1e3])) / size}${pick(['', `*(1 + (y/${size})^2)`])}`);
      return [side, { robin: { alpha, value: `${flux} + ${alpha}*${u}` } }];
    }),
  );
  if (kind === 'file' || kind === 'l-shape') boundary.all = { dirichlet: u };
  const data = {
    mesh,
    equation: near.data,
    boundary,
    ...(border !== undefined && { regions: { far: { where: `x > ${border}`, ...far.data } } }),
  };
  const isFree = reaction === '0' && Object.values(boundary).every((entry) => entry.neumann);
  return { data, truth: { formulas: [u, ux, uy, qx, qy, reaction], alphas, isFree, border, size } };
}

/** A function with its derivatives, as formulas. */
const jetOf = (derivative) => ({
  u: derivative(0, 0),
  x: derivative(1, 0),
  y: derivative(0, 1),
  xx: derivative(2, 0),
  yy: derivative(0, 2),
});
const jetSum = (a, b) => Object.fromEntries(Object.keys(a).map((key) => [key, `(${a[key]} + ${b[key] ?? 0})`]));

function smoothJet(random) {
  const derivative = waves(random, 1);
  return jetOf((inX, inY) => derivative('x', inX, inY));
}

/**
 * The case for K = diag(kx, ky) and no reaction whose solution is `smooth` plus a `singular` part that needs no source.
 * `kinds` gives each side its kind of condition.
 */
function caseFor(random, { mesh, smooth, singular = {}, kinds, kx = 1, ky = kx, axisymmetric = false }) {
  const { u, x, y } = jetSum(smooth, singular);
  const [qx, qy] = [`(${kx}*${x})`, `(${ky}*${y})`];
  const alphas = {};
  const boundary = Object.fromEntries(
    Object.entries(kinds).map(([side, kind]) => {
      if (kind === 'dirichlet') return [side, { dirichlet: u }];
      const flux = `(${NORMALS[side][0]})*${qx} + (${NORMALS[side][1]})*${qy}`;
      if (kind === 'neumann') return [side, { neumann: flux }];
      alphas[side] = `${kx * random.pick([0.5, 20])}`;
      return [side, { robin: { alpha: alphas[side], value: `${flux} + ${alphas[side]}*${u}` } }];
    }),
  );
  const source = `-${kx}*(${smooth.xx} + ${smooth.spreading ?? 0}) - ${ky}*${smooth.yy}`;
  const equation = { diffusion: [[kx, 0], [0, ky]], source }; // prettier-ignore
  const isFree = Object.values(kinds).every((kind) => kind === 'neumann');
  return {
    data: { mesh, equation, boundary, ...(axisymmetric && { axisymmetric }) },
    truth: { formulas: [u, x, y, qx, qy, '0'], alphas, isFree, size: 1 },
  };
}

const anyKinds = ({ pick }, sides, kinds = ['dirichlet', 'neumann', 'robin']) =>
  Object.fromEntries(sides.map((side) => [side, pick(kinds)]));

/** A wave in x, and a slope that makes a jump between the periodic sides. */
export function periodicProblem(random) {
  const { between, pick } = random;
  const [k, q, phase, slope] = [`${pick([2, 4])}*pi`, between(-2, 2), between(0, 6), pick([0, between(-2, 2)])];
  const wave = jetOf((inX, inY) => `((${k})^${inX}*(${q})^${inY}*exp((${q})*y)*cos(${k}*x + ${phase} + ${inX}*pi/2))`);
  const [rise, level] = [between(-1, 1), pick([0, 300])];
  const smooth = jetSum(wave, {
    u: `${level} + (${slope})*x + (${rise})*y^2`,
    x: slope,
    y: `2*(${rise})*y`,
    yy: 2 * rise,
  });
  const mesh = { shape: 'rectangle', size: [1, between(0.3, 1.5)] };
  const problem = caseFor(random, { mesh, smooth, kinds: anyKinds(random, ['bottom', 'top']), ky: between(0.3, 3) });
  problem.data.boundary.right = { periodic: 'left', jump: slope };
  return problem;
}

/** u = C + (x − 1)·w is constant on the right side. The flow through that is filled in from the true figures. */
export function floatingProblem(random) {
  const w = smoothJet(random);
  const level = random.pick([0.5, 300]);
  const smooth = {
    u: `(${level} + (x - 1)*${w.u})`,
    x: `(${w.u} + (x - 1)*${w.x})`,
    y: `((x - 1)*${w.y})`,
    xx: `(2*${w.x} + (x - 1)*${w.xx})`,
    yy: `((x - 1)*${w.yy})`,
  };
  const kinds = { ...anyKinds(random, ['left']), ...anyKinds(random, ['bottom', 'top'], ['neumann', 'robin']) };
  const problem = caseFor(random, { mesh: { shape: 'square' }, smooth, kinds, kx: random.pick([1, 40]) });
  return { ...problem, truth: { ...problem.truth, floating: { side: 'right', level } } };
}

/** u = w(x², y), which is smooth on the axis, and perhaps a point source there. */
export function axisymmetricProblem(random) {
  const { between, chance, pick } = random;
  const derivative = waves(random, 1);
  const w = (inX, inY) => derivative('x^2', inX, inY);
  const smooth = {
    u: w(0, 0),
    x: `(2*x*${w(1, 0)})`,
    y: w(0, 1),
    xx: `(2*${w(1, 0)} + 4*x^2*${w(2, 0)})`,
    yy: w(0, 2),
    spreading: `2*${w(1, 0)}`,
  };
  const isSolid = chance(0.7);
  const mesh = { shape: 'rectangle', size: [0.8, 1], origin: [isSolid ? 0 : between(0.1, 0.4), -0.5] };
  const strength = isSolid && chance(0.4) ? pick([-1, 1]) * between(0.5, 5) : 0;
  const [a, r] = [`(${strength}/(4*pi))`, 'hypot(x, y)'];
  const singular = strength ? { u: `${a}/${r}`, x: `-${a}*x/${r}^3`, y: `-${a}*y/${r}^3` } : {};
  const kinds = { ...anyKinds(random, ['bottom', ...(isSolid ? [] : ['left']), 'right']), top: 'dirichlet' };
  const problem = caseFor(random, { mesh, smooth, singular, kinds, axisymmetric: true });
  return strength ? withSource(problem, strength) : problem;
}

function withSource({ data, truth }, strength) {
  const infinite = { energy: 1, max_gradient: 1, [strength > 0 ? 'max_u' : 'min_u']: Math.sign(strength) };
  return { data: { ...data, point_sources: [{ at: [0, 0], strength }] }, truth: { ...truth, infinite } };
}

/** A·r^λ·cos(λφ + phase), with φ taken from a direction. */
function powerJet(amplitude, exponent, [dx, dy], phase) {
  const angle = `atan2((${dx})*y - (${dy})*x, (${dx})*x + (${dy})*y)`;
  const [cos, sin] = ['cos', 'sin'].map((wave) => `${wave}(${exponent}*${angle} + ${phase})`);
  const factor = `(${amplitude})*${exponent}*hypot(x, y)^(${exponent} - 2)`;
  return {
    u: `(${amplitude})*hypot(x, y)^(${exponent})*${cos}`,
    x: `${factor}*(x*${cos} + y*${sin})`,
    y: `${factor}*(y*${cos} - x*${sin})`,
  };
}

/** A smooth part, and at the origin a re-entrant corner, a change of condition, a jump or a point source. */
export function singularProblem(random) {
  const { between, pick } = random;
  const smooth = smoothJet(random);
  const amplitude = pick([-1, 1]) * pick([between(0.3, 2), between(0.3, 2), 1e-3]);
  const kind = pick(['corner', 'change', 'jump', 'source']);
  const problemOn = (mesh, singular, kinds) => caseFor(random, { mesh, smooth, singular, kinds });
  const withInfinite = ({ data, truth }, boundary, infinite) => ({
    data: { ...data, boundary: { ...data.boundary, ...boundary } },
    truth: { ...truth, isFree: false, infinite: { max_gradient: 1, ...infinite } },
  });
  if (kind === 'corner') {
    const mesh = { shape: 'l-shape', size: 2, origin: [-1, -1] };
    const kinds = anyKinds(random, ['left', 'bottom', 'right', 'top']);
    const problem = problemOn(mesh, powerJet(amplitude, '(2/3)', [-1, -1], 0), { ...kinds, left: 'dirichlet' });
    return withInfinite(problem, { notch: { dirichlet: smooth.u } });
  }
  if (kind === 'change') {
    // r^½·sin(θ/2) vanishes on the right half of the bottom, and has no flux through the left half.
    const mesh = { shape: 'rectangle', size: [2, 1], origin: [-1, 0] };
    const singular = powerJet(amplitude, '(1/2)', [0, 1], '-pi/4');
    const problem = problemOn(mesh, singular, anyKinds(random, ['left', 'right', 'top']));
    return withInfinite(problem, { all: { neumann: `-${smooth.y}` }, bottom: { where: 'x > 0', dirichlet: smooth.u } });
  }
  if (kind === 'jump') {
    const r2 = '(x^2 + y^2)';
    const singular = { u: `(${amplitude})*atan2(y, x)`, x: `-(${amplitude})*y/${r2}`, y: `(${amplitude})*x/${r2}` };
    const problem = problemOn({ shape: 'square' }, singular, anyKinds(random, ['right', 'top']));
    const sides = { bottom: { dirichlet: smooth.u }, left: { dirichlet: `${smooth.u} + (${amplitude})*pi/2` } };
    const sign = Math.sign(amplitude);
    return withInfinite(problem, sides, { energy: 1, flux_left: sign, flux_bottom: -sign });
  }
  const [a, r2] = [`(${-amplitude}/(2*pi))`, '(x^2 + y^2)'];
  const singular = { u: `${a}*log(${r2})/2`, x: `${a}*x/${r2}`, y: `${a}*y/${r2}` };
  const mesh = { shape: 'square', origin: [-pick([0.25, 0.5]), -0.35] };
  return withSource(problemOn(mesh, singular, anyKinds(random, ['left', 'bottom', 'right', 'top'])), amplitude);
}

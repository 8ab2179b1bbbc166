import { expect } from 'vitest';
import { compare, solve } from '../src/index.js';
import { modelOf } from '../src/case/case.js';
import { compile } from '../src/expression/compile.js';
import { CORNERS, facetPoint, facetTangent } from '../src/mesh/cell.js';
import { packPoints } from '../src/mesh/point.js';
import { edgesOf, edgesOfSet } from '../src/mesh/edges.js';
import { CellMap } from '../src/mesh/mapping.js';
import { cellCount } from '../src/mesh/mesh.js';
import { cellRule, lineRule } from '../src/quadrature/rules.js';
import { caseOf, ROOT } from './helpers.js';

const NORMALS = {
  left: [-1, 0],
  right: [1, 0],
  bottom: [0, -1],
  top: [0, 1],
  hypotenuse: [Math.SQRT1_2, Math.SQRT1_2],
};

function generator(seed) {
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

/** A case that does not hold its solution, and that solution's formulas. */
export function randomProblem(seed) {
  const random = generator(seed);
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
  return { data, random, truth: { formulas: [u, ux, uy, qx, qy, reaction], alphas, isFree, border, size } };
}

const FILES = ['disc.msh', 'plate-with-hole.msh'];

function kernelOf(formulas) {
  const expressions = formulas.map(
    (source) => modelOf(caseOf({ mesh: {}, equation: { source } })).problem.material.source.expression,
  );
  const kernel = compile(expressions);
  return (points) => {
    const out = new Float64Array((formulas.length * points.length) / 2);
    kernel(points, out);
    return (q) => out.subarray(q * formulas.length);
  };
}

/** The figures of the hidden solution, by Gauss rules on a mesh that has edges along the layers' border. */
function trueFigures({ data, truth: { formulas, alphas, isFree } }) {
  const mesh = modelOf(caseOf({ mesh: data.mesh.file ? data.mesh : { ...data.mesh, cells: 20 } })).domain.mesh(
    0,
    'triangle',
  );
  const at = kernelOf(formulas);
  const { points, weights } = cellRule([CORNERS.triangle], 12);
  const map = new CellMap(mesh, 'triangle', points);
  const figures = { integral: 0, energy: 0 };
  let [area, steepest] = [0, 0];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    map.reinit(cell);
    const values = at(map.points);
    const own = [0, 0, 0];
    weights.forEach((weight, q) => {
      const [[u, ux, uy, qx, qy, c], [a, b, e, f]] = [values(q), map.jacobians.subarray(4 * q)];
      [1, u, qx * ux + qy * uy + c * u * u].forEach((term, k) => (own[k] += weight * (a * f - b * e) * term));
      steepest = Math.max(steepest, Math.hypot(ux, uy));
    });
    area += own[0];
    figures.integral += own[1];
    figures.energy += own[2];
  }
  const line = lineRule(12);
  for (const set of mesh.facetSets) {
    const alphaAt = kernelOf([alphas[set.name] ?? '0']);
    figures[`flux_${set.name}`] = 0;
    for (const facet of edgesOfSet(mesh, set).map((edge) => edgesOf(mesh).firstFacet[edge])) {
      const side = new CellMap(
        mesh,
        'triangle',
        packPoints([...line.points].map((t) => facetPoint('triangle', facet & 3, t))),
      );
      side.reinit(facet >> 2);
      const [values, alpha, [s, t]] = [at(side.points), alphaAt(side.points), facetTangent('triangle', facet & 3)];
      line.weights.forEach((weight, q) => {
        const [[u, , , qx, qy], [a, b, e, f]] = [values(q), side.jacobians.subarray(4 * q)];
        const [dx, dy] = [a * s + b * t, e * s + f * t];
        figures[`flux_${set.name}`] += weight * (qx * dy - qy * dx);
        figures.energy += weight * Math.hypot(dx, dy) * alpha(q)[0] * u * u;
      });
    }
  }
  const mean = isFree ? figures.integral / area : 0;
  figures.integral -= mean * area;
  const probes = [0, cellCount(mesh) >> 1].map((cell, k) => {
    map.reinit(cell);
    figures[`probe_${k + 1}`] = at(map.points)(40 + k)[0] - mean;
    return [...map.points.subarray(2 * (40 + k), 2 * (41 + k))];
  });
  return { figures, probes, steepest, noise: 1e-14 * Math.abs(mean) };
}

/** Solves a random problem to random digits within a random budget, and holds each interval to the hidden solution. */
export function checkIntervals(seed) {
  const problem = randomProblem(seed);
  const { figures, probes, steepest, noise } = trueFigures(problem);
  const { pick } = problem.random;
  const options = { digits: pick([1, 2, 3, 4, 6, 8]), dofs: pick([100, 1000, 10_000, 10_000]) };
  const { row } = solve(caseOf({ ...problem.data, probes }), options);
  expect(row.status, row.message).toBe('ok');
  for (const [name, value] of Object.entries(figures)) {
    const { lower, upper, kind } = row.intervals[name];
    // The sums above have round-off of their own.
    const slack = 1e-14 * Math.abs(value) + noise * Math.max(1, problem.truth.size ** 2);
    expect(
      lower - slack <= value && value <= upper + slack,
      `${name}: ${value} in [${lower}, ${upper}], a ${kind}`,
    ).toBe(true);
  }
  expect([row.intervals.integral.kind, row.intervals.energy.kind]).toEqual(['bound', 'bound']);
  const gradient = row.intervals.max_gradient;
  if (gradient.kind === 'infinite') expect(row.note).toMatch(/unless the data happens to leave out/);
  else expect(gradient.upper).toBeGreaterThanOrEqual(steepest);
  return { row, figures, options };
}

/** Compares a random basis against a reference, and holds the errors to those against the hidden solution. */
export function checkReference(seed) {
  const { data, truth, random } = randomProblem(seed);
  const basis = random.pick(['linear', 'bilinear', 'quadratic', 'serendipity-8', 'bicubic', 'lagrange:degree=4']);
  // The border of the layers must lie on edges for the error norms to be right without a reference.
  const mesh = truth.border === undefined ? data.mesh : { ...data.mesh, cells: 20 };
  const [hidden] = compare(caseOf({ ...data, mesh, basis }));
  const [shown] = compare(caseOf({ ...data, mesh, basis, exact: truth.formulas[0] }));
  expect(hidden.message).toBeNull();
  if (hidden.reference_l2_error === null) expect(hidden.note).toMatch(/no reference solution/);
  else {
    expect(Math.abs(hidden.reference_l2_error / shown.l2_error - 1)).toBeLessThan(0.05);
    expect(Math.abs(hidden.reference_h1_error / shown.h1_error - 1)).toBeLessThan(0.05);
    expect(hidden.energy_error_upper / hidden.energy_error_lower).toBeLessThan(1.2);
  }
  return { hidden, shown };
}

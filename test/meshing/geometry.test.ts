import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { modelOf } from '../../src/case/case.js';
import { cellCount, cornerPoints } from '../../src/core/mesh/mesh.js';
import { study } from '../../src/index.js';
import { readGmsh } from '../../src/meshing/gmsh/read.js';
import { writeGmsh } from '../../src/meshing/gmsh/write.js';
import { describeMesh } from '../../src/study/describe-mesh.js';
import { anglesOf, checkRandomShapes, foldedCells } from '../support/geometry-helpers.js';
import { caseOf, expectNear, expectRelative, solve, warningsOf } from '../support/helpers.js';

const { PI, sqrt } = Math;
const domainOf = (geometry, rest = {}) => modelOf(caseOf({ geometry, ...rest })).domain;
const meshOf = (geometry, rest) => domainOf(geometry, rest).mesh(0);
/** The area of each region, and the length of each line with a ~ before its name. */
const sizesOf = (mesh) =>
  Object.fromEntries(
    describeMesh(mesh).groups.map(({ kind, name, size }) => [kind === 'region' ? name : `~${name}`, size]),
  );
const expectSizes = (geometry, wanted) => {
  const sizes = sizesOf(meshOf(geometry));
  for (const [name, size] of Object.entries(wanted)) {
    if (size === undefined) expect(sizes).not.toHaveProperty([name]);
    else expectRelative(sizes[name], size, 1e-11);
  }
};
const leastAngle = (mesh) =>
  Math.min(...Array.from({ length: cellCount(mesh) }, (_, cell) => Math.min(...anglesOf(mesh, cell))));
const box = (x0, y0, x1, y1, rest = {}) => ({ rectangle: [[x0, y0], [x1, y1]], ...rest }); // prettier-ignore
const disc = (x, y, radius, rest = {}) => ({ circle: [x, y], radius, ...rest });

describe('shapes lie over each other', () => {
  it('with every kind of outline', () =>
    expectSizes(
      // prettier-ignore
      [
        box(0, 0, 2, 1, { name: 'plate', sides: ['base', 'right', 'top', 'left'] }),
        { name: 'rib', polygon: [[0, 1], [1, 1], [0, 2]], fillets: [0, 0, 0.1] },
        { name: 'cap', polygon: [[2, 0], [2, 1]], arcs: [180, 0] },
        disc(1, 0.5, 0.25, { name: 'bore', hole: true }),
        { name: 'core', ellipse: [1.6, 0.5], radii: [0.2, 0.1], h: 0.02 },
        { name: 'crack', line: [[0, 0.5], [0.3, 0.5]], slit: true },
      ],
      {
        plate: 2 - PI / 16 - 0.02 * PI,
        // A fillet takes r²·(cot(α/2) − (π − α)/2) off a corner of angle α.
        rib: 0.5 - 0.01 * (1 + Math.SQRT2 - (3 * PI) / 8),
        cap: PI / 8,
        core: 0.02 * PI,
        '~base': 2,
        '~bore': PI / 2,
        '~crack': 0.6,
        bore: undefined,
      },
    ));

  it.each([1e-9, 1, 1e7])('and share a side despite round-off, at the scale %d', (scale) => {
    const shapes = [
      box(0, 0, (0.1 + 0.2) * scale, scale, { name: 'a' }),
      box(0.3 * scale, 0.2 * scale, scale, 0.7 * scale, { name: 'b' }),
    ];
    const row = solve({ geometry: shapes, boundary: { all: 'exact' }, exact: `x/${scale}`, basis: 'P1' });
    expectRelative(row.energy, 0.65, 1e-9);
    expectSizes(shapes, { '~right': scale });
  });

  it('a name holds for the outline that is left', () =>
    expectSizes([disc(0, 0, 1, { name: 'a' }), disc(1, 0, 1, { name: 'b' })], {
      a: PI / 3 + sqrt(3) / 2,
      b: PI,
      '~a': (4 * PI) / 3,
      '~b': 2 * PI,
    }));

  it('shapes of one name are one region, with no line between them', () =>
    expectSizes([box(0, 0, 2, 1, { name: 'a' }), box(1, 0, 2, 3, { name: 'a' })], { a: 4, '~a': 10 }));

  it('fillets may use up a side, and join arcs', () => {
    expectSizes([box(0, 0, 4, 2, { name: 'a', fillets: 1 })], { a: 4 + PI, '~top': 2 + PI / 2 });
    // The largest circle in a half disc touches its diameter and its arc.
    const [r, angle] = [0.25, Math.asin(1 / 3)];
    const area = PI / 2 - 2 * (angle / 2 - (r * (1 - r) * Math.cos(angle)) / 2 - (r * r * (PI / 2 + angle)) / 2);
    expectSizes([{ name: 'a', polygon: [[-1, 0], [1, 0]], arcs: [0, 180], fillets: r }], { a: area }); // prettier-ignore
  });

  it('a polygon may run clockwise, and repeat its first point', () =>
    expectSizes([{ name: 'a', polygon: [[0, 0], [0, 4], [3, 0], [0, 0]], sides: ['p', 'q', 'r'] }], { a: 6, '~q': 5 })); // prettier-ignore

  it('a slit stops the flow, however short it is', () => {
    const geometry = [box(0, 0, 1, 1), { line: [[0.5, 0.47], [0.5, 0.53]], slit: true }]; // prettier-ignore
    const { fluxes } = solve({ geometry, boundary: { left: 0, right: 1 }, basis: 'P4' });
    // A short crack of half-length a takes πa² off the conductance.
    expectRelative(1 - fluxes.right, PI * 0.03 ** 2, 0.15);
  });

  it('solids that touch at a point do not conduct, and that is told', () => {
    const data = {
      geometry: [disc(0, 0, 1, { name: 'a' }), disc(2, 0, 1, { name: 'b' })],
      boundary: { a: { robin: { alpha: 1, value: 1 } }, b: { robin: { alpha: 1 } } },
    };
    expectNear(solve(data).fluxes.a, 0, 1e-10);
    expect(warningsOf(data).join()).toMatch(/only a point wide at \(1, 0\)/);
  });

  it.each([
    [[box(0, 0, 1, 1), box(1.0001, 0, 2, 1)], /comes within 1e-4 of the rectangle \(shape 1\).*does not touch it/],
    [[disc(0.5, 0.5, 0.1, { name: 'a' }), box(0, 0, 1, 1)], /"a" is wholly covered/],
    [[box(0, 0, 1, 1), disc(5, 5, 1, { hole: true })], /cuts nothing/],
  ])('what may not be meant is told: %j', (geometry, warning) =>
    expect(domainOf(geometry).warnings.join()).toMatch(warning),
  );
});

describe('the mesher', () => {
  it('gives a valid mesh or a refusal for random shapes', () => checkRandomShapes(1, 80));

  it('makes cells of about the size asked for, and grades them to a small feature', () => {
    const plain = meshOf([box(0, 0, 1, 1)], { mesh: { h: 0.05 } });
    expectRelative(cellCount(plain), 1 / ((sqrt(3) / 4) * 0.05 ** 2), 0.1);
    const graded = meshOf([box(0, 0, 1, 1), disc(0.3, 0.3, 1e-5, { hole: true })], { mesh: { h: 0.05 } });
    expect(leastAngle(graded)).toBeGreaterThan(20);
    expect(cellCount(graded)).toBeLessThan(2 * cellCount(plain));
  });

  it.each([0.5, 5, 21, 45])('has one thin cell in a corner of %d°', (degrees) => {
    const mesh = meshOf([{ polygon: [[0, 0], [1, 0], [1, Math.tan((degrees * PI) / 180)]] }]); // prettier-ignore
    const thin = [...Array(cellCount(mesh)).keys()].filter((cell) => Math.min(...anglesOf(mesh, cell)) < 20);
    expect(thin.map((cell) => cornerPoints(mesh, cell).some(([x]) => x === 0))).toEqual(degrees < 20 ? [true] : []);
  });

  it('ends on a cusp, and refines it without folding', () => {
    const domain = domainOf([disc(0, 0, 1, { name: 'moon' }), disc(0.5, 0, 0.5, { name: 'core' })], {
      mesh: { h: 0.5 },
    });
    expect(foldedCells(domain.mesh(2))).toEqual([]);
    expectRelative(sizesOf(domain.mesh(2)).moon, 0.75 * PI, 1e-12);
  });

  it('gives the same mesh every time', () => {
    const [first, second] = ['a', 'b'].map((name) => meshOf([disc(0, 0, 1, { name }), box(0, 0, 2, 0.3)]));
    expect([first.points, first.corners]).toEqual([second.points, second.corners]);
  });
});

describe('cells follow the exact curve', () => {
  it.each([
    ['a disc', disc(0, 0, 1), '1 - x^2 - y^2'],
    ['an ellipse', { ellipse: [0, 0], radii: [2, 1] }, '1 - x^2/4 - y^2'],
  ])('degree 5 has order 6 on %s', (_, shape, level) => {
    const data = { geometry: [shape], mesh: { h: 0.6 }, exact: `(${level})*exp(x)*cos(2y)`, boundary: { all: 0 } };
    const last = study(caseOf({ ...data, basis: 'lagrange:degree=5', study: { levels: 3 } })).at(-1);
    expect(last.expected_l2_rate).toBe(6);
    expectNear(last.l2_rate, 6, 0.15);
  });

  it.each([
    ['Q2', 3],
    ['hermite', 4],
  ])('%s has order %d on a disc', (basis, order) => {
    // prettier-ignore
    const data = { geometry: [disc(0, 0, 1)], mesh: { h: 0.4 }, exact: '(1 - r^2)*exp(x)', boundary: { all: 0 } };
    expectNear(study(caseOf({ ...data, basis, study: { levels: 4 } })).at(-1).l2_rate, order, 0.2);
  });

  it('under adaptive refinement too', () => {
    const data = {
      geometry: [disc(0, 0, 1)],
      exact: 1,
      basis: 'P2',
      equation: { source: 'exp(-50*((x - 0.9)^2 + y^2))' },
    };
    const rows = study(caseOf({ ...data, study: { adapt: true, levels: 4 } }));
    expectRelative(rows.at(-1).exact_l2_norm ** 2, PI, 1e-11);
  });
});

it('a written mesh is read back with its names and curves', () => {
  const mesh = meshOf([box(0, 0, 2, 2, { name: 'a plate' }), disc(1, 1, 0.5, { name: 'core' })]);
  const read = readGmsh(new TextEncoder().encode([...writeGmsh(mesh)].join('')));
  expect(read.warnings).toEqual([]);
  expect(cellCount(read.mesh)).toBe(cellCount(mesh));
  for (const [name, size] of Object.entries({ 'a plate': 4 - PI / 4, core: PI / 4, '~core': PI, '~top': 2 }))
    expectRelative(sizesOf(read.mesh)[name], size, 1e-4);
});

it('a parameter of the geometry can be swept', () => {
  const data = {
    parameters: { a: 1 },
    geometry: [disc(0, 0, 'a')],
    equation: { source: 2 },
    outputs: { J: '2*integral' },
  };
  const rows = study(caseOf({ ...data, basis: 'P4', sweep: { a: [1, 2] }, study: { levels: 1 } }), {
    reference: false,
  });
  rows.forEach(({ outputs, sweep }) => expectRelative(outputs.J, (PI * sweep.a ** 4) / 2, 1e-7));
});

// prettier-ignore
it.each([
  [{ geometry: [{ name: 'bow', polygon: [[0, 0], [1, 1], [1, 0], [0, 1]] }] }, /geometry\[0\]: the polygon "bow" crosses or touches itself at \(0.5, 0.5\); list/],
  [{ geometry: [{ polygon: [[0, 0], [1, 1]] }] }, /runs back over itself/],
  [{ geometry: [box(0, 0, 1, 1, { fillets: [0, 0.6, 0.6, 0] })] }, /geometry\[0\]: the fillet of radius 0.6 at \(1, 1\) does not fit.*smaller/],
  [{ geometry: [box(0, 0, 1, 1), disc(0, 0, 5, { name: 'bore', hole: true })] }, /"bore" leaves nothing of the domain/],
  [{ geometry: [disc(0, 0, 1, { hole: true }), box(0, 0, 1, 1)] }, /is a hole in nothing/],
  [{ geometry: [box(0, 0, '1/3', 1), box(0.333334, 0, 1, 1)] }, /\(shape 2\) comes within 6.7e-7 of the rectangle \(shape 1\) at .*too thin to be meant/],
  [{ geometry: [box(0, 0, 2, 2), disc(1, 1, 0.9999999, { hole: true })] }, /too thin to be meant/],
  [{ geometry: [disc(0, 0, 1)], axisymmetric: true }, /the circle \(shape 1\) reaches x = -1 near \(-1, .*cannot be negative/],
  [{ mesh: { origin: [-1, 0] }, axisymmetric: true }, /reaches \(-1, .*cannot be negative/],
  [{ geometry: [disc(0, 0, 1)], mesh: { h: 1e-5 } }, /mesh.h: the mesh would have about [\d,]+ cells, over the limit/],
  [{ geometry: [disc(0, 0, 1)], mesh: { cells: 4 } }, /takes only h and cell/],
  [{ mesh: { h: 0.1 } }, /this is for "geometry"/],
  [{ geometry: [{ circle: [0, 0] }] }, /needs a radius/],
  [{ geometry: [disc(0, 0, 1, { slit: true })] }, /this is for line/],
  [{ geometry: [box(0, 0, 1, 1, { sides: ['a', 'b'] })] }, /2 entries for 4 sides/],
  [{ geometry: [{ polygon: Array.from({ length: 10_001 }, (_, k) => [k, k % 2]) }] }, /the limits are 2,000 and 10,000/],
])('bad geometry is named with its place and remedy: %#', (data, message) => {
  expect(() => solve(data)).toThrow(InputError);
  expect(() => solve(data)).toThrow(message);
});

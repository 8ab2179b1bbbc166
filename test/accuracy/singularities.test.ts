// The analysis of singularities, called directly, against values from separation of variables.

import { describe, expect, it } from 'vitest';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { describePatch } from '../../src/accuracy/singularities/causes.js';
import { findIncompatibility } from '../../src/accuracy/singularities/compatibility.js';
import { classifyCusp } from '../../src/accuracy/singularities/cusps.js';
import { limitAlong } from '../../src/accuracy/singularities/data-limits.js';
import { patchExponents } from '../../src/accuracy/singularities/exponents.js';
import { findVertexPatches } from '../../src/accuracy/singularities/find-patches.js';
import { hasBoundedGradient, measurePower } from '../../src/accuracy/singularities/powers.js';
import { singularPointsInBox } from '../../src/accuracy/singularities/singular-points.js';
import { sectorAngle } from '../../src/accuracy/singularities/vertex-patch.js';
import { modelOf } from '../../src/case/case.js';
import { distanceBetween } from '../../src/core/mesh/point.js';
import { valueAt } from '../../src/formula/tree.js';
import { caseOf, expectNear, L_SHAPE } from '../support/helpers.js';

const { PI } = Math;
const SAMPLE_DISTANCE = 1e-10;
const SQUARE = { shape: 'square' };
const CENTRED_SQUARE = { shape: 'square', origin: [-1, -1], size: 2 };
const INSULATED = 'insulated';

function analyse(data) {
  const { problem, domain } = modelOf(caseOf({ equation: { source: 0 }, ...data }));
  return analysisOf(problem, domain);
}

const formulaOf = (source) =>
  modelOf(caseOf({ mesh: SQUARE, equation: { source } })).problem.material.source.expression;

function patchAt(data, point = [0, 0]) {
  const { setting } = analyse(data).coarse;
  const patch = findVertexPatches(setting).find((candidate) => distanceBetween(candidate.point, point) < 1e-12)!;
  return { patch, setting };
}

function singularitiesAt(data, point, maxExponent) {
  const singularities = analyse(data).singularities.ofProblem(maxExponent);
  return singularities.filter((singularity) => distanceBetween(singularity.point, point) < 1e-9);
}

/** A sector of the unit disc between two angles in degrees. Its straight sides are "first" and "last". */
function sector(from, to) {
  const onRim = (degrees) => [Math.cos((degrees * PI) / 180), Math.sin((degrees * PI) / 180)];
  return [{ polygon: [[0, 0], onRim(from), onRim(to)], arcs: [0, to - from, 0], sides: ['first', 'rim', 'last'] }];
}

function expectAllNear(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach((value, k) => expectNear(actual[k], value, tolerance));
}

describe('vertex patches', () => {
  it('an L-shape has five right angles and one of 3π/2, and no patch along its sides', () => {
    const patches = findVertexPatches(analyse({ mesh: L_SHAPE }).coarse.setting);
    const quarterTurns = patches.map(({ angle }) => angle / (PI / 2)).sort();
    expectAllNear(quarterTurns, [1, 1, 1, 1, 1, 3], 1e-14);
  });

  it('a checkerboard has a closed patch of four sectors, whose materials alternate', () => {
    const { patch } = patchAt({ mesh: CENTRED_SQUARE, regions: { odd: { where: 'x*y > 0', diffusion: 5 } } });
    expect(patch.endConditions).toBeUndefined();
    expectAllNear(patch.sectors.map(sectorAngle), [PI / 2, PI / 2, PI / 2, PI / 2], 1e-14);
    const [a, b, c, d] = patch.sectors.map(({ material }) => material);
    expect([a === c, b === d, a === b]).toEqual([true, true, false]);
  });

  it('an open patch runs anticlockwise from one condition to the other', () => {
    const { patch } = patchAt({ mesh: SQUARE, boundary: { left: 0, bottom: { neumann: 1 } } });
    expect(patch.endConditions!.map((condition) => condition!.name)).toEqual(['bottom', 'left']);
  });

  it('two corners of a periodic side make one straight angle', () => {
    const data = { mesh: SQUARE, boundary: { left: { periodic: 'right' }, bottom: 0 } };
    for (const x of [0, 1]) expectNear(patchAt(data, [x, 0]).patch.angle, PI, 1e-14);
  });

  it('the arcs of a circle join with no patch', () => {
    expect(analyse({ geometry: [{ circle: [0, 0], radius: 1 }] }).singularities.corners).toEqual([]);
  });

  it.each([
    ['the corner', { geometry: sector(0, 100) }],
    ['the corner', { geometry: sector(0, 179) }],
    ['the re-entrant corner', { geometry: sector(0, 200) }],
    ['the change of boundary condition', { geometry: sector(0, 100), boundary: { first: 0 } }],
    ['the meeting of materials', { mesh: CENTRED_SQUARE, equation: { diffusion: 'x*y > 0 ? 2 : 1' } }],
    ['the tip of the cone', { axisymmetric: true, geometry: sector(-90, 30) }],
  ])('names %s', (words, data) => {
    expect(describePatch(patchAt(data).patch)).toBe(words);
  });

  it.each([
    [{ bottom: 0, pipe: 0 }, undefined],
    [{ bottom: 0, pipe: { neumann: 1 } }, undefined],
    [{ top: 0 }, undefined],
    [{ bottom: 0, pipe: 'x' }, 'solution'],
    [{ top: 0, pipe: { neumann: 1 } }, 'solution'],
  ])('a cusp with the conditions %j leaves unknown: %s', (boundary, unknown) => {
    const geometry = [{ rectangle: [[-2, 0], [2, 3]] }, { name: 'pipe', circle: [0, 1], radius: 1, hole: true }]; // prettier-ignore
    const { patch, setting } = patchAt({ geometry, boundary });
    expect(classifyCusp(patch, setting.mesh, false)?.unknown).toBe(unknown);
  });
});

describe('exponents', () => {
  const exponentsOf = (data, maxExponent) => patchExponents(patchAt(data).patch, SAMPLE_DISTANCE, maxExponent);

  it.each([70, 135, 270, 340])('a corner of %i° has π/ω, or half of that between unlike conditions', (degrees) => {
    const lowest = (first, last) =>
      exponentsOf({ geometry: sector(0, degrees), boundary: { rim: 0, first, last } }, 3)[0];
    const exponent = 180 / degrees;
    expectAllNear(
      [lowest(0, 0), lowest(INSULATED, INSULATED), lowest(0, INSULATED), lowest({ robin: { alpha: 5, value: 1 } }, 0)],
      [exponent, exponent, exponent / 2, exponent / 2],
      1e-12,
    );
  });

  it('the list goes on past integers and exponents below 1, and ends at the first other', () => {
    expect(exponentsOf({ mesh: SQUARE }, 6)).toEqual([2, 4, 6]);
    expectAllNear(exponentsOf({ geometry: sector(0, 270) }, 6), [2 / 3, 4 / 3], 1e-12);
  });

  // With K⁻¹ as the metric, the axes meet at the angle whose cosine is −Kxy/√(Kxx·Kyy): here 2π/3, and then π/3.
  it.each([
    [3, 1.5],
    [-3, 3],
  ])('Kxy = %d turns a right angle into one with the exponent %d', (kxy, exponent) => {
    const diffusion = [[4, kxy], [kxy, 9]]; // prettier-ignore
    expectNear(exponentsOf({ mesh: SQUARE, equation: { diffusion } }, 3)[0], exponent, 1e-12);
  });

  // Kellogg's checkerboard has λ = (4/π)·atan(1/√R), and the first contrast is his for λ = 0.1.
  it.each([
    [161.4476387975881, 0.1],
    [3, 2 / 3],
    [1e8, (4 / PI) * Math.atan(1e-4)],
  ])('a checkerboard with the contrast %d has the exponent %d', (contrast, exponent) => {
    const regions = { odd: { where: 'x*y > 0', diffusion: contrast } };
    expectNear(exponentsOf({ mesh: CENTRED_SQUARE, regions }, 1)[0], exponent, 1e-10 * exponent);
  });

  // Both rⁿ·cos nθ and rⁿ·sin nθ are harmonic, so each integer is a root at which the sign does not change.
  it('a closed patch with one K has the double roots 1, 2 and 3', () => {
    const regions = { heated: { where: 'x > 0 and y > 0', source: 1 } };
    expect(exponentsOf({ mesh: CENTRED_SQUARE, regions }, 3)).toEqual([1, 2, 3]);
  });

  // Two quadrants, with K₁ at the Dirichlet end and K₂ at the insulated one, have tan²(λπ/2) = K₁/K₂.
  it.each([
    [3, 2 / 3],
    [1 / 3, 1 / 3],
  ])('a change of condition under an interface with the ratio %d has the exponent %d', (ratio, exponent) => {
    const data = {
      mesh: { shape: 'rectangle', origin: [-1, 0], size: [2, 1] },
      equation: { diffusion: `x > 0 ? ${ratio} : 1` },
      boundary: { electrode: { where: 'y == 0 and x > 0', dirichlet: 0 } },
    };
    expectNear(exponentsOf(data, 1)[0], exponent, 1e-12);
  });

  // A Legendre polynomial Pₙ(cos θ) or its derivative vanishes on each of these cones.
  it.each([
    [90, 0, [1, 3, 5]],
    [90, INSULATED, [2, 4]],
    [(Math.acos(1 / Math.sqrt(3)) * 180) / PI, 0, [2]],
    [(Math.acos(1 / Math.sqrt(5)) * 180) / PI, INSULATED, [3]],
  ])('a cone of %d° with the condition %s has the exponents %j', (degrees, last, exponents) => {
    const data = { axisymmetric: true, geometry: sector(-90, degrees - 90), boundary: { rim: 0, last } };
    expect(exponentsOf(data, exponents.at(-1)! + 0.5)).toEqual(exponents);
  });
});

describe('compatibility', () => {
  function incompatibilityOf(data, maxDegree, point = [0, 0]) {
    const { patch, setting } = patchAt({ mesh: SQUARE, ...data }, point);
    return findIncompatibility(patch, setting.problem, { length: 1, sampleDistance: SAMPLE_DISTANCE }, maxDegree);
  }

  // With u = 0 on both axes u is xy·q, so the sources that fit are the Laplacians of those: xy and x² + y², but not x².
  it.each([
    [1, 2],
    ['x + y', undefined],
    ['x*y', undefined],
    ['x^2 + y^2', undefined],
    ['x^2', 4],
  ])('the source %s at a Dirichlet right angle first fails at the degree %s', (source, degree) => {
    expect(incompatibilityOf({ equation: { source } }, 4)?.degree).toBe(degree);
  });

  // In each row one value of the parameter makes the data that of the smooth solution which is named.
  // prettier-ignore
  it.each([
    ['x²', (source) => ({ equation: { source }, boundary: { all: 'x^2' } }), -2, 2],
    ['1, with a reaction', (source) => ({ equation: { reaction: 3, source }, boundary: { all: 1 } }), 3, 2],
    ['x, with a varying K', (source) => ({ equation: { diffusion: '1 + 5*x', source }, boundary: { all: 'x' } }), -5, 2],
    ['x, with a Neumann side', (neumann) => ({ boundary: { bottom: 'x', left: { neumann } } }), -1, 1],
    ['1 + x, with a Robin side', (value) => ({ boundary: { bottom: '1 + x', left: { robin: { alpha: 4, value } } } }), 3, 1],
    ['x²y − y³/3', (a) => ({ boundary: { bottom: { neumann: `${a}*x^2` }, left: '-y^3/3' } }), -1, 3],
    ['xy, between Neumann sides', (a) => ({ boundary: { bottom: { neumann: `${a}*x` }, left: { neumann: '-y' }, top: 0 } }), -1, 2],
    ['x² − 2y², on the axis', (a) => ({ axisymmetric: true, boundary: { bottom: `x^2 + ${a}*x` } }), 0, 1],
  ])('data is compatible only if it is that of u = %s', (_, dataWith, fitting, degree) => {
    expect(incompatibilityOf(dataWith(fitting), 4)).toBeUndefined();
    expect(incompatibilityOf(dataWith(fitting + 0.01), 4)?.degree).toBe(degree);
  });

  it('log x is harmonic about an axis, but not in the plane', () => {
    const data = { mesh: { ...SQUARE, origin: [1, 0] }, boundary: { all: 'log(x)' } };
    expect(incompatibilityOf({ ...data, axisymmetric: true }, 4, [1, 0])).toBeUndefined();
    expect(incompatibilityOf(data, 4, [1, 0])?.degree).toBe(2);
  });

  it('Dirichlet data must have the kink that keeps the flux continuous at an interface', () => {
    const degreeWith = (bottom) =>
      incompatibilityOf({ equation: { diffusion: 'x < 0.5 ? 1 : 4' }, boundary: { bottom } }, 3, [0.5, 0])?.degree;
    expect([degreeWith('x'), degreeWith('(x - 0.5)*(x < 0.5 ? 4 : 1)')]).toEqual([1, undefined]);
  });

  // The bottom makes uxy = 0 at the corner, and the left side makes uxy = u there, which may happen to be 0.
  it('a failure is avoidable only if it depends on a value that the corner leaves free', () => {
    const boundary = { left: { robin: { alpha: 'y', value: 0 } }, top: 1 };
    expect(incompatibilityOf({ boundary }, 2)).toEqual({ degree: 2, isAvoidable: true });
    expect(incompatibilityOf({ equation: { source: 1 } }, 2)).toEqual({ degree: 2, isAvoidable: false });
  });
});

describe('singular formulas', () => {
  const approach = { point: [0, 0], from: [1, 0.3], domainSize: 1 } as const;
  const powerOf = (formula) => measurePower(formulaOf(formula), approach, 'oblique');

  it.each([
    ['r^(2/3)*sin(2*theta/3) + 100*exp(x)', 2 / 3],
    ['1/r', -1],
    ['log(r)', 0],
    ['cos(2*theta)', 0],
    ['r^2*log(r)', 2],
    ['r^4.5 + x*y', 4.5],
  ])('%s has the power %d', (formula, exponent) => {
    expect(powerOf(formula)).toEqual({ exponent, isExact: true });
  });

  it('a smooth formula has no power, and √r·log r gets a lower bound', () => {
    expect(powerOf('sqrt(1 + x^2 + y)')).toBeUndefined();
    const { exponent, isExact } = powerOf('sqrt(r)*log(r)')!;
    expect([isExact, exponent < 0.5, exponent > 0]).toEqual([false, true, true]);
  });

  it('r has a bounded gradient, and r·log r has not', () => {
    const isBounded = (formula) => hasBoundedGradient(formulaOf(formula), approach);
    expect([isBounded('r + x^2'), isBounded('r*log(r)')]).toEqual([true, false]);
  });

  it('a pole is located to the digits in which it was written, even beside a singular line', () => {
    const places = singularPointsInBox(formulaOf('sqrt(x) + 1/hypot(x - 0.3, y - 0.71)'), [0, 0], [1, 1]);
    expect(places.filter(({ isLine }) => !isLine).map(({ point }) => point)).toEqual([[0.3, 0.71]]);
    expect(new Set(places.filter(({ isLine }) => isLine).map(({ point }) => point[0]))).toEqual(new Set([0]));
  });

  it.each([
    ['2 + x', 1e-7],
    ['2 + sqrt(x)', 1e-3],
    ['2 + x^0.01', 1e-6],
    ['2 + x^0.01 - x^0.03', 2],
  ])('the limit of %s at 0 is enclosed to within %d', (formula, width) => {
    const limit = limitAlong(formulaOf(formula), (multiple) => [multiple * SAMPLE_DISTANCE, 0]);
    expect(limit.min).toBeLessThanOrEqual(2);
    expect(limit.max).toBeGreaterThanOrEqual(2);
    expect(limit.max - limit.min).toBeLessThan(width);
  });

  // Each derivative in the equation makes u one order smoother than the datum.
  it.each([
    [{ boundary: { bottom: 'abs(x - 0.5)^0.25' } }, { exponent: 0.25 }],
    [{ boundary: { top: 0, bottom: { neumann: 'abs(x - 0.5)^-0.25' } } }, { exponent: 0.75 }],
    [{ equation: { diffusion: '1 + hypot(x - 0.5, y)^0.8' } }, { exponent: 1.8 }],
    [{ equation: { source: 'hypot(x - 0.5, y)^-0.25' } }, { exponent: 1.75 }],
    [{ equation: { reaction: 'hypot(x - 0.5, y)^-0.25' } }, { exponent: 1.75, isAvoidable: true }],
    [{ equation: { source: 'hypot(x - 0.5, y)^-2.5' } }, { unknown: 'solution' }],
    [{ equation: { diffusion: '2 + cos(atan2(y, x - 0.5))' } }, { unknown: 'gradient' }],
  ])('%j gives u the term %j', (data, term) => {
    expect(singularitiesAt({ mesh: SQUARE, ...data }, [0.5, 0], 2)[0]).toMatchObject(term);
  });
});

describe('the list of singularities', () => {
  it('puts a jump before a re-entrant corner, and gives each the gain of its adjoint', () => {
    const data = { geometry: sector(0, 270), boundary: { all: 0, first: 'x' } };
    const [jump, corner] = analyse(data).singularities.ofProblem(0.9);
    expect(jump).toMatchObject({ point: [1, 0], exponent: 0, dualGain: 1 });
    expectAllNear([corner.exponent, corner.dualGain], [2 / 3, 2 / 3], 1e-12);
  });

  it('a point source goes as log r in the plane, and as 1/r on an axis', () => {
    const data = { mesh: SQUARE, boundary: { right: 0 }, point_sources: [{ at: [0, 0.5], strength: 2 }] };
    expect(singularitiesAt(data, [0, 0.5], 1)).toMatchObject([{ exponent: 0, strength: 2 }]);
    expect(singularitiesAt({ ...data, axisymmetric: true }, [0, 0.5], 1)).toMatchObject([{ exponent: -1 }]);
  });

  it('a source at the corner of two Dirichlet sides is shared between them, and leaves u smooth', () => {
    const point_sources = [{ at: [0, 0], strength: 3 }];
    const analysis = analyse({ mesh: SQUARE, boundary: { left: 0, bottom: 0 }, point_sources });
    expect(['left', 'bottom'].map((name) => analysis.coarse.strengthAbsorbedBy(name))).toEqual([1.5, 1.5]);
    expect(analysis.singularities.ofProblem(1)).toEqual([]);
  });

  it('a source on a periodic side is singular at its image too', () => {
    const point_sources = [{ at: [0, 0.4], strength: 1 }];
    const data = { mesh: SQUARE, boundary: { left: { periodic: 'right' }, bottom: 0 }, point_sources };
    expect(singularitiesAt(data, [1, 0.4], 1)).toMatchObject([{ strength: 1 }]);
  });

  it('an exact solution has only the singularities of its formula, named after their corners', () => {
    const { singularities } = analyse({ mesh: L_SHAPE });
    expect(singularities.ofExact(formulaOf('x*y'))).toEqual([]);
    const ofCornerTerm = singularities.ofExact(formulaOf('r^(4/3)'));
    expect(ofCornerTerm).toMatchObject([{ point: [0, 0], exponent: 4 / 3, cause: 'the re-entrant corner' }]);
  });

  it('singular data is located on an arc', () => {
    const boundary = { rim: 'hypot(x - cos(1), y - sin(1))^0.5' };
    const data = { geometry: [{ name: 'rim', circle: [0, 0], radius: 1 }], boundary };
    expect(singularitiesAt(data, [Math.cos(1), Math.sin(1)], 1)).toMatchObject([{ exponent: 0.5 }]);
  });

  it('equal problems share one analysis, and others do not', () => {
    const withSource = (source) => analyse({ mesh: SQUARE, equation: { source } });
    expect(withSource('x + y')).toBe(withSource('x + y'));
    expect(withSource('x + y')).not.toBe(withSource('x - y'));
  });
});

it('a cell that a curved border crosses has both materials, each on its own side', () => {
  const regions = { core: { where: 'r < 0.5', source: 7 } };
  const { list, ofCell } = analyse({ mesh: SQUARE, regions }).coarse.setting.materials;
  const source = list[ofCell[0]].source.expression;
  expect([valueAt(source, 0.3, 0.3), valueAt(source, 0.4, 0.4)]).toEqual([7, 0]);
});

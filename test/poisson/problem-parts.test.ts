import { describe, expect, it } from 'vitest';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../src/core/mesh/edges.js';
import { vertexCount, vertexPoint, type Mesh } from '../../src/core/mesh/mesh.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { switchesIn } from '../../src/formula/switches.js';
import { valueAt } from '../../src/formula/tree.js';
import { dirichletData } from '../../src/poisson/conditions/dirichlet.js';
import { constrainedEdgeFluxes } from '../../src/poisson/figures/flux-shares.js';
import { pointsAlongEdge } from '../../src/poisson/problem/edge-points.js';
import { matchSides, periodicParts, withMatchingSides } from '../../src/poisson/problem/periodic.js';
import { edgesWhere } from '../../src/poisson/problem/predicate.js';
import { SwitchFinder } from '../../src/poisson/problem/switch-finder.js';
import { cutAtSwitches, splitAtSwitches } from '../../src/poisson/problem/switch-lines.js';
import { spaceFor } from '../../src/poisson/space.js';
import { basisOf, expectNear, settingFor } from '../support/helpers.js';

const P1 = basisOf('P1');
const square = (cells: number, boundary: object = { all: 0 }) => settingFor({ mesh: { cells }, boundary }, P1);
const boundaryEdges = (mesh: Mesh) => edgesOf(mesh).onBoundary();
const select = (mesh: Mesh, predicate: string, candidates = boundaryEdges(mesh)) =>
  edgesWhere(parseExpression(predicate), mesh, candidates);
const totalLength = (mesh: Mesh, edges: number[]) => edges.reduce((sum, edge) => sum + lengthOfEdge(mesh, edge), 0);

describe('a predicate on the boundary of the unit square', () => {
  const { mesh } = square(4);
  it.each([
    ['x == 1 + 1e-9', 1],
    ['x != 1', 3],
    ['x <= -1e-9', 1],
    ['x < 1', 3],
    // This line crosses two edges at their midpoints, but contains none.
    ['x == 0.125', 0],
    ['(x == 0) == (y == 0)', 2],
    ['sqrt(x - 2) <= 1 or y == 0', 1],
  ])('%s selects a length of %d', (predicate, length) => {
    expectNear(totalLength(mesh, select(mesh, predicate)), length, 1e-14);
  });
});

it('on a circle, nx and ny become formulas for the radial direction', () => {
  const { mesh, boundary } = settingFor(
    {
      geometry: [{ circle: [0, 0], radius: 2 }],
      mesh: { h: 1 },
      boundary: { all: { robin: { alpha: 1, value: 'nx + 3*ny' } } },
    },
    basisOf('P2'),
  );
  expect(boundary.parts.length).toBeGreaterThan(3);
  for (const { condition, edges } of boundary.parts) {
    const [{ x, y }] = pointsAlongEdge(mesh, edges[0], [0.3]);
    expectNear(valueAt(condition.value.expression, x, y), (x + 3 * y) / 2, 1e-11);
  }
});

describe('switches of piecewise formulas', () => {
  const { mesh } = square(1);

  it('are found on both sides of a very narrow piece', () => {
    const [comparison] = switchesIn([parseExpression('(x - 0.3)^2 < 1e-12')]);
    const crossings = new SwitchFinder(comparison).crossingsOn(mesh, select(mesh, 'y == 0')[0]);
    expect(crossings).toHaveLength(2);
    expectNear(crossings[0].point[0], 0.3 - 1e-6, 1e-14);
    expectNear(crossings[1].point[0], 0.3 + 1e-6, 1e-14);
  });

  it('get edges along a straight line, and none along a circle', () => {
    const cut = cutAtSwitches(mesh, [parseExpression('abs(x - 0.3)')]);
    const everyEdge = Array.from({ length: edgesOf(cut).count }, (_, edge) => edge);
    expectNear(totalLength(cut, select(cut, 'x == 0.3', everyEdge)), 1, 1e-14);
    expect(cutAtSwitches(mesh, [parseExpression('x^2 + y^2 < 0.3')])).toBe(mesh);
  });

  it('get a vertex on the boundary, even near a corner', () => {
    const split = splitAtSwitches(mesh, [parseExpression('x < 0.01')], (current) => select(current, 'y == 0'));
    expectNear(totalLength(split, select(split, 'y == 0 and x < 0.01')), 0.01, 1e-15);
  });
});

it('periodic sides with different vertices are refined until their edges pair up', () => {
  const { mesh, problem } = square(2, { left: { periodic: 'right' }, bottom: 0 });
  const partsOn = (current: Mesh) => periodicParts(problem.conditions, current);
  const uneven = splitAtSwitches(mesh, [parseExpression('y < 0.3')], (current) => select(current, 'x == 0'));
  const { missing } = matchSides(partsOn(uneven), uneven);
  expect(missing).toHaveLength(1);
  expectNear(missing[0].point[0], 1, 1e-15);
  expectNear(missing[0].point[1], 0.3, 1e-15);

  const matched = withMatchingSides(uneven, partsOn);
  const { links } = matchSides(partsOn(matched), matched);
  expect(links).toHaveLength(3);
  for (const { edge, mate } of links) {
    expectNear(endsOfEdge(matched, edge)[0][1], endsOfEdge(matched, mate)[1][1], 1e-15);
  }
});

it('the flux of a corner is divided so that each estimate is corrected in proportion to its length', () => {
  const setting = square(1, { left: 0, bottom: 0 });
  const { mesh } = setting;
  const [left] = select(mesh, 'x == 0');
  const [bottom] = select(mesh, 'y == 0');
  const origin = [...Array(vertexCount(mesh)).keys()].find((vertex) => Math.hypot(...vertexPoint(mesh, vertex)) === 0)!;
  const estimate = ({ edge }) => (edge === left ? { flux: 1, length: 1 } : { flux: 5, length: 3 });
  // The estimates are 4 short of the total, which is divided as 1 : 3.
  const fluxes = constrainedEdgeFluxes(setting, new Map([[origin, 10]]), String, estimate);
  expectNear(fluxes.get(left), 2, 1e-14);
  expectNear(fluxes.get(bottom), 8, 1e-14);
});

describe('the cubic Hermite element', () => {
  const hermite = basisOf('hermite');
  const withBottom = (bottom: string) => {
    const setting = settingFor({ mesh: { cells: 1 }, boundary: { bottom } }, hermite);
    return { setting, space: spaceFor(setting, hermite) };
  };
  const derivativesOf = (bottom: string) => {
    const { setting, space } = withBottom(bottom);
    const { shapeEquations } = dirichletData(space, setting.boundary);
    return shapeEquations.toSorted((a, b) => a.trace.points[0] - b.trace.points[0]).map(({ value }) => value);
  };

  it('has a value and a tangential derivative at each end of a facet', () => {
    const { setting, space } = withBottom('0');
    const facet = edgesOf(space.mesh).firstFacet[setting.boundary.parts[0].edges[0]];
    const traces = space.traceFinder()(facet, false);
    expect(traces.map(({ order }) => order).sort()).toEqual([0, 0, 1, 1]);
    for (const { order, factors, terms } of traces) {
      expect(terms).toHaveLength(1);
      if (order === 1) expect(factors[0].map(Math.abs)).toEqual([0, 1, 0]);
    }
  });

  it('keeps the end derivatives of cubic Dirichlet data, and takes the secant for that of √x at 0', () => {
    expect(derivativesOf('x^3 + x')).toEqual([1, 4]);
    const [atStart, atEnd] = derivativesOf('sqrt(x)');
    expectNear(atStart, 1, 1e-14);
    expectNear(atEnd, 1 / 2, 1e-14);
  });
});

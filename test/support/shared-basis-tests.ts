import { describe, expect, it } from 'vitest';
import { conformityOf } from '../../src/bases/analysis/conformity.js';
import { isValueOrMean } from '../../src/bases/dofs.js';
import { functionalsOf } from '../../src/bases/element.js';
import { applyFunctionals } from '../../src/bases/functions/functionals.js';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { tabulate } from '../../src/core/element.js';
import { blockAt } from '../../src/core/mesh/mesh.js';
import { packPoints } from '../../src/core/mesh/point.js';
import { pointOnSide } from '../../src/core/mesh/reference-cell.js';
import { legendre, lineRule } from '../../src/core/quadrature.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { SolutionValues } from '../../src/solution/solution.js';
import { basisOf, expectNear, L_SHAPE, solve } from './helpers.js';

// prettier-ignore
const INSIDE = [[0.21, 0.33], [0.62, 0.11], [0.05, 0.8]];

/** Two irregular cells that share the edge from vertex 0 to vertex 1, each turned some steps. */
function pairOfCells(kinds, turns) {
  const points = Float64Array.of(0, 0, 0.1, 1, -1, 1.2, -0.9, -0.1, 1.1, 0.2, 0.8, 0.9);
  const outlines = [
    [0, 1, 2, 3],
    [1, 0, 4, 5],
  ].map((quad, c) => (kinds[c] === 'quad' ? quad : quad.slice(0, 3)));
  const corners = outlines.flatMap((outline, c) =>
    [...outline.map((_, k) => outline[(k + turns[c]) % outline.length]), -1].slice(0, 4),
  );
  const sides = outlines.map(({ length }, c) => (length - turns[c]) % length);
  return { mesh: { points, corners: Int32Array.from(corners), facetSets: [], regions: [] }, sides, kinds };
}

/** Two unequal rectangles in a row, which are a grid. */
const PAIR_IN_GRID = {
  mesh: {
    points: Float64Array.of(0, 0, 1, 0, 1.3, 0, 0, 0.7, 1, 0.7, 1.3, 0.7),
    corners: Int32Array.of(0, 1, 4, 3, 1, 2, 5, 4),
    facetSets: [],
    regions: [],
  },
  sides: [1, 3],
  kinds: ['quad', 'quad'],
};

/** Every way in which two cells of a basis can meet. */
function pairsFor(basis) {
  if (basis.spline) return [PAIR_IN_GRID];
  const turned = basis.elements.flatMap(({ cell }) =>
    [0, 1, 2, 3].slice(0, cell === 'quad' ? 4 : 3).map((turn) => ({ cell, turn })),
  );
  return turned.flatMap((a) => turned.map((b) => pairOfCells([a.cell, b.cell], [a.turn, b.turn])));
}

/** The largest jump or, up to an order, the largest of its moments. */
function largestJump(basis, { mesh, sides, kinds }, order) {
  const space = createSpace(mesh, basis);
  const coefficients = Float64Array.from({ length: space.dofs }, (_, i) => Math.sin(1 + i * i));
  const { blocks } = solutionOf({ space, coefficients, offset: 0 });
  const { points, weights } = lineRule(6);
  const along = [...points, 0, 1];
  const [first, second] = [along, along.map((t) => 1 - t)].map((ts, cell) => {
    const sampler = new SolutionValues(
      mesh,
      blockAt(blocks, cell).element,
      packPoints(ts.map((t) => pointOnSide(kinds[cell], sides[cell], t))),
    );
    sampler.reinit(cell);
    return sampler.values;
  });
  const jumps = along.map((_, q) => first[3 * q] - second[3 * q]);
  const moment = (_, k) =>
    weights.reduce((sum, weight, q) => sum + weight * jumps[q] * legendre(k, 2 * points[q] - 1)[0], 0);
  return Math.max(0, ...(order === undefined ? jumps : Array.from({ length: order }, moment)).map(Math.abs));
}

/** The tests that every basis shares. */
export function testBasis(spec) {
  const basis = basisOf(spec);
  const { worstJump } = conformityOf(basis.elements);
  // The enrichments that are tested are those of the L-shape's corner.
  const domain = basis.enrichments ? L_SHAPE : {};

  describe.each(basis.elements)('on a $cell', (element) => {
    const { dofs, nodes, size, tolerance } = element;

    it('has functions that are dual to its functionals', () => {
      const table = applyFunctionals(functionalsOf(element), element, element.pieces);
      nodes.forEach((_, q) => nodes.forEach((_, i) => expectNear(table[q][i], Number(i === q), tolerance)));
    });

    it.each(INSIDE)('is a partition of unity at (%d, %d)', (x, y) => {
      const table = tabulate(element, [[x, y]]);
      expectNear(
        nodes.reduce((sum, _, i) => sum + (isValueOrMean(dofs[i]) ? table[3 * i] : 0), 0),
        1,
        1e-11,
      );
    });

    it.each(INSIDE)('has the gradients of its values at (%d, %d)', (x, y) => {
      const h = 1e-5;
      const [at, right, left, up, down] = [
        [0, 0],
        [h, 0],
        [-h, 0],
        [0, h],
        [0, -h],
      ].map(([dx, dy]) => tabulate(element, [[x + dx, y + dy]]));
      for (let k = 0; k < 3 * size; k += 3) {
        expectNear(at[k + 1], (right[k] - left[k]) / (2 * h), 2e-6);
        expectNear(at[k + 2], (up[k] - down[k]) / (2 * h), 2e-6);
      }
    });

    it('passes the patch test', () => {
      // Some quadrilaterals exist, hold linear functions, or pass, only on rectangles.
      const needsRectangles =
        basis.spline || (worstJump && !element.onCells) || dofs.some(({ derivative }) => derivative === 'dxy');
      const shape = needsRectangles && element.cell === 'quad' ? 'square' : 'triangle';
      const mesh = { shape, cells: 3, ...domain, cell: element.cell };
      const row = solve({
        mesh,
        exact: '1 + 2*x - 3*y',
        equation: {
          diffusion: [
            [2, 0.5],
            [0.5, 1],
          ],
        },
        basis: spec,
      });
      expect(row.max_error).toBeLessThan(1e-10);
      expect(row.h1_error).toBeLessThan(1e-9);
    });

    it('needs no more iterations on a finer mesh', () => {
      // The splines of a cell reach p cells further, so on a smaller mesh all of them would touch the boundary.
      const coarse = size > 30 && !basis.spline ? 12 : 32;
      const [few, many] = [coarse, 3 * coarse].map(
        (cells) =>
          solve({
            mesh: { ...domain, cells, cell: element.cell },
            equation: { source: 1 },
            basis: spec,
            solver: { method: 'multigrid' },
          }).iterations,
      );
      expect(many).toBeGreaterThan(1);
      expect(many).toBeLessThanOrEqual(1.15 * few + 2);
    });
  });

  it.skipIf(worstJump?.byPatchTest)(
    'is as continuous as it claims across an edge, under every rotation of both cells',
    () => {
      const tolerance = 4 * Math.max(...basis.elements.map((element) => element.tolerance));
      for (const pair of pairsFor(basis)) expect(largestJump(basis, pair, worstJump?.order)).toBeLessThan(tolerance);
    },
  );
}

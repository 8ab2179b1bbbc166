import { describe, expect, it } from 'vitest';
import { resolveBasis } from '../src/case/resolve-basis.js';
import { tabulate } from '../src/element/functions.js';
import { registeredBases } from '../src/element/registry.js';
import { facetPoint, packPoints } from '../src/mesh/cell.js';
import { blockAt } from '../src/mesh/mesh.js';
import { solutionOf } from '../src/post/field-solution.js';
import { SolutionValues } from '../src/post/solution.js';
import { createSpace } from '../src/space/space.js';
import { expectNear, solve } from './helpers.js';

// A basis is tested by being registered.
const SPECS = [...registeredBases().map(({ name }) => name), ...[1, 3, 4, 7, 10].map((p) => `lagrange:degree=${p}`)];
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
  return { mesh: { points, corners: Int32Array.from(corners), facetSets: [], regions: [] }, sides };
}

function largestJump(basis, kinds, turns) {
  const { mesh, sides } = pairOfCells(kinds, turns);
  const space = createSpace(mesh, basis);
  const coefficients = Float64Array.from({ length: space.dofs }, (_, i) => Math.sin(1 + i * i));
  const { blocks } = solutionOf({ space, coefficients, level: 0 });
  const along = [0, 0.13, 0.4, 0.77, 1];
  const [first, second] = [along, along.map((t) => 1 - t)].map((ts, cell) => {
    const sampler = new SolutionValues(
      mesh,
      blockAt(blocks, cell).element,
      packPoints(ts.map((t) => facetPoint(kinds[cell], sides[cell], t))),
    );
    sampler.reinit(cell);
    return sampler.values;
  });
  return Math.max(...along.map((_, q) => Math.abs(first[3 * q] - second[3 * q])));
}

describe.each(SPECS)('%s', (spec) => {
  const basis = resolveBasis(spec);

  describe.each(basis.elements)('on a $cell', (element) => {
    const { dofs, nodes, size, tolerance } = element;

    it('has functions that are dual to its functionals', () => {
      const table = tabulate(element, nodes);
      nodes.forEach((_, q) => {
        const part = ['value', 'dx', 'dy'].indexOf(dofs[q].derivative);
        nodes.forEach((_, i) => expectNear(table[3 * (q * size + i) + part], Number(i === q), tolerance));
      });
    });

    it.each(INSIDE)('is a partition of unity at (%d, %d)', (x, y) => {
      const table = tabulate(element, [[x, y]]);
      expectNear(
        nodes.reduce((sum, _, i) => sum + (dofs[i].derivative === 'value' ? table[3 * i] : 0), 0),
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
      const mesh = { shape: 'triangle', cells: 3, cell: element.cell };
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
      const coarse = size > 30 ? 12 : 32;
      const [few, many] = [coarse, 3 * coarse].map(
        (cells) =>
          solve({
            mesh: { cells, cell: element.cell },
            equation: { source: 1 },
            basis: spec,
            solver: { method: 'multigrid' },
          }).iterations,
      );
      expect(many).toBeGreaterThan(1);
      expect(many).toBeLessThanOrEqual(1.15 * few + 2);
    });
  });

  it('is continuous across an edge under every rotation of both cells', () => {
    const turned = basis.elements.flatMap(({ cell }) =>
      [0, 1, 2, 3].slice(0, cell === 'quad' ? 4 : 3).map((turn) => [cell, turn]),
    );
    const tolerance = 4 * Math.max(...basis.elements.map((element) => element.tolerance));
    for (const [kindA, turnA] of turned) {
      for (const [kindB, turnB] of turned)
        expect(largestJump(basis, [kindA, kindB], [turnA, turnB])).toBeLessThan(tolerance);
    }
  });
});

import { describe, expect, it } from 'vitest';
import { LinearSolver } from '../../src/backends/algebra/linear-solver.js';
import { expand, restrict } from '../../src/backends/assembly/constrained-vectors.js';
import { linearSystem } from '../../src/backends/solver/linear-system.js';
import { solveWithRefinement } from '../../src/backends/solver/refinement.js';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { addValues, ConstraintBuilder } from '../../src/core/constraints.js';
import { samePoint } from '../../src/core/mesh/reference-cell.js';
import { constrainToData } from '../../src/poisson/conditions/dirichlet.js';
import { discretise } from '../../src/poisson/discretise.js';
import { errorNorms } from '../../src/solution/errors/error-norms.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { basisOf, settingFor } from '../support/helpers.js';

describe('constraints', () => {
  const apply = (constraints, unknowns) => {
    const u = new Float64Array(constraints.size);
    u.set(unknowns);
    expand(constraints, u);
    addValues(constraints, u);
    return [...u];
  };

  it('solve chains of equations, and drop those that follow', () => {
    const builder = new ConstraintBuilder();
    builder.add([[0, 1], [2, -1]], 1); // prettier-ignore
    builder.add([[2, 2], [4, -1]], 0); // prettier-ignore
    builder.add([[3, 1]], 7);
    builder.add([[0, 2], [4, -1]], 99); // prettier-ignore
    const constraints = builder.build(5);
    expect(apply(constraints, [5, 6])).toEqual([4, 5, 3, 7, 6]);
    expect([...restrict(constraints, Float64Array.of(1, 10, 100, 1000, 10000))]).toEqual([10, 10050.5]);
  });

  it('drop an equation with no terms, which disagrees by its right side', () => {
    const builder = new ConstraintBuilder();
    expect(builder.add([], 1)).toBe(1);
    expect(builder.build(2).unknowns).toBe(2);
  });

  it.each(['direct', 'multigrid'])('make a side periodic through the %s solver', (method) => {
    const [basis, cells] = [basisOf('bilinear'), 70];
    const exact = 'sin(2pi*x + 1)*sin(pi*y)';
    const setting = settingFor(
      { mesh: { cells }, exact, boundary: { top: { dirichlet: 0 }, bottom: { dirichlet: 0 } } },
      basis,
    );
    const space = createSpace(setting.mesh, basis);
    const plain = discretise(setting, space);
    const dofAt = (cell, x, y) =>
      space.dofsOn(cell)[basis.elements[0].nodes.findIndex((node) => samePoint(node, [x, y]))];
    const builder = new ConstraintBuilder();
    constrainToData(builder, plain.dirichlet);
    for (let row = 0; row < cells; row++) builder.add([[dofAt(row * cells, -1, 1), 1], [dofAt(row * cells + cells - 1, 1, 1), -1]], 0); // prettier-ignore
    const discrete = { ...plain, constraints: builder.build(space.skeleton) };
    const { field } = solveWithRefinement(discrete, new LinearSolver(linearSystem(discrete), { method }), 1e-12);
    expect(discrete.constraints.unknowns).toBe(cells * (cells - 1));
    // With the sides left insulated, the error would be 0.2.
    expect(errorNorms(solutionOf(field), setting.problem.exact).l2).toBeLessThan(5e-4);
  });
});

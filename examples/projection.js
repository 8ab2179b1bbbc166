// The L2 projection of a function f onto a space is the member u of the space that is nearest to f. It solves
//
//     ∫u·v dx = ∫f·v dx   for all v in the space.
//
// Here f = x², and the space is that of the bilinear elements on a grid of squares of side h. The error is then the
// same parabola in every cell, and its L2 norm is exactly h²/√180.

import {
  assembleMatrix,
  assembleVector,
  createSpace,
  dx,
  Field,
  functionOf,
  integrate,
  solve,
  timesV,
  uTimesV,
} from 'ritzlab/core';

const f = (x) => x * x;

console.log('cells  L2 error      h²/√180');
for (const cells of [4, 8, 16]) {
  const space = createSpace({ mesh: { cells } }, 'Q1');
  const mass = assembleMatrix([{ over: dx(space), integrand: uTimesV(1) }], space);
  const load = assembleVector([{ over: dx(space), integrand: timesV(f) }], space);
  // A projection has no boundary condition, so there are no constraints.
  const projection = new Field(space, solve(mass, load));

  // A term with no u or v in it is just its coefficient, which may be any function of a field.
  const squaredError = functionOf(projection, ({ x, u }) => (u - f(x)) ** 2);
  const error = Math.sqrt(integrate([{ over: dx(space), integrand: [{ coefficient: squaredError }] }], projection));

  const exactError = 1 / cells ** 2 / Math.sqrt(180);
  console.log(`${String(cells).padStart(5)}  ${error.toExponential(6)}   ${exactError.toExponential(6)}`);
}

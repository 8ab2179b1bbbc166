// A nonlinear problem: −∇·(K(u)∇u) = 0 with K(u) = 1 + u² on the unit square. On the left side u = 0, on the right side
// u = 1, and the other two sides are insulated.
//
// Picard's iteration takes K from the previous iterate, so that each step is a linear problem:
//
//     ∫(1 + u_previous²)·∇u·∇v dx = 0   for all v that vanish on the left and right sides.

import {
  assembleMatrix,
  atPoint,
  createSpace,
  dirichlet,
  dx,
  Field,
  functionOf,
  gradUGradV,
  integrate,
  solve,
  timesV,
} from 'ritzlab/core';

const TOLERANCE = 1e-10;
const MAX_STEPS = 50;

const space = createSpace({ mesh: { cells: 8 } }, 'P4');
const constraints = dirichlet(space, { left: 0, right: 1 });
const load = new Float64Array(space.dofs);

// A field without coefficients is 0, which is the first iterate.
let iterate = new Field(space);
let change = Infinity;
let steps = 0;
while (change > TOLERANCE) {
  if (++steps > MAX_STEPS) throw new Error('The iteration does not converge.');
  const K = functionOf(iterate, ({ u }) => 1 + u * u);
  const stiffness = assembleMatrix([{ over: dx(space), integrand: gradUGradV(K) }], space);
  const coefficients = solve(stiffness, load, constraints);
  change = Math.max(...coefficients.map((value, dof) => Math.abs(value - iterate.coefficients[dof])));
  iterate = new Field(space, coefficients);
}

// Kirchhoff's transformation w = u + u³/3 makes the equation Δw = 0, so w = 4x/3. At x = 1/2, Cardano's formula gives
// u.
const exact = Math.cbrt(1 + Math.SQRT2) + Math.cbrt(1 - Math.SQRT2);
const atCentre = integrate([{ over: atPoint(space, 0.5, 0.5), integrand: timesV(1) }], iterate);
console.log(`steps            ${steps}`);
console.log(`u at the centre  ${atCentre.toFixed(7)}`);
console.log(`exact            ${exact.toFixed(7)}`);

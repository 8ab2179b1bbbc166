// Poisson's equation: −Δu = 2 on the unit square, with u = 0 on its boundary. This is the torsion of a square bar.
//
// The weak form is a(u, v) = l(v) for all v that vanish on the boundary, where
//
//     a(u, v) = ∫∇u·∇v dx,        l(v) = ∫2·v dx.

import {
  assembleMatrix,
  assembleVector,
  atPoint,
  createSpace,
  dirichlet,
  dx,
  Field,
  gradUGradV,
  integrate,
  solve,
  timesV,
} from 'ritzlab/core';

// Lagrange elements of degree 4 on a grid of 16 × 16 squares.
const space = createSpace({ mesh: { cells: 16 } }, 'Q4');

// A form is a list of integrals. Each says where it is taken, and of what.
const a = [{ over: dx(space), integrand: gradUGradV(1) }];
const l = [{ over: dx(space), integrand: timesV(2) }];

const coefficients = solve(assembleMatrix(a, space), assembleVector(l, space), dirichlet(space, 0));
const u = new Field(space, coefficients);

// A quantity that is linear in u is a linear form, evaluated at u.
const integral = integrate([{ over: dx(space), integrand: timesV(1) }], u);
const atCentre = integrate([{ over: atPoint(space, 0.5, 0.5), integrand: timesV(1) }], u);

// The Fourier series of the solution gives 0.0702885 and 0.1473427.
console.log(`integral of u    ${integral.toFixed(7)}`);
console.log(`u at the centre  ${atCentre.toFixed(7)}`);

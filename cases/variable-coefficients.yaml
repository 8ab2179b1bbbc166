# A diffusion matrix and a reaction that vary from point to point. The source is
# derived from the exact solution, so changing a parameter keeps the two consistent.
#
#   ritzlab study cases/variable-coefficients.yaml --set k=10
version: 1
title: Variable, anisotropic coefficients
parameters: { k: 2 }
mesh: { shape: rectangle, size: [2, 1], cells: [8, 4] }
equation:
  diffusion: [[k + x^2, x*y/2], [x*y/2, 1 + y^2]]
  reaction: 1 + x*y
exact: exp(x/2) * sin(2*x + 3*y)
basis: [bilinear, quadratic, "lagrange:degree=3"]
expect:
  - { basis: bilinear, l2_rate: 2 }
  - { basis: quadratic, l2_rate: 3 }
  - { basis: "lagrange:degree=3", l2_rate: 4 }

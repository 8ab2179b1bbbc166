# The first eigenfunction of a right isosceles triangle, as a Poisson problem.
# A quadrilateral basis runs here too: each triangle is cut into three.
#
#   ritzlab compare cases/triangle.yaml --refine 1
version: 1
title: Right isosceles triangle
mesh: { shape: triangle, cells: 4 }
exact: sin(2*pi*x)*sin(pi*y) + sin(pi*x)*sin(2*pi*y)
basis: [linear, quadratic, "lagrange:degree=4", biquadratic]
probes: [[0.25, 0.25]]
expect:
  - { basis: linear, l2_rate: 2 }
  - { basis: [quadratic, biquadratic], l2_rate: 3 }
  - { basis: "lagrange:degree=4", l2_rate: 5 }

# Prandtl's stress function for a twisted square bar: −Δu = 2, u = 0 on the boundary.
# No formula gives u, so a study estimates the limits. The series solution has
# u(½, ½) = 0.147342706563, ∫u = 0.070288507478 and a largest slope of 0.675314483314.
#
#   ritzlab study cases/square-torsion.yaml
version: 1
title: Torsion of a square bar
parameters: { n: 4 }
mesh: { shape: square, cells: n }
equation: { source: 2 }
basis: [bilinear, quadratic, bicubic]
probes: [[0.5, 0.5]]
expect:
  when: n >= 4
  integral_extrapolated: { value: 0.070288507478, tolerance: 2e-6 }
  probes: [{ value: 0.147342706563, tolerance: 2e-4 }]

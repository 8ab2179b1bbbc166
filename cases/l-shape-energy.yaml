# −Δu = 1 on an L, u = 0 on the boundary: ∫u = a(u, u) = 0.21407580. The corner slows
# convergence to order 4/3; extrapolation with the observed order wins back digits.
#
#   ritzlab study cases/l-shape-energy.yaml
version: 1
title: Energy of an L-shaped membrane
mesh: { shape: l-shape, origin: [-1, -1], size: 2, cells: 4 }
equation: { source: 1 }
basis: [quadratic, bicubic-lagrange]
study: { levels: 5 }
expect:
  - { integral_order: 4/3, integral_extrapolated: { value: 0.21407580, tolerance: 1e-5 } }
  - { basis: bicubic-lagrange, integral_extrapolated: 0.21407580 }

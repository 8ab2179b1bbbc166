# Two elements with the same eight nodes, on cells that stay trapezoids. The mapped one loses an order, because it
# holds only the linear polynomials there. The direct one is written on the cell itself, and holds all quadratics.
#
#   ritzlab study cases/direct-serendipity.yaml
version: 1
title: Mapped against direct serendipity
mesh: { shape: square, cells: 8, distortion: 0.5 }
exact: sin(x + y) + x^2 + 2*y^2
basis: [serendipity-8, direct-serendipity, biquadratic]
expect:
  - { basis: serendipity-8, l2_rate: 2 }
  - { basis: [direct-serendipity, biquadratic], l2_rate: 3, h1_rate: 2 }

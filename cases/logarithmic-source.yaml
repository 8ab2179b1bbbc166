# The potential of a point source outside the square. The solution is smooth,
# so each basis shows its full order: its degree + 1 in L2, and its degree in H1.
#
#   ritzlab study cases/logarithmic-source.yaml
version: 1
title: Logarithmic source
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 4 }
exact: ln((x-3)^2 + (y+1)^2)
basis: [bilinear, quadratic, biquadratic, bicubic]
expect:
  - { basis: bilinear, l2_rate: 2, h1_rate: 1 }
  - { basis: [quadratic, biquadratic], l2_rate: 3, h1_rate: 2 }
  - { basis: bicubic, l2_rate: { min: 3.9 }, h1_rate: { min: 2.9 } }

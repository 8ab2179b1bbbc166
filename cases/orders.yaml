# The table of orders. With s = 0 the solution is harmonic; with s = 1 it has a source,
# and the elements that are tuned for harmonic solutions fall to order 2.
#
#   ritzlab study cases/orders.yaml
#   ritzlab study cases/orders.yaml --set s=1
version: 1
title: Orders on Laplace and Poisson problems
parameters: { s: 0 }
mesh: { shape: square, cells: 4 }
exact: exp(2*x) * sin(2*y + 0.5) + s * (x^2 + y^2)^2 * 5
basis: [bilinear, linear, biquadratic, serendipity-8, quadratic, bicubic, bicubic-lagrange, quintic-20,
        bicubic-optimal, bicubic-lines, bicubic-quasiharmonic, bicubic-quasiharmonic-alt, bicubic-hyperbola,
        quadratic-harmonic, quintic-36, quintic-25, quintic-24]
study: { levels: 3 }
expect:
  - { basis: [bilinear, linear], l2_rate: 2 }
  - { basis: [biquadratic, serendipity-8, quadratic], l2_rate: { min: 2.9 } }
  - { basis: [bicubic, bicubic-lagrange, quintic-20], l2_rate: { min: 3.9 } }
  - { basis: [quintic-36, quintic-25, quintic-24], l2_rate: { min: 5.9 } }
  - { basis: bicubic-quasiharmonic, when: s == 0, l2_rate: 4 }
  - { basis: bicubic-quasiharmonic, when: s == 1, l2_rate: 2 }

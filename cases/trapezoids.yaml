# Cells that stay trapezoids however fine the mesh. The full tensor-product elements keep their
# order; the serendipity elements lose theirs.
#
#   ritzlab study cases/trapezoids.yaml
version: 1
title: Order on trapezoids
mesh: { shape: square, cells: 8, distortion: 0.5 }
exact: sin(x + y) + x^2 + 2*y^2
basis: [biquadratic, serendipity-8, bicubic-lagrange, bicubic]
expect:
  - { basis: biquadratic, l2_rate: 3 }
  - { basis: bicubic-lagrange, l2_rate: 4 }
  - { basis: [serendipity-8, bicubic], l2_rate: 2 }

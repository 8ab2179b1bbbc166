# The gradient is infinite at the inner corner of an L. On uniform meshes that
# holds every degree to order 4/3 in L2 and 2/3 in H1.
#
#   ritzlab study cases/re-entrant-corner.yaml
version: 1
title: Re-entrant corner
mesh: { shape: l-shape, origin: [-1, -1], size: 2, cells: 4 }
exact: "(x^2 + y^2)^(1/3) * cos(2/3 * atan2(x - y, -x - y))"
basis: [linear, quadratic, bicubic]
study: { levels: 5 }
expect: { l2_rate: 4/3, h1_rate: { value: 2/3, tolerance: 0.02 } }

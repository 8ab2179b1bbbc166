# Three cubic bases, all of order 4. The smoother the splines, the fewer dofs they need for the same error.
#
#   ritzlab study cases/splines.yaml --out errors.svg
version: 1
title: Smooth splines against Lagrange
mesh: { shape: square, cells: 8 }
exact: sin(pi*x)*sin(pi*y)*exp(x)
basis: [bspline, "bspline:continuity=1", Q3]
expect: { l2_rate: 4, h1_rate: 3 }

# The published L-shapes with arms of width 1/m, on a grid of half that spacing. The rows of
# the table are (m, r) = (2, 5), (2.5, 5), (3, 7) and (4, 9). "bilinear" on the grid refined
# r times is the bound that OMSE approaches; the parameter fine = r gives that grid.
#
#   ritzlab compare cases/omse-l-shape.yaml --set m=3 --set r=7
#   ritzlab run cases/omse-l-shape.yaml --basis bilinear --set fine=r
version: 1
title: OMSE on an L-shape
parameters: { m: 2, r: 5, fine: 1 }
mesh: { shape: l-shape, arm: 1/m, cells: 2*m*fine }
equation: { source: 2 }
basis:
  - omse:r=r
  - omse:r=r,symmetric=false,sweeps=20
study: { levels: 1 }
expect:
  - { when: m == 2 and r == 5 and fine == 1, basis: omse:r=r, integral: { value: 0.0261341, tolerance: 5e-8 } }
  - { when: m == 2.5 and r == 5 and fine == 1, basis: omse:r=r, integral: { value: 0.0148405, tolerance: 5e-8 } }
  - { when: m == 3 and r == 7 and fine == 1, basis: omse:r=r, integral: { value: 0.0093132, tolerance: 5e-8 } }
  - { when: m == 4 and r == 9 and fine == 1, basis: omse:r=r, integral: { value: 0.0042513, tolerance: 5e-8 } }

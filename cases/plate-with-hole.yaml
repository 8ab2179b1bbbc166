# Potential flow past a cylinder of radius 1/4, on curved cells. Only fluxes are given, so the
# solution is the one with mean zero.
#
#   ritzlab study cases/plate-with-hole.yaml
version: 1
title: Flow past a hole
mesh: { file: ../meshes/plate-with-hole.msh }
exact: x * (1 + 1/16 / (x^2 + y^2))
boundary:
  all: { neumann: exact }
basis: [linear, quadratic]
study: { levels: 3 }
expect:
  - { basis: linear, l2_rate: 2 }
  - { basis: quadratic, l2_rate: 3 }

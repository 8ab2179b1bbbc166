# The field between two concentric spheres, from half of their section. x is the distance from the axis.
#
#   ritzlab solve cases/spheres.yaml --digits 8
version: 1
title: Concentric spheres
parameters: { a: 1, b: 2 }
axisymmetric: true
geometry:
  - { name: outer, polygon: [[0, -b], [0, b]], arcs: [180, 0] }
  - { name: inner, circle: [0, 0], radius: a, hole: true }
boundary: { inner: 1, outer: 0 }
outputs: { C: flux_inner }
basis: P4
study: { levels: 2 }
expect: { outputs: { C: 4pi/(1/a - 1/b) } }

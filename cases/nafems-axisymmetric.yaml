# A hollow cylinder that is heated along part of its bore: a NAFEMS benchmark of heat conduction, in SI units.
#
#   ritzlab solve cases/nafems-axisymmetric.yaml
version: 1
title: NAFEMS axisymmetric conduction
axisymmetric: true
geometry:
  - polygon: [[0.02, 0], [0.1, 0], [0.1, 0.14], [0.02, 0.14], [0.02, 0.10], [0.02, 0.04]]
    sides: [cold, cold, cold, bore, heated, bore]
equation: { diffusion: 52 }
boundary:
  cold: 273.15
  heated: { neumann: 5e5 }
  bore: insulated
probes: { T: [0.04, 0.04] }
basis: P3
study: { levels: 2 }
expect: { probes: { T: { value: 332.97, tolerance: 0.005 } } }

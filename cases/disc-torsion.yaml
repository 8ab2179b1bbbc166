# Torsion of a round bar, on curved cells: u = (1 − r²)/2 and ∫u = π/4.
#
#   ritzlab run cases/disc-torsion.yaml
version: 1
title: Torsion of a round bar
mesh: { file: ../meshes/disc.msh }
equation: { source: 2 }
basis: "lagrange:degree=2"
probes: [[0, 0]]
study: { levels: 2 }
expect:
  integral: { value: pi/4, tolerance: 2e-4 }
  probes: [{ value: 1/2, tolerance: 1e-4 }]

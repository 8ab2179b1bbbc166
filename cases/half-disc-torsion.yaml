# A half-round shaft. Torsion is −Δu = 2 with u = 0 outside, and the torsion constant is J = 2∫u.
#
#   ritzlab solve cases/half-disc-torsion.yaml --digits 8
version: 1
title: Torsion of a half disc
geometry:
  - { name: shaft, polygon: [[-1, 0], [1, 0]], arcs: [0, 180] }
equation: { source: 2 }
outputs: { J: 2*integral }
basis: P4
study: { levels: 2 }
expect: { outputs: { J: pi/2 - 4/pi } }

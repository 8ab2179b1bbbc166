# A round shaft with a crack from its rim to its axis. Torsion is −Δu = 2 with u = 0 outside, and the torsion constant is J = 2∫u.
#
#   ritzlab solve cases/cracked-shaft.yaml --digits 8
version: 1
title: Torsion of a cracked shaft
geometry:
  - { name: shaft, circle: [0, 0], radius: 1 }
  - { name: crack, line: [[0, 0], [1, 0]], slit: true }
equation: { source: 2 }
boundary: { shaft: 0, crack: 0 }
outputs: { J: 2*integral }
basis: P2
study: { levels: 2 }
# Uniform cells converge slowly at the tip of the crack.
expect: { outputs: { J: { value: pi - 64/(9pi), tolerance: 0.01 } } }

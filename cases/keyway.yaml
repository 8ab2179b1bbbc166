# A round shaft with a round groove. Torsion is −Δu = 2 with u = 0 outside, and the torsion constant is J = 2∫u.
# The expected value is from Weber's closed form.
#
#   ritzlab solve cases/keyway.yaml --digits 8
version: 1
title: Torsion of a shaft with a keyway
geometry:
  - { name: shaft, circle: [0, 0], radius: 1 }
  - { name: groove, circle: [1, 0], radius: 1/4, hole: true }
equation: { source: 2 }
outputs: { J: 2*integral }
basis: P4
study: { levels: 2 }
expect: { outputs: { J: 1.41311063162858 } }

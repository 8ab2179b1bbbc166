# One cell of a laminate whose layers lie at 45°. The effective conductivity is the mean, 11/2, along the layers
# and the harmonic mean, 20/11, across them; the two fluxes are its first column.
#
#   ritzlab solve cases/laminate.yaml --digits 8
version: 1
title: A periodic laminate
geometry:
  - { name: soft, rectangle: [[0, 0], [1, 1]] }
  - { name: stiff, polygon: [[0, 0], [1/2, 0], [0, 1/2]] }
  - { name: stiff, polygon: [[1, 0], [1, 1/2], [1/2, 1], [0, 1]] }
regions: { stiff: { diffusion: 10 } }
boundary:
  right: { periodic: left, jump: 1 }
  top: { periodic: bottom }
outputs: { Kxx: flux_right, Kxy: flux_top }
basis: P1
study: { levels: 2 }
expect: { outputs: { Kxx: 161/44, Kxy: -81/44 } }

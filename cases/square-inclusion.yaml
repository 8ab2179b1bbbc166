# One cell of a composite of square fibres. The flux at a unit mean gradient is its effective conductivity,
# which Obnosov found in closed form for fibres that fill a quarter of it.
#
#   ritzlab solve cases/square-inclusion.yaml --digits 8
version: 1
title: A periodic cell with a square inclusion
parameters: { k: 10 }
geometry:
  - { name: matrix, rectangle: [[0, 0], [1, 1]] }
  - { name: fibre, rectangle: [[1/4, 1/4], [3/4, 3/4]] }
regions: { fibre: { diffusion: k } }
boundary:
  right: { periodic: left, jump: 1 }
  top: { periodic: bottom }
outputs: { K_eff: flux_right }
basis: P3
study: { levels: 2 }
expect: { outputs: { K_eff: { value: sqrt((1 + 3k)/(3 + k)), tolerance: 0.001 } } }

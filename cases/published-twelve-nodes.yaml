# The named twelve-node elements. The first command prints their published nodal loads,
# Gram conditions and stiffness traces; the second ranks them on a Laplace problem.
#
#   ritzlab basis list --case cases/published-twelve-nodes.yaml
#   ritzlab compare cases/published-twelve-nodes.yaml
version: 1
title: The twelve-node elements
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 8 }
exact: ln((x-3)^2 + (y+1)^2)
basis:
  - bicubic
  - bicubic-optimal
  - bicubic-lines
  - bicubic-hyperbola
  - bicubic-quasiharmonic
  - bicubic-quasiharmonic-alt
study: { levels: 2 }
expect:
  - { basis: [bicubic, bicubic-optimal, bicubic-lines], l2_rate: { min: 3.9 } }
  - { basis: [bicubic-quasiharmonic, bicubic-quasiharmonic-alt], l2_rate: 4 }
  - { basis: bicubic-hyperbola, l2_rate: 3 }

# The six-node triangles. The first command prints their published Gram conditions and
# stiffness traces. The modified triangle of least trace is continuous only on a mirrored split.
#
#   ritzlab basis list --case cases/published-six-nodes.yaml
#   ritzlab compare cases/published-six-nodes.yaml
version: 1
title: The six-node triangles
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 4, split: mirrored }
exact: ln((x-3)^2 + (y+1)^2)
basis:
  - quadratic
  - quadratic-harmonic:highest=3
  - quadratic-harmonic:highest=5
  - quadratic-harmonic:highest=7
  - quadratic-modified:a00=128/113,a01=-177/113
study: { levels: 1 }
# Each holds the linear functions, for which an independent code gives 0.109 on these squares.
expect: { h1_error: 0.109 }

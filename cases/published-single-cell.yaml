# The published test of the twelve-node elements: one cell, so the solution is the
# interpolant of the boundary values. The RMS error is the publication's σ.
#
#   ritzlab compare cases/published-single-cell.yaml
version: 1
title: Twelve-node elements on a single cell
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 1 }
exact: ln((x-3)^2 + (y+1)^2)
basis: [bicubic, bicubic-optimal, bicubic-quasiharmonic, bicubic-quasiharmonic-alt]
probes: [[-0.5, 0.5], [0.5, 0.5], [0, 0], [-0.5, -0.5], [0.5, -0.5]]
study: { levels: 1 }

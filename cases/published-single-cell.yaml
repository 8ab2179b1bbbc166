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
expect:
  - basis: bicubic
    probes: [2.672294, 2.139872, 2.294023, 2.517293, 1.861125]
    rms_error: { value: 0.005674, tolerance: 5e-7 }
  - basis: bicubic-optimal
    probes: [2.677388, 2.144967, 2.303080, 2.522388, 1.866220]
    rms_error: { value: 0.003026, tolerance: 5e-7 }
  - basis: bicubic-quasiharmonic
    probes: [2.674172, 2.140292, 2.302916, 2.525121, 1.871008]
    rms_error: { value: 0.000590, tolerance: 5e-7 }
  - basis: bicubic-quasiharmonic-alt
    probes: [2.673808, 2.139311, 2.302586, 2.525076, 1.871656]
    rms_error: { value: 0.000638, tolerance: 5e-7 }

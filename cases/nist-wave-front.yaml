# "Wave front" of the NIST suite (W. F. Mitchell, 2013): a steep circular step.
# alpha = 20 is the mild form, and 1000 the steep one.
#
#   ritzlab study cases/nist-wave-front.yaml --set alpha=1000 --dofs 50000
version: 1
title: NIST wave front
parameters: { alpha: 20 }
mesh: { shape: square, cells: 4 }
exact: "atan(alpha * (hypot(x + 0.05, y + 0.05) - 0.7))"
basis: quadratic
study: { adapt: true, dofs: 5000 }
expect: { when: alpha == 20, h1_rate: { value: 2, tolerance: 0.4 } }

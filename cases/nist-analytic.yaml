# "Analytic" of the NIST suite for adaptive refinement (W. F. Mitchell, 2013): a smooth
# bump, on which a high degree wins at once.
#
#   ritzlab study cases/nist-analytic.yaml
version: 1
title: NIST analytic
mesh: { shape: square, cells: 4 }
exact: 2^40 * (x*(1-x)*y*(1-y))^10
basis: [biquadratic, "lagrange:degree=5"]
expect:
  - { basis: biquadratic, l2_rate: 3 }
  - { basis: "lagrange:degree=5", l2_rate: 6 }

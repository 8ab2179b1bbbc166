# "Peak" of the NIST suite (W. F. Mitchell, 2013): smooth, but nearly all in one spot.
#
#   ritzlab study cases/nist-peak.yaml
version: 1
title: NIST peak
mesh: { shape: square, cells: 8 }
exact: exp(-1000 * ((x - 1/2)^2 + (y - 1/2)^2))
basis: quadratic
study: { adapt: true, dofs: 5000 }
expect: { h1_rate: { min: 1.6 } }

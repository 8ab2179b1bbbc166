# "Boundary line" of the NIST suite (W. F. Mitchell, 2013): the gradient is infinite along
# the whole left side, so the H1 error falls only as h^0.1.
#
#   ritzlab study cases/nist-boundary-line.yaml
version: 1
title: NIST boundary line
mesh: { shape: square, cells: 4 }
exact: x^0.6
basis: [bilinear, biquadratic]
expect: { h1_rate: { value: 0.1, tolerance: 0.01 } }

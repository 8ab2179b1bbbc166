# A shaft of elliptical section. Torsion is −Δu = 2 with u = 0 outside, and the torsion constant is J = 2∫u.
# The closed form is J = πa³b³/(a² + b²).
#
#   ritzlab solve cases/ellipse-torsion.yaml --digits 8
#   ritzlab study cases/ellipse-torsion.yaml
version: 1
title: Torsion of an ellipse
parameters: { a: 2, b: 1 }
geometry:
  - { name: shaft, ellipse: [0, 0], radii: [a, b] }
mesh: { h: 0.5 }
equation: { source: 2 }
outputs: { J: 2*integral }
basis: P4
study: { levels: 2 }
expect: { outputs: { J: pi*a^3*b^3/(a^2 + b^2) } }

# A hollow shaft. The stress function is an unknown constant on the bore, through which twice its area flows.
# The torsion constant J is then the energy.
#
#   ritzlab solve cases/tube-torsion.yaml --digits 8
version: 1
title: Torsion of a tube
parameters: { a: 1, b: 2 }
geometry:
  - { name: tube, circle: [0, 0], radius: b }
  - { name: bore, circle: [0, 0], radius: a, hole: true }
equation: { source: 2 }
boundary:
  tube: 0
  bore: { floating: 2*pi*a^2 }
outputs: { J: energy }
basis: P4
study: { levels: 2 }
expect: { outputs: { J: pi*(b^4 - a^4)/2 }, floating: { bore: (b^2 - a^2)/2 } }

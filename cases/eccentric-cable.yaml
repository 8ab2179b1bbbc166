# A conductor off the centre of its sheath. The flux at a unit voltage is the capacitance for each unit of length
# and permittivity, which is known in closed form. The study moves the conductor.
#
#   ritzlab solve cases/eccentric-cable.yaml --digits 8
#   ritzlab study cases/eccentric-cable.yaml
version: 1
title: An eccentric cable
parameters: { offset: 1/2, a: 1/4 }
geometry:
  - { name: sheath, circle: [0, 0], radius: 1 }
  - { name: core, circle: [offset, 0], radius: a, hole: true }
boundary: { sheath: 0, core: 1 }
outputs: { C: flux_core }
basis: P4
study: { levels: 2 }
sweep: { offset: [0, 0.25, 0.5] }
expect: { outputs: { C: 2pi/acosh((1 + a^2 - offset^2)/(2a)) } }

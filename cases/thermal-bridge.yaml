# ISO 10211, case 2: an aluminium profile through the insulation of a roof, in SI units.
# The standard asks for the temperatures to 0.1 K and the heat flow to 0.1 W/m.
#
#   ritzlab solve cases/thermal-bridge.yaml --digits 4 --out bridge.png
#   ritzlab mesh cases/thermal-bridge.yaml --out bridge.svg
version: 1
title: A thermal bridge (ISO 10211, case 2)
geometry:
  - { name: insulation, rectangle: [[0, 0], [0.5, 0.0475]] }
  - { name: concrete, rectangle: [[0, 0.0415], [0.5, 0.0475]] }
  - { name: wood, rectangle: [[0, 0.0365], [0.015, 0.0415]] }
  - { name: aluminium, rectangle: [[0, 0], [0.5, 0.0015]] }
  - { name: aluminium, rectangle: [[0, 0], [0.0015, 0.0365]] }
  - { name: aluminium, rectangle: [[0, 0.035], [0.015, 0.0365]] }
equation: { diffusion: 0.029 }
regions: { concrete: { diffusion: 1.15 }, wood: { diffusion: 0.12 }, aluminium: { diffusion: 230 } }
boundary:
  top: { convection: { h: 1/0.06, ambient: 0 } }
  bottom: { convection: { h: 1/0.11, ambient: 20 } }
  all: insulated
probes:
  A: [0, 0.0475]
  B: [0.5, 0.0475]
  C: [0, 0.0415]
  D: [0.015, 0.0415]
  E: [0.5, 0.0415]
  F: [0, 0.0365]
  G: [0.015, 0.0365]
  H: [0, 0]
  I: [0.5, 0]
outputs: { heat_flow: flux_bottom }
picture: { window: [[0, 0], [0.08, 0.0475]] }
basis: P2
study: { levels: 2 }
expect:
  outputs: { heat_flow: { value: 9.5, tolerance: 0.1 } }
  probes:
    A: { value: 7.1, tolerance: 0.1 }
    B: { value: 0.8, tolerance: 0.1 }
    C: { value: 7.9, tolerance: 0.1 }
    D: { value: 6.3, tolerance: 0.1 }
    E: { value: 0.8, tolerance: 0.1 }
    F: { value: 16.4, tolerance: 0.1 }
    G: { value: 16.3, tolerance: 0.1 }
    H: { value: 16.8, tolerance: 0.1 }
    I: { value: 18.3, tolerance: 0.1 }

# Seepage under a sheet pile of depth s, in a layer of depth 1, at a unit difference of head.
# The expected values are those of an endless layer, by conformal mapping.
#
#   ritzlab solve cases/sheet-pile.yaml --digits 8
#   ritzlab study cases/sheet-pile.yaml
version: 1
title: Seepage under a sheet pile
parameters: { s: 1/2 }
geometry:
  - { polygon: [[-12, -1], [12, -1], [12, 0], [0, 0], [-12, 0]], sides: [rock, far, downstream, upstream, far] }
  - { circle: [0, -s], radius: 0.01, h: 0.001 }
  - { name: pile, line: [[0, 0], [0, -s]], slit: true }
boundary: { upstream: 1, downstream: 0, all: insulated }
outputs: { Q: flux_upstream }
picture: { window: [[-2, -1], [2, 0]] }
basis: P2
study: { levels: 1 }
sweep: { s: [0.25, 0.5, 0.75] }
# The small circle only asks for fine cells at the foot of the pile.
expect:
  - { when: s == 0.25, outputs: { Q: { value: 0.734609015813, tolerance: 0.001 } } }
  - { when: s == 0.5, outputs: { Q: { value: 0.5, tolerance: 0.001 } } }
  - { when: s == 0.75, outputs: { Q: { value: 0.340317086530, tolerance: 0.001 } } }

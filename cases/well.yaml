# A well off the centre of a round island. The method of images gives the answers.
#
#   ritzlab solve cases/well.yaml --digits 8
version: 1
title: A well in a round aquifer
geometry:
  - { name: shore, circle: [0, 0], radius: 1 }
point_sources: [{ at: [0.5, 0], strength: 1 }]
boundary: { shore: 0 }
probes: { gauge: [0, 0.5] }
basis: P4
study: { levels: 2 }
expect: { integral: 3/16, probes: { gauge: 0.0599832541557 }, fluxes: { shore: -1 } }

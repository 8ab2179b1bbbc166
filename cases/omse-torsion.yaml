# The published test of OMSE: square torsion on 2 × 2 cells, with one free node. The series
# solution has u(½, ½) = 0.1473427, ∫u = 0.0702885 and a largest slope of 0.675314.
#
#   ritzlab compare cases/omse-torsion.yaml
#   ritzlab run cases/omse-torsion.yaml --basis omse-analytic --functions functions.svg
version: 1
title: OMSE on square torsion
mesh: { shape: square, cells: 2 }
equation: { source: 2 }
basis: [bilinear, "omse:r=5", "omse:r=10", omse-analytic]
probes: [[0.5, 0.5]]
study: { levels: 1 }
expect:
  - { basis: bilinear, probes: [0.1875], integral: 0.046875 }
  - { basis: "omse:r=5", probes: [0.1473946], integral: 0.0691894 }
  - { basis: "omse:r=10", probes: [0.1465275], integral: 0.0699555 }
  - { basis: omse-analytic, probes: [0.1462417], integral: 0.0702118 }

# Two cures for a re-entrant corner, which holds Q1 to order 2/3 in H1. Enrichment gives order 1 on a uniform mesh,
# and so does a grading of 2 with no enrichment.
#
#   ritzlab study cases/enrichment.yaml
version: 1
title: Enrichment against grading
parameters: { g: 1 }
mesh: { shape: l-shape, origin: [-1, -1], size: 2, cells: 8, grading: g }
exact: "r^(2/3) * cos(2/3 * atan2(x - y, -x - y)) + x*y^2/4"
basis: [Q1, bases/enriched-corner.basis.yaml]
sweep: { g: [1, 2] }
study: { levels: 5 }
expect:
  - { when: g == 1, basis: Q1, h1_rate: { value: 2/3, tolerance: 0.03 } }
  - { when: g == 2, basis: Q1, h1_rate: 1 }
  - { basis: bases/enriched-corner.basis.yaml, l2_rate: 2, h1_rate: 1 }

# The re-entrant corner on a mesh graded toward it, which gives quadrilaterals their order back.
# Degree p needs a grading above 1.5·p.
#
#   ritzlab study cases/graded-corner.yaml
version: 1
title: Re-entrant corner, graded mesh
parameters: { g: 4 }
mesh: { shape: l-shape, origin: [-1, -1], size: 2, cells: 8, grading: g }
exact: "(x^2 + y^2)^(1/3) * cos(2/3 * atan2(x - y, -x - y))"
basis: [bilinear, biquadratic]
expect:
  - { when: g == 4, basis: bilinear, l2_rate: 2, h1_rate: 1 }
  - { when: g == 4, basis: biquadratic, l2_rate: 3, h1_rate: 2 }

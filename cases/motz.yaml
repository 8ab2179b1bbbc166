# Motz's problem: the condition on the bottom changes at the origin, where u grows as √r.
# Adaptive refinement finds that point. The series gives u(0.1, 0.1) = 141.11975.
#
#   ritzlab study cases/motz.yaml
version: 1
title: Motz's problem
mesh: { shape: rectangle, origin: [-1, 0], size: [2, 1], cells: [4, 2] }
boundary:
  bottom: { where: x < 0, dirichlet: 0 }
  right: { dirichlet: 500 }
basis: "lagrange:degree=4"
probes: [[0.1, 0.1]]
study: { adapt: true, dofs: 6000 }
expect:
  probes: [{ value: 141.11975, tolerance: 1e-3 }]

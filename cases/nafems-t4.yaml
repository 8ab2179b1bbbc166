# NAFEMS benchmark T4: a plate held at 100 °C below, cooled by convection on two sides and
# insulated on the left. u(0.6, 0.2) = 18.253756, which the benchmark quotes as 18.3.
#
#   ritzlab run cases/nafems-t4.yaml --refine 2
version: 1
title: NAFEMS T4, heat transfer with convection
parameters: { k: 52, alpha: 750 }
mesh: { shape: rectangle, size: [0.6, 1], cells: [6, 10] }
equation: { diffusion: k }
boundary:
  bottom: { dirichlet: 100 }
  left: { neumann: 0 }
  right: { robin: { alpha: alpha, value: 0 } }
  top: { robin: { alpha: alpha, value: 0 } }
basis: "lagrange:degree=4"
probes: [[0.6, 0.2]]
study: { levels: 3 }
expect:
  when: k == 52 and alpha == 750
  probes: [{ value: 18.253756, tolerance: 1e-4 }]

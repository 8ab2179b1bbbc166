version: 1
title: Most keys of version 1
parameters: { k: 2, n: 2 }
mesh: { shape: rectangle, origin: [0, -1], size: [2, 1], cells: [2*n, n], split: falling, grading: 1, distortion: 0 }
equation: { diffusion: [k, 1], reaction: x }
regions:
  far: { where: x > 1, reaction: 3 }
boundary:
  left: { dirichlet: exact }
  top: { robin: { alpha: 2, value: exact } }
  all: { neumann: exact }
exact: "sin(x)·exp(y)"
basis: ["basis.yaml:p=-1/8", "omse:r=2,sweeps=1"]
sweep: { k: [2, 3] }
study: { levels: 2 }
probes: [[0.5, -0.5]]
solver: { method: auto, tolerance: 1e-13 }
expect: { level: 1, l2_error: 0.1 }

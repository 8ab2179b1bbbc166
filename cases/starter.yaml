# A case to start from: −∇·(K∇u) + c·u = f on the unit square. Only "mesh" is required.
#
#   ritzlab run cases/starter.yaml --out solution.svg
#   ritzlab study cases/starter.yaml --out report.html
version: 1
title: My first case

# Named numbers for any formula. Change one with --set k=2.
parameters: { k: 1 }

# square, rectangle, l-shape or triangle; or a Gmsh file, as { file: part.msh }.
mesh: { shape: square, origin: [0, 0], size: 1, cells: 4 }

# K, c and f may depend on x and y. Without a source, f is derived from "exact", or is 0.
equation: { diffusion: k, reaction: 0 }

# Give the solution, if you know it, to get errors and rates. Without it a study estimates them.
exact: sin(pi*x) * exp(y)

# The word exact takes the data from that solution; a formula will do as well.
# Sides that are not named are insulated. Without this key, all of them are Dirichlet.
boundary:
  left: { dirichlet: exact }
  top: { robin: { alpha: 1, value: exact } }   # (K∇u)·n + alpha·u = value
  all: { neumann: exact }                      # (K∇u)·n on every other side

# "ritzlab basis list" names them all. run takes the first.
basis: [biquadratic, bilinear, bicubic]

# Each level halves h.
study: { levels: 4 }

# Points at which to report u.
probes: [[0.5, 0.5]]

# A figure that misses gives exit status 1. Remove or change this along with the problem.
expect:
  - { basis: bilinear, l2_rate: 2 }

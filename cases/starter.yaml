# A case to start from: a plate that is heated at one end, cooled by air along its top, and has a bolt hole.
# The equation is −∇·(K∇u) + c·u = f. Only "geometry", or else "mesh", is required.
#
#   ritzlab solve cases/starter.yaml --out solution.svg
#   ritzlab solve cases/starter.yaml --set k=200
#   ritzlab study cases/starter.yaml --out report.html
#   ritzlab mesh cases/starter.yaml --out names.svg
#   ritzlab basis list
version: 1
title: A heated plate

# Named numbers for any formula.
parameters: { k: 50, bore: 0.02 }

# Each shape lies over the earlier ones: rectangle, polygon, circle, ellipse or line.
# A rectangle's sides are bottom, right, top and left. A picture of the mesh shows the names.
geometry:
  - { name: plate, rectangle: [[0, 0], [0.2, 0.1]] }
  - { name: bolt, circle: [0.1, 0.05], radius: bore, hole: true }

# K, c and f may depend on x and y.
equation: { diffusion: k, source: 0 }

boundary:
  left: 100
  top: { convection: { h: 25, ambient: 20 } }
  all: insulated

# Points at which to report u, and the figures that you came for.
probes: { tip: [0.2, 0.05] }
outputs: { heat: flux_left, drop: 100 - tip }

# One run takes the first, and a study compares them all. The figures with error bars do not depend on these.
basis: [P2, P1]

# Each level halves the cells.
study: { levels: 3 }

# A figure that misses gives exit status 1. Here the heat cannot exceed that of a top at 100 throughout.
expect:
  outputs: { heat: { min: 0, max: 25 * 0.2 * (100 - 20) } }

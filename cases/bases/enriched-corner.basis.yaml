# Bilinear functions, enriched round the inner corner of an L-shape with the singular function of that corner.
# The angle is measured from the line that halves the corner, so that the cut of atan2 lies outside the domain.
version: 1
name: enriched-corner
parameters: { reach: 1/2 }
base: Q1
enrich:
  - { function: "r^(2/3) * cos(2/3 * atan2(x - y, -x - y))", at: [0, 0], radius: reach }

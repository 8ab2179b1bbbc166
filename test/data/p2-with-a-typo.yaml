cell: triangle
functions:
  - { node: [0, 0], formula: (1-x-y)*(1-2x-2y) }
  - { node: [1, 0], formula: x*(2x-1) }
  - { node: [0, 1], formula: y^2*(2y-1) }
  - { node: [1/2, 0], formula: 4x*(1-x-y) }
  - { node: [1/2, 1/2], formula: 4x*y }
  - { node: [0, 1/2], formula: 4y*(1-x-y) }

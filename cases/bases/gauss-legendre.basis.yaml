# The bicubic with nodes at the Gauss points of each edge.
version: 1
cell: quad
parameters: { g: 1/sqrt(3) }
span: Q3
dofs:
  vertex: [value]
  edge: [{ value: (1 - g)/2 }, { value: (1 + g)/2 }]
  interior: [{ value: [-g, -g] }, { value: [g, -g] }, { value: [-g, g] }, { value: [g, g] }]

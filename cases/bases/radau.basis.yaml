# The biquadratic with a Radau point on each edge. Its nodes meet on a grid, where all cells lie the same way.
version: 1
cell: quad
span: Q2
nodes: [[-1, -1], [1/3, -1], [1, -1], [-1, 1/3], [1/3, 1/3], [1, 1/3], [-1, 1], [1/3, 1], [1, 1]]

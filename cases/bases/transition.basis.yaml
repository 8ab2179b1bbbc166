# A triangle that is quadratic along one side and linear along the others. Its nodes meet on a grid.
version: 1
cell: triangle
span: [P1, x*y]
nodes: [[0, 0], [1, 0], [0, 1], [1/2, 1/2]]

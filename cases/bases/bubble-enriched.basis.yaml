# Quadratic Lagrange with the cubic bubble.
version: 1
cell: triangle
span: [P2, x*y*(1-x-y)]
dofs: { vertex: [value], edge: [{ value: 1/2 }], interior: [{ value: [1/3, 1/3] }] }

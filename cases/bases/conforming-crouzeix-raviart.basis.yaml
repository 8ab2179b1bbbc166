# The conforming cubic triangle of Crouzeix and Raviart.
version: 1
cell: triangle
span: [P3, x*y^2*(x + y), x^2*y*(x + y)]
dofs:
  vertex: [value]
  edge: [{ value: 1/3 }, { value: 2/3 }]
  interior: [{ value: [2/9, 2/9] }, { value: [2/9, 5/9] }, { value: [5/9, 2/9] }]

# The quadratic of Fortin and Soulie, which is continuous at two Gauss points of each edge.
version: 1
cell: triangle
span: P2
dofs: { vertex: [value], edge: [{ value: 1/2 }] }
bubbles: ["2 - 3(x^2 + y^2 + (1-x-y)^2)"]

# The element of Morley, Wang and Xu of degree 1, which has the mean of each edge.
version: 1
cell: triangle
span: P1
dofs: { edge: [{ moment: 1 }] }

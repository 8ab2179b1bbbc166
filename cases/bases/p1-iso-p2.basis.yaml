# The six nodes of the quadratic triangle, with functions that are linear on each of four pieces.
version: 1
cell: triangle
span: [P1, "max(0, 2x - 1)", "max(0, 2y - 1)", "max(0, 1 - 2x - 2y)"]
dofs: { vertex: [value], edge: [{ value: 1/2 }] }

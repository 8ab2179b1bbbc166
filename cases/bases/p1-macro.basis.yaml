# Linear on each of the three pieces round the centroid.
version: 1
cell: triangle
span: [P1, "min(x, y, 1 - x - y)"]
dofs: { vertex: [value], interior: [{ moment: 1 }] }

# The space of the cubic Bernstein triangle, with moments against the Bernstein polynomials of degree 1.
version: 1
cell: triangle
span: P3
dofs: { vertex: [value], edge: [{ moment: 1 - t }, { moment: t }], interior: [{ moment: 1 }] }

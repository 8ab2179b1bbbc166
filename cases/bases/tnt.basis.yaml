# The tiniest tensor element: Q2 with four more terms, which holds the cubics.
version: 1
cell: quad
span: [Q2, x^3, x^3*y, y^3, x*y^3]
dofs: { vertex: [value], edge: [{ moment: 1 }, { moment: 2t - 1 }], interior: [{ moment: 1 }] }

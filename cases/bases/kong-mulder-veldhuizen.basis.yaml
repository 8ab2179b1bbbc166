# The cubic triangle of Chin-Joe-Kong, Mulder and Van Veldhuizen, whose nodes are those of a quadrature rule.
version: 1
cell: triangle
parameters: { a: 1/2 - sqrt(441 - 84(7 - sqrt(7)))/42, b: (1 - 1/sqrt(7))/3 }
span: [P3, x^2*y*(1-x-y), x*y^2*(1-x-y)]
dofs:
  vertex: [value]
  edge: [{ value: a }, { value: 1 - a }]
  interior: [{ value: [b, b] }, { value: [1 - 2b, b] }, { value: [b, 1 - 2b] }]

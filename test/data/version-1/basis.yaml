version: 1
name: family
cell: quad
parameters: { p: 1/32 }
symmetric: true
tolerance: 1e-9
functions:
  - { node: [-1, -1], formula: "(1-x)(1-y)(9(x^2+y^2) + (72p+9)(xy+x+y) + 72p - 1)/32" }
  - { node: [-1/3, -1], formula: "9(1-x^2)(1-y)(1 - 8p - 6x - (8p+1)y)/64" }

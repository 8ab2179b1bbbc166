# The triangle of Hsieh, Clough and Tocher: cubic on three pieces, with a continuous gradient.
version: 1
cell: triangle
pieces:
  - [[0, 0], [1, 0], [1/3, 1/3]]
  - [[1, 0], [0, 1], [1/3, 1/3]]
  - [[0, 1], [0, 0], [1/3, 1/3]]
# Two further cubics with a continuous gradient, which are 0 on the piece along x = 0.
span:
  - P3
  - "x <= min(y, 1-x-y) ? 0 : y <= 1-x-y ? (x-y)^2*(3x+3y-2) : (2x+y-1)^2*(x-y)"
  - "x <= min(y, 1-x-y) ? 0 : y <= 1-x-y ? (x-y)^2*(x+2y-1) : (2x+y-1)^2*(x+2y-1)"
dofs: { vertex: [value, dx, dy], edge: [{ normal: 1/2 }] }

# The triangle of Wu and Xu: the cubics with two quartic bubbles.
version: 1
cell: triangle
span: [P3, x^2*y*(1-x-y), x*y^2*(1-x-y)]
dofs: { vertex: [value, dx, dy], edge: [{ normal_moment: 1 }] }

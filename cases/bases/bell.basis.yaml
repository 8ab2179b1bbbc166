# Bell's triangle: the quintics whose normal derivative is cubic along each edge.
version: 1
cell: triangle
span: P5
dofs: { vertex: [value, dx, dy, dxx, dxy, dyy] }
vanish: { edge: [{ normal_moment: 70t^4 - 140t^3 + 90t^2 - 20t + 1 }] }

# Kellogg's checkerboard, from the NIST suite (W. F. Mitchell, 2013): two materials meet at
# the origin, where u grows as r^0.1. Uniform refinement is hopeless.
#
#   ritzlab study cases/nist-kellogg.yaml
#   ritzlab study cases/nist-kellogg.yaml --no-adapt
version: 1
title: NIST Kellogg
parameters: { tau: 0.1, rho: pi/4, sigma: -14.92256510455152 }
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 4 }
equation: { source: 0 }
regions:
  stiff: { where: x*y > 0, diffusion: 161.4476387975881 }
exact: >
  hypot(x, y)^tau * (y >= 0
    ? (x >= 0 ? cos((pi/2 - sigma)*tau) * cos((atan2(y, x) - pi/2 + rho)*tau)
              : cos(rho*tau) * cos((atan2(y, x) - pi + sigma)*tau))
    : (x < 0  ? cos(sigma*tau) * cos((atan2(y, x) + pi - rho)*tau)
              : cos((pi/2 - rho)*tau) * cos((atan2(y, x) + pi/2 - sigma)*tau)))
basis: quadratic
study: { adapt: true, dofs: 600 }
# A uniform mesh of this size leaves an H1 error above 0.25.
expect: { when: tau == 0.1, h1_error: 0.22 }

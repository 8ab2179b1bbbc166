# A sweep of the corner load p of the twelve-node family. On a Laplace problem the error is
# least near p = 1/32, which is why that element is called optimal.
#
#   ritzlab study cases/corner-load-sweep.yaml --out sweep.html
version: 1
title: Corner load of the twelve-node family
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 4 }
exact: ln((x-3)^2 + (y+1)^2)
basis: [bicubic-family, bicubic-quasiharmonic]
sweep:
  p: { from: -1/8, to: 1/8, step: 1/32 }
study: { levels: 2 }
expect: { l2_rate: { min: 3.8 } }

# Bases from files, beside the standard one. The paths are relative to this file.
#
#   ritzlab compare cases/own-bases.yaml
version: 1
title: Bases from files
mesh: { shape: square, origin: [-1, -1], size: 2, cells: 4 }
exact: ln((x-3)^2 + (y+1)^2)
basis: [bicubic, bases/ellipse.basis.yaml, "bases/ellipse.basis.yaml:c=1/2"]
study: { levels: 3 }
expect: { l2_rate: { min: 3.9 } }

# A rolled steel section, in millimetres. Torsion is −Δu = 2 with u = 0 outside, and the torsion constant is J = 2∫u.
# Two other programs give 197,531 ± 5; steel tables give 201,200, by an approximate formula.
#
#   ritzlab solve cases/ipe-300.yaml
#   ritzlab mesh cases/ipe-300.yaml --out ipe.svg
version: 1
title: Torsion of an IPE 300
parameters: { depth: 300, width: 150, web: 7.1, flange: 10.7, root: 15 }
geometry:
  - { name: steel, rectangle: [[-width/2, -depth/2], [width/2, depth/2]] }
  - { rectangle: [[web/2, flange - depth/2], [width, depth/2 - flange]], fillets: root, hole: true }
  - { rectangle: [[-width, flange - depth/2], [-web/2, depth/2 - flange]], fillets: root, hole: true }
equation: { source: 2 }
outputs: { J: 2*integral }
basis: P3
study: { levels: 2 }
expect: { outputs: { J: { value: 197531, tolerance: 5 } } }

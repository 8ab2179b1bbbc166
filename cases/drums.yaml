# The two drums of Gordon, Webb and Wolpert (1992) have different shapes and the same eigenvalues. They lie side by side
# here, so every eigenvalue appears twice. `solve` proves that each pair agrees to the digits that are asked for.
#
#   ritzlab solve cases/drums.yaml --digits 8 --out modes.png
version: 1
title: Two drums that sound alike
geometry:
  - polygon: [[-1, -1], [1, -1], [1, -3], [3, -1], [3, 1], [-1, 1], [-1, 3], [-3, 1]]
  - polygon: [[8, 1], [6, 1], [6, 3], [4, 3], [4, 1], [8, -3], [8, -1], [10, -1]]
eigenvalues: 8
basis: [linear, crouzeix-raviart, quadratic]
study: { levels: 3 }
# The re-entrant corners hold the lowest eigenvalue to the order 4/3. A conforming basis comes from above.
expect:
  - basis: quadratic
    eigenvalue_1: { min: 2.5379439998, max: 2.545 }
    eigenvalue_2: { min: 2.5379439998, max: 2.545 }
    eigenvalue_8: { min: 6.5375574438, max: 6.545 }
    eigenvalue_rate_1: 4/3
  - basis: crouzeix-raviart
    eigenvalue_2: { min: 2.5, max: 2.5379439998 }

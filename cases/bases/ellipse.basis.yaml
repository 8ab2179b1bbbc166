# A twelve-node element whose corner function vanishes on a conic through the four
# side nodes next to the corner. c = 0 is the circle of the standard element.
#
#   ritzlab basis show cases/bases/ellipse.basis.yaml --out ellipse.svg
version: 1
name: ellipse
parameters: { c: 1 }
curves: ["x^2 + y^2 + c*(1 + x)*(1 + y) = 10/9"]

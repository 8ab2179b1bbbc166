// A quarter of the unit disc in triangles, beside a unit square in clockwise quadrilaterals.
// The side that they share is a group, and one line and one surface are each in two groups.
Point(1) = {0, 0, 2, 0.6}; Point(2) = {1, 0, 2, 0.6}; Point(3) = {0, 1, 2, 0.6};
Point(4) = {-1, 0, 2, 0.6}; Point(5) = {-1, 1, 2, 0.6};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Line(4) = {1, 4}; Line(5) = {4, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
Curve Loop(2) = {4, 5, 6, 3}; Plane Surface(2) = {2};
Transfinite Curve {3:6} = 3; Transfinite Surface {2}; Recombine Surface {2};
Physical Point("origin") = {1};
Physical Curve("the arc") = {2}; Physical Curve("seam") = {3};
Physical Curve("floor") = {1, -4}; Physical Curve(17) = {4, 5};
Physical Surface("round") = {1}; Physical Surface("both") = {1, 2};

// A 2 x 1 plate with a hole of radius 0.25, in curved cells of order 2.
//   gmsh -2 plate-with-hole.geo
h = 0.14; r = 0.25;
Point(1) = {-1, -0.5, 0, h}; Point(2) = {1, -0.5, 0, h};
Point(3) = {1, 0.5, 0, h};   Point(4) = {-1, 0.5, 0, h};
Point(5) = {0, 0, 0, h};
Point(6) = {r, 0, 0, h/2};   Point(7) = {0, r, 0, h/2};
Point(8) = {-r, 0, 0, h/2};  Point(9) = {0, -r, 0, h/2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8}; Circle(7) = {8, 5, 9}; Circle(8) = {9, 5, 6};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Physical Curve("bottom") = {1}; Physical Curve("right") = {2};
Physical Curve("top") = {3};    Physical Curve("left") = {4};
Physical Curve("hole") = {5:8};
Physical Surface("plate") = {1};
Mesh.ElementOrder = 2;

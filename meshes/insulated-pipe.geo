// A quarter of a steel pipe (radii 1 to 1.5) in its insulation (to 3): triangles in the
// steel and quadrilaterals outside it, of order 3.
//   gmsh -2 insulated-pipe.geo
radii[] = {1, 1.5, 3};
Point(1) = {0, 0, 0};
For k In {0:2}
  Point(2 + k) = {radii[k], 0, 0, 0.3};
  Point(5 + k) = {0, radii[k], 0, 0.3};
  Circle(1 + k) = {2 + k, 1, 5 + k};
EndFor
Line(4) = {2, 3}; Line(5) = {3, 4}; Line(6) = {5, 6}; Line(7) = {6, 7};
Curve Loop(1) = {4, 2, -6, -1}; Plane Surface(1) = {1};
Curve Loop(2) = {5, 3, -7, -2}; Plane Surface(2) = {2};
Transfinite Curve {2, 3} = 9; Transfinite Curve {5, 7} = 5;
Transfinite Surface {2}; Recombine Surface {2};
Physical Curve("bore") = {1}; Physical Curve("jacket") = {3};
Physical Curve("cuts") = {4:7};
Physical Surface("steel") = {1}; Physical Surface("insulation") = {2};
Mesh.ElementOrder = 3;

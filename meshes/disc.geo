// The unit disc in curved cells of order 2, with n edges on each quarter of its rim.
//   gmsh -2 disc.geo -setnumber n 4 -o disc.msh
DefineConstant[ n = 4 ];
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 0, 0}; Point(5) = {0, -1, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve {1:4} = n + 1;
Physical Curve("rim") = {1:4};
Physical Surface("disc") = {1};
Mesh.MeshSizeMax = Pi / (2 * n);
Mesh.ElementOrder = 2;

// A plate with a hole in about 520,000 straight triangles, which gives quadratic a million dofs.
SetFactory("OpenCASCADE");
Rectangle(1) = {-1, -0.5, 0, 2, 1};
Disk(2) = {0, 0, 0, 0.25};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Surface("plate") = {3};
Mesh.MeshSizeMin = 0.00283;
Mesh.MeshSizeMax = 0.00283;

// Two unit cubes side by side. The right one has a square hole of side 0.5 along z.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Box(2) = {1, 0, 0, 1, 1, 1};
Box(3) = {1.25, 0.25, 0, 0.5, 0.5, 1};
BooleanDifference(4) = {Volume{2}; Delete;}{Volume{3}; Delete;};
BooleanFragments{Volume{1, 4}; Delete;}{}

end() = Surface In BoundingBox{-0.1, -0.1, -0.1, 0.1, 1.1, 1.1};
Physical Volume("solid", 1) = {1};
Physical Volume("pierced é", 2) = {4};
Physical Volume(7) = {1, 4};
Physical Surface("end", 1) = {-end(0)};
Physical Surface("solid", 3) = Surface In BoundingBox{0.9, -0.1, -0.1, 1.1, 1.1, 1.1};
Physical Curve("edge", 1) = {1};
Mesh.MeshSizeMin = 2;
Mesh.MeshSizeExtendFromBoundary = 0;

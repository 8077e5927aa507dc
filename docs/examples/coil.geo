// A coil round an iron ring in a box of air. A superconducting ring round the
// other side of the iron is cut out as a hole. Lengths are in metres.
//
//     gmsh -3 coil.geo

SetFactory("OpenCASCADE");

ring = 0.05;  // the radius of the iron's centre line

Box(1) = {-0.15, -0.11, -0.09, 0.30, 0.22, 0.18};
Torus(2) = {0, 0, 0, ring, 0.012};

// The coil is a tube along y, with a winding of 0.008 by 0.024 in section.
Cylinder(3) = {-ring, -0.012, 0, 0, 0.024, 0, 0.027};
Cylinder(4) = {-ring, -0.012, 0, 0, 0.024, 0, 0.019};
BooleanDifference(5) = {Volume{3}; Delete;}{Volume{4}; Delete;};

Torus(6) = {ring, 0, 0, 0.024, 0.006};
Rotate {{1, 0, 0}, {ring, 0, 0}, Pi/2} {Volume{6};}
BooleanDifference(7) = {Volume{1}; Delete;}{Volume{6}; Delete;};
BooleanFragments{Volume{7, 2, 5}; Delete;}{}

air() = Volume{:};
air() -= {2, 5};
hole() = Surface In BoundingBox{ring - 0.04, -0.01, -0.04, ring + 0.04, 0.01, 0.04};
walls() = Abs(CombinedBoundary{Volume{:};});
walls() -= hole();

Physical Volume("air") = {air()};
Physical Volume("iron") = {2};
Physical Volume("coil") = {5};
Physical Surface("superconductor") = {hole()};
Physical Surface("walls") = {walls()};

// Cells are small on the three rings, and grow towards the walls.
parts() = Abs(Boundary{Volume{2, 5};});
Field[1] = Distance;
Field[1].SurfacesList = {parts(), hole()};
Field[1].Sampling = 60;
Field[2] = MathEval;
Field[2].F = "0.0054 + 0.33 * F1";
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromCurvature = 9;
Mesh.MshFileVersion = 4.1;

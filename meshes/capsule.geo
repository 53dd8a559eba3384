// The heat shield of a small capsule, in metres: a spherical cap of three layers.
// x is the axis of symmetry, y is the radius, and the flow comes from the left.
//
//     gmsh -2 capsule.geo

nose_radius = 0.5;
half_angle = 30 * Pi / 180;

// The ablator, the glue and the shell, from the outside in.
thickness[] = {0.040, 0.001, 0.003};
rows[] = {32, 2, 2};
row_growth[] = {1.08, 1, 1};
columns = 24;

// Arcs 1 to 4 bound the layers. Their centre is point 100, and the nose is at x = 0.
Point(100) = {nose_radius, 0, 0};
radius = nose_radius;
For k In {1 : 4}
  Point(k) = {nose_radius - radius, 0, 0};
  Point(10 + k) = {nose_radius - radius * Cos(half_angle), radius * Sin(half_angle), 0};
  Circle(k) = {k, 100, 10 + k};
  Transfinite Curve{k} = columns + 1;
  If (k < 4)
    radius -= thickness[k - 1];
  EndIf
EndFor

// Each layer is a block of quadrilaterals. Neighbours share an arc, and so their nodes.
For k In {1 : 3}
  Line(10 + k) = {k, k + 1};
  Line(20 + k) = {10 + k, 11 + k};
  Transfinite Curve{10 + k, 20 + k} = rows[k - 1] + 1 Using Progression row_growth[k - 1];
  Curve Loop(k) = {10 + k, k + 1, -(20 + k), -k};
  Plane Surface(k) = {k};
  Transfinite Surface{k};
  Recombine Surface{k};
EndFor

Physical Surface("ablator") = {1};
Physical Surface("glue") = {2};
Physical Surface("shell") = {3};

Physical Curve("wall") = {1};
Physical Curve("back") = {4};
Physical Curve("axis") = {11 : 13};
Physical Curve("rim") = {21 : 23};

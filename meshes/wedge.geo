// The upper half of the wedge of the paper's four cases, in metres:
// graded quadrilaterals along the wall, and triangles in the core.
//
//     gmsh -2 wedge.geo

// The wall is x = a y³ + b y² + c, from the leading edge to the cubic's inflection.
a = -7966.80539304;
b = 336.99725483;
c = -0.09014195;
height = -b / (3 * a);

layer = 0.8e-3;  // depth of the quadrilaterals: about half the nose radius
rows = 20;       // across that depth, the first 8 µm thick
row_growth = 1.15;
columns = 80;    // along the wall, the first 50 µm long
column_growth = 1.0275;

// Each column of cells is a surface of its own, so that its sides follow the wall's normals.
// Tags count from 100 on the wall, from 200 on the layer's inner edge, and from 300 across the layer.
For i In {0 : columns}
  y = height * (column_growth^i - 1) / (column_growth^columns - 1);
  x = a * y^3 + b * y^2 + c;
  slope = 3 * a * y^2 + 2 * b * y;
  Point(100 + i) = {x, y, 0};
  If (i < columns)
    Point(200 + i) = {x + layer / Hypot(1, slope), y - layer * slope / Hypot(1, slope), 0};
  Else
    // The last side lies in the base.
    Point(200 + i) = {x, y - layer * Hypot(1, slope) / slope, 0};
  EndIf
  Line(300 + i) = {100 + i, 200 + i};
  Transfinite Curve{300 + i} = rows + 1 Using Progression row_growth;
EndFor

For i In {0 : columns - 1}
  Line(100 + i) = {100 + i, 101 + i};
  Line(200 + i) = {200 + i, 201 + i};
  Transfinite Curve{100 + i, 200 + i} = 2;
  Curve Loop(100 + i) = {300 + i, 200 + i, -(301 + i), -(100 + i)};
  Plane Surface(100 + i) = {100 + i};
  Transfinite Surface{100 + i};
  Recombine Surface{100 + i};
EndFor

// The core.
Point(1) = {x, 0, 0};
Line(1) = {200, 1};
Line(2) = {1, 200 + columns};
Transfinite Curve{1} = 61 Using Progression 1.07;
Transfinite Curve{2} = 7;
Curve Loop(1) = {1, 2, -(199 + columns) : -200};
Plane Surface(1) = {1};

Physical Curve("wall") = {100 : 99 + columns};
Physical Curve("axis") = {1, 300};
Physical Curve("base") = {2, 300 + columns};
Physical Surface("body") = {1, 100 : 99 + columns};

// A block 10 mm long and 4 mm high: quadrilaterals in front, triangles behind. `make.sh` saves it in every form.
DefineConstant[clockwise = 0, spare = 0];

Point(1) = {0, 0, 0};
Point(2) = {0.004, 0, 0};
Point(3) = {0.01, 0, 0};
Point(4) = {0.01, 0.004, 0};
Point(5) = {0.004, 0.004, 0};
Point(6) = {0, 0.004, 0};
For i In {1 : 6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};

Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Transfinite Curve{1, 5} = 5;
Transfinite Curve{2, 3, 4, 6, 7} = 3;
Transfinite Surface{1, 2};
Recombine Surface{1};

If (clockwise)
  ReverseMesh Surface{1, 2};
EndIf

// Construction geometry, which only a file saved with all elements holds.
If (spare)
  Translate {0, -0.01, 0} { Duplicata { Surface{2}; } }
  Point(100) = {0, 0, 1};
EndIf

Physical Curve("wall", 10) = {6};
Physical Curve("axis", 20) = {1, 2};
Physical Curve("rest", 30) = {3, -4, 5};
Physical Surface("front", 7) = {1};
Physical Surface("rear", 9) = {2};

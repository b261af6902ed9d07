// A tunnel under two joints that stop just short of each other. Mesh it with: gmsh -2 tunnel.geo
far = 2.5; near = 0.35;
Point(1) = {-12, -10, 0, far}; Point(2) = {12, -10, 0, far}; Point(3) = {12, 12, 0, far}; Point(4) = {-12, 12, 0, far};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};

Point(5) = {0, 0, 0, far}; Point(6) = {2, 1.5, 0, near}; Point(7) = {-2, 1.5, 0, near}; Point(8) = {0, -2.5, 0, 2 * near};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8}; Circle(7) = {8, 5, 6};

Point(9) = {0.2, 5.5, 0, near}; Point(10) = {-0.2, 5.5, 0, near};
Line(8) = {6, 9}; Line(9) = {7, 10};

Curve Loop(1) = {1:4}; Curve Loop(2) = {5:7};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Curve{8, 9} In Surface{1};

Physical Surface("rock") = {1};
Physical Surface("tunnel") = {2};
Physical Curve("base") = {1};
Physical Curve("sides") = {2, 4};
Physical Curve("joints") = {8, 9};

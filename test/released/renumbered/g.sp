* a negative supply, with two decaps that have series resistance
Rx1 x1 0 1
Rx2 x2 0 1
V1 p 0 -1
R1 p a 100
C1 a x1 1p
C2 a x2 1p
Vg gp 0 0
Rg gp g 1
I1 g a 1m
.end

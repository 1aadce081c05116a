* Four blocks along a rail that is fed from one end
Vdd pad 0 1.0
Rpad pad n1 0.05
R1 n1 n2 0.05
R2 n2 n3 0.05
R3 n3 n4 0.05
C1 n2 0 200p
C2 n4 0 200p
iCLK n1 0 20m
iCACHE n1 0 100m
iALU n2 0 100m
iFPU n3 0 150m
iDSP n4 0 120m
.end

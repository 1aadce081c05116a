* gridgate witness for modes / dc
* These currents cause 0.04000000 V of drop at n4
* To replay them: ngspice -b <this file>
Rpad pad n1 0.05
R1 n1 n2 0.05
R2 n2 n3 0.05
R3 n3 n4 0.05
C1 n2 0 2e-10
C2 n4 0 2e-10
Vdd pad 0 DC 1
* The witness's currents
iCLK n1 0 DC 0.02
iCACHE n1 0 DC 0.1
iALU n2 0 DC 0.1
iFPU n3 0 DC 0
iDSP n4 0 DC 0.12
.options noinit
.control
save v(n4)
op
let noise = -1 * (v(n4) - (1))
print noise
quit
.endc
.end

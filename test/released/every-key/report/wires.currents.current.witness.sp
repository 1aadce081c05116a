* gridgate witness for wires / currents
* These currents cause 0.001000000 A of current at Rv2
* To replay them: ngspice -b <this file>
Rpad pad m2_0_0 0.05
Rs1 m2_0_0 m2_0_20000 1
Rs2 m2_0_20000 m2_0_40000 1
Rv1 m2_0_20000 m1_0_20000 0.5
Rv2 m2_0_40000 m1_0_40000 0.5
Ra1 m1_0_20000 m1_5000_20000 2
Ra2 m1_5000_20000 m1_10000_20000 2
Rb1 m1_0_40000 m1_5000_40000 8
Rb2 m1_5000_40000 m1_10000_40000 2
Vdd pad 0 DC 1
* The witness's currents
iALU1 m1_5000_20000 0 DC 0
iALU2 m1_10000_20000 0 DC 0
iSRAM1 m1_5000_40000 0 DC 0.0005
iSRAM2 m1_10000_40000 0 DC 0.0005
.options noinit
.control
save v(m1_5000_40000) v(m1_0_40000)
op
let current = -0.125 * (v(m1_5000_40000) - v(m1_0_40000) - (0))
print current
quit
.endc
.end

* gridgate witness for worn / black
* These currents cause 0.007620032 V of drop at m1_20_80
* To replay them: ngspice -b <this file>
Rpad1 pad m2_0_0 0.05
Rpad2 pad m2_100_0 0.05
Rl1 m2_0_0 m2_0_40 0.5
Rl2 m2_0_40 m2_0_80 0.5
Rl3 m2_0_80 m2_0_120 0.5
Rr1 m2_100_0 m2_100_40 0.5
Rr2 m2_100_40 m2_100_80 0.5
Rr3 m2_100_80 m2_100_120 0.5
Rv1 m2_0_40 m1_0_40 0.2
Rv2 m2_0_80 m1_0_80 0.2
Rv3 m2_0_120 m1_0_120 0.2
Rv4 m2_100_40 m1_100_40 0.2
Rv5 m2_100_80 m1_100_80 0.2
Rv6 m2_100_120 m1_100_120 0.2
Ra1 m1_0_40 m1_50_40 5
Ra2 m1_50_40 m1_100_40 5
Rb1 m1_0_80 m1_20_80 4
Rb2 m1_20_80 m1_100_80 8
Rc1 m1_0_120 m1_50_120 5
Rc2 m1_50_120 m1_100_120 5
Vdd pad 0 DC 1
* The witness's currents
iALU1 m1_50_40 0 DC 0.0015
iALU2 m1_20_80 0 DC 0.002
iSRAM m1_50_120 0 DC 0.001
.options noinit
.control
save v(m1_20_80)
op
let noise = -1 * (v(m1_20_80) - (1))
print noise
quit
.endc
.end

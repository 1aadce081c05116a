* gridgate witness for grid / transient
* These currents cause 0.02993282 V of drop at b
* To replay them: ngspice -b <this file>
R1 die a 1
R2 a b 1
C1 a 0 1e-11
C2 b 0 1e-11
L1 pad die 1e-11
V1 pad 0 DC 1
* The witness's currents
I1 a 0 DC 0.01 PULSE(0.001 0.01 0 5e-11 5e-11 5e-11 1e-9)
I2 b 0 DC 0.01
.options noinit
.control
save v(b)
tran 5e-11 2e-10 0 6.25e-12
let wave = -1 * (v(b) - (1))
let noise = vecmax(wave)
print noise
quit
.endc
.end

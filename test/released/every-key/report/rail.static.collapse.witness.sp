* gridgate witness for rail / static
* These currents cause 0.03000000 V of collapse at b
* To replay them: ngspice -b <this file>
R1 die a 1
R2 a b 1
C1 a 0 1e-11
C2 b 0 1e-11
L1 pad die 1e-11
V1 pad 0 DC 1
* The witness's currents
I1 a 0 DC 0.01
I2 b 0 DC 0.01
.options noinit
.control
save v(b)
op
let noise = -1 * (v(b) - (1))
print noise
quit
.endc
.end

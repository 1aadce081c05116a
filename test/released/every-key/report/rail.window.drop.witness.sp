* gridgate witness for rail / window
* These currents cause 0.02999898 V of drop at b
* To replay them: ngspice -b <this file>
R1 die a 1
R2 a b 1
C1 a 0 1e-11
C2 b 0 1e-11
L1 pad die 1e-11
V1 pad 0 DC 1
* The witness's currents
I1 a 0 DC 0 PWL(0 0 5e-11 0 1e-10 0.009999999999999997 1.5e-10 0.01 2e-10 0.01)
I2 b 0 DC 0 PWL(0 0 5e-11 0.009999999999999997 1e-10 0.01 2e-10 0.01)
.options noinit
.control
save v(b)
tran 5e-11 2e-10 0 6.25e-12
let wave = -1 * (v(b) - (1))
let noise = wave[length(wave) - 1]
print noise
quit
.endc
.end

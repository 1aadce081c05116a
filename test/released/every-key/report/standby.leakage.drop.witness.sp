* gridgate witness for standby / leakage
* These currents cause 0.04412280 V of drop at n3
* To replay them: ngspice -b <this file>
Rpad pad n1 0.5
R1 n1 n2 1
R2 n2 n3 1
Vdd pad 0 DC 1
* The witness's currents
iLOGIC1 n1 0 DC 0.010063523516372123
iLOGIC2 n2 0 DC 0.014747151690491477
iSRAM n3 0 DC 0.006788122323480821
.options noinit
.control
save v(n3)
op
let noise = -1 * (v(n3) - (1))
print noise
quit
.endc
.end

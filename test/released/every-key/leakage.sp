* Logic and a leaky memory on one rail
Vdd pad 0 1.0
Rpad pad n1 0.5
R1 n1 n2 1
R2 n2 n3 1
iLOGIC1 n1 0 40m
iLOGIC2 n2 0 40m
iSRAM n3 0 20m
.end

* A rail with two loads behind a package
V1 pad 0 1
L1 pad die 10p
R1 die a 1
R2 a b 1
C1 a 0 10p
C2 b 0 10p
I1 a 0 10m PULSE(1m 10m 0 50p 50p 50p 1n)
I2 b 0 10m
.tran 50p 200p
.print tran v(b)
.end

* Two rails fed through a package. The north rail sags at DC, and the DSP's burst needs charge close by.
Vdd  pad 0 0.9
Rpkg pad pin 50m
Lpkg pin n2_0_0 0.15n
* the stripe and its vias
Rstripe1 n2_0_0   n2_0_100 0.1
Rstripe2 n2_0_100 n2_0_200 0.1
Rvia1    n2_0_100 n1_0_100 0.2
Rvia2    n2_0_200 n1_0_200 0.2
* the south rail
Rsouth1 n1_0_100   n1_100_100 0.4
Rsouth2 n1_100_100 n1_200_100 0.4
* the north rail
Rnorth1 n1_0_200   n1_100_200 0.6
Rnorth2 n1_100_200 n1_200_200 0.6
Cdie n1_0_100 0 40p
iCPU1 n1_100_200 0 10m
iCPU2 n1_200_200 0 12m
iDSP  n1_200_100 0 PULSE(2m 50m 100p 50p 50p 100p 2n)
.tran 10p 1.5n
Cfix1 n1_200_100 0 2.644e-10
.end

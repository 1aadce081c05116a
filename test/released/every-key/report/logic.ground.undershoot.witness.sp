* gridgate witness for logic / ground
* These currents cause 0.000000 V of undershoot at n0_100_0
* To replay them: ngspice -b <this file>
Rvdd pkg_vdd n1_0_10 0.4
Rvdd1 n1_0_10 n1_100_10 0.5
Rvdd2 n1_100_10 n1_200_10 0.5
Rvdd3 n1_200_10 n1_300_10 0.5
Rvdd4 n1_300_10 n1_400_10 0.5
Rvdd5 n1_400_10 n1_500_10 0.5
Rvss pkg_vss n0_0_0 0.4
Rvss1 n0_0_0 n0_100_0 0.5
Rvss2 n0_100_0 n0_200_0 0.5
Rvss3 n0_200_0 n0_300_0 0.5
Rvss4 n0_300_0 n0_400_0 0.5
Rvss5 n0_400_0 n0_500_0 0.5
C1 n1_100_10 n0_100_0 4e-11
C2 n1_200_10 n0_200_0 4e-11
C3 n1_300_10 n0_300_0 4e-11
C4 n1_400_10 n0_400_0 4e-11
C5 n1_500_10 n0_500_0 4e-11
Lvdd pad_vdd pkg_vdd 6e-11
Lvss pad_vss pkg_vss 6e-11
Vdd pad_vdd 0 DC 1
Vss pad_vss 0 DC 0
* The witness's currents
Icache n1_100_10 n0_100_0 DC 0.012
Idsp n1_300_10 n0_300_0 DC 0.01
Iradio n1_500_10 n0_500_0 DC 0.01
I0 n1_200_10 n0_200_0 DC 0.0002
I1 n1_200_10 n0_200_0 DC 0.0002
I2 n1_200_10 n0_200_0 DC 0.0002
I3 n1_200_10 n0_200_0 DC 0.0002
I4 n1_200_10 n0_200_0 DC 0.0002
I5 n1_200_10 n0_200_0 DC 0.0002
I6 n1_300_10 n0_300_0 DC 0.0002
I7 n1_300_10 n0_300_0 DC 0.0002
I8 n1_300_10 n0_300_0 DC 0.0002
I9 n1_300_10 n0_300_0 DC 0.0002
I10 n1_300_10 n0_300_0 DC 0.0002
I11 n1_300_10 n0_300_0 DC 0.0002
I12 n1_400_10 n0_400_0 DC 0.0002
I13 n1_400_10 n0_400_0 DC 0.0002
I14 n1_400_10 n0_400_0 DC 0.0002
I15 n1_400_10 n0_400_0 DC 0.0002
I16 n1_400_10 n0_400_0 DC 0.0002
I17 n1_400_10 n0_400_0 DC 0.0002
I18 n1_500_10 n0_500_0 DC 0.0002
I19 n1_500_10 n0_500_0 DC 0.0002
I20 n1_500_10 n0_500_0 DC 0.0002
I21 n1_500_10 n0_500_0 DC 0.0002
I22 n1_500_10 n0_500_0 DC 0.0002
I23 n1_500_10 n0_500_0 DC 0.0002
.options noinit
.control
save v(n0_100_0)
op
let noise = -1 * (v(n0_100_0) - (0))
print noise
quit
.endc
.end

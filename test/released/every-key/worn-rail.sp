* Three metal1 rails between two metal2 stripes, with a pad on each stripe. Positions are in microns.
Vdd pad 0 1.0
Rpad1 pad m2_0_0 0.05
Rpad2 pad m2_100_0 0.05

* The stripes: 0.05 ohm a square, 4 um wide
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

* The rails: 0.1 ohm a square, 1 um wide
Ra1 m1_0_40 m1_50_40 5
Ra2 m1_50_40 m1_100_40 5
Rb1 m1_0_80 m1_20_80 4 $ necked down to 0.5 um
Rb2 m1_20_80 m1_100_80 8
Rc1 m1_0_120 m1_50_120 5
Rc2 m1_50_120 m1_100_120 5

iALU1 m1_50_40 0 1.5m
iALU2 m1_20_80 0 2m
iSRAM m1_50_120 0 1m
.end

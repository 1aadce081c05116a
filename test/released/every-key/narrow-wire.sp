* Two metal1 rails fed from a metal2 stripe. Positions are in nanometres.
Vdd pad 0 1.0
Rpad pad m2_0_0 0.05

* The stripe: 0.1 ohm a square, 2 um wide
Rs1 m2_0_0 m2_0_20000 1
Rs2 m2_0_20000 m2_0_40000 1
Rv1 m2_0_20000 m1_0_20000 0.5
Rv2 m2_0_40000 m1_0_40000 0.5

* The rails: 0.4 ohm a square, 1 um wide
Ra1 m1_0_20000 m1_5000_20000 2
Ra2 m1_5000_20000 m1_10000_20000 2
Rb1 m1_0_40000 m1_5000_40000 8 $ necked down to 0.25 um
Rb2 m1_5000_40000 m1_10000_40000 2

iALU1 m1_5000_20000 0 1m
iALU2 m1_10000_20000 0 1m
iSRAM1 m1_5000_40000 0 0.5m
iSRAM2 m1_10000_40000 0 0.5m
.end

* A package that rings for thousands of cycles, read across resistors so small that rounding is near the tolerance
Vpv pv 0 1.0
Vpg pg 0 0
R0 pv kv0 0.00094727
L1 kv0 v2 5.4563e-10
R2 pv kv1 0.00077563
L3 kv1 v1 2.8157e-10
R4 v0 v1 0.001056
R5 v0 mv2 0.0017435
L6 mv2 v2 2.0653e-11
R7 pg kg0 7.4026e-05
L8 kg0 g2 3.461e-10
R9 pg g0 0.0078913
R10 g0 mg1 0.00021033
L11 mg1 g1 1.3239e-11
R12 g1 g2 0.00076832
R13 v1 e1 8.6047e-05
L14 e1 f1 3.3595e-12
C15 f1 g1 1.6397e-12
R16 v2 e2 0.0057013
C17 e2 g2 1.5823e-11
Ia0 v0 g0 PWL(0 0.0 8.38e-13 0.003002 2.869613e-09 0.000771)
Ibv1 v1 0 PWL(0 0.00333 1.811e-12 0.003769 5.608806e-09 0.0 5.619455e-09 0.0 5.619718e-09 0.001201 5.624878e-09 0.0)
Ibg1 0 g1 PULSE(0 0.0102 3.123e-11 4.374e-11 4.7e-13 1.917e-11 4.1863e-10)
Ia2 v2 g2 PULSE(0 0.0204 9.131e-11 7.66e-12 8.99e-12 6.5e-13 2.1353e-10)
.tran 3.6e-10 1.8e-08
.end

* An I/O ring with clamps at two corners, and one pad at the end of a long spur
Vdd bump 0 1.8
Rbump bump clamp_a 0.05
R1 clamp_a io_1 0.5
R2 io_1 io_2 1
R3 io_2 clamp_b 0.5
Rspur io_2 io_3 2
iIO io_2 0 10m
.end

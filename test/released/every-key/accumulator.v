// Adds a 4-bit input to a register in every cycle.
module slice (clock, a, carry_in, q, carry_out);
  input clock, a, carry_in;
  output q, carry_out;
  wire half, sum, generate_n, propagate_n;
  XOR2  u_half      (.A(a), .B(q), .Y(half));
  XOR2  u_sum       (.A(half), .B(carry_in), .Y(sum));
  NAND2 u_generate  (.A(a), .B(q), .Y(generate_n));
  NAND2 u_propagate (.A(half), .B(carry_in), .Y(propagate_n));
  NAND2 u_carry     (.A(generate_n), .B(propagate_n), .Y(carry_out));
  DFF   u_state     (.CK(clock), .D(sum), .Q(q));
endmodule

module accumulator (clock, a, carry_in, q, overflow);
  input clock, carry_in;
  input [3:0] a;
  output [3:0] q;
  output overflow;
  wire [3:1] carry;
  slice bit0 (.clock(clock), .a(a[0]), .carry_in(carry_in), .q(q[0]), .carry_out(carry[1]));
  slice bit1 (.clock(clock), .a(a[1]), .carry_in(carry[1]), .q(q[1]), .carry_out(carry[2]));
  slice bit2 (.clock(clock), .a(a[2]), .carry_in(carry[2]), .q(q[2]), .carry_out(carry[3]));
  slice bit3 (.clock(clock), .a(a[3]), .carry_in(carry[3]), .q(q[3]), .carry_out(overflow));
endmodule

export const LETTER_A = 97;
export const LETTER_C = 99;
export const LETTER_I = 105;
export const LETTER_K = 107;
export const LETTER_L = 108;
export const LETTER_R = 114;
export const LETTER_V = 118;
export const LETTER_X = 120;

/** What ngspice means by the letters that gridgate cannot analyse. */
export const UNSUPPORTED_ELEMENTS: Readonly<Record<string, string>> = {
  a: "a code model",
  b: "a behavioural source",
  d: "a diode",
  e: "a voltage-controlled voltage source",
  f: "a current-controlled current source",
  g: "a voltage-controlled current source",
  h: "a current-controlled voltage source",
  j: "a junction field-effect transistor",
  m: "a MOS transistor",
  n: "a compiled device model",
  o: "a lossy transmission line",
  p: "a coupled transmission line",
  q: "a bipolar transistor",
  s: "a voltage-controlled switch",
  t: "a transmission line",
  u: "a distributed RC line",
  w: "a current-controlled switch",
  y: "a lossy transmission line",
  z: "a metal-semiconductor transistor",
};

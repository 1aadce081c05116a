/** Numbers between 0 and 1, ends excluded, from a 128-bit chaotic generator with a counter (Doty-Humphrey's SFC). */
export function uniformNumbers(seed: number): () => number {
  const state = Int32Array.of(0x243f6a88, 0x13198a2e, seed, 1);
  const next = (): number => {
    const sum = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + sum;
    return ((sum >>> 0) + 0.5) / 2 ** 32;
  };
  for (let round = 0; round < 16; round++) next();
  return next;
}

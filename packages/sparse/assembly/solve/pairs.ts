/** `sum + factor * pair`, with both roundings: WebAssembly has no deterministic fused form. */
export function addProduct(sum: v128, factor: v128, pair: v128): v128 {
  return f64x2.add(sum, f64x2.mul(factor, pair));
}

export function subtractProduct(sum: v128, factor: v128, pair: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(factor, pair));
}

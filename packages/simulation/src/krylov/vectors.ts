export function addScaled(target: Float64Array, weight: number, vector: Float64Array): void {
  for (let index = 0; index < target.length; index++) target[index] += weight * vector[index];
}

/** Subtracts `weight * vector` from the target, and returns the absolute sum of what is left. */
export function deduct(target: Float64Array, weight: number, vector: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < target.length; index++) {
    const rest = target[index] - weight * vector[index];
    target[index] = rest;
    sum += Math.abs(rest);
  }
  return sum;
}

export function scale(vector: Float64Array, factor: number): Float64Array {
  for (let index = 0; index < vector.length; index++) vector[index] *= factor;
  return vector;
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < x.length; index++) sum += x[index] * y[index];
  return sum;
}

export function absoluteSum(vector: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < vector.length; index++) sum += Math.abs(vector[index]);
  return sum;
}

/** A bound on what voltages across the loads are worth under any budgets. */
export function worthAtPeak(volts: Float64Array, peak: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < volts.length; index++) sum += peak[index] * Math.abs(volts[index]);
  return sum;
}

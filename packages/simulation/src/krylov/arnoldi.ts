import { orthonormalise, type Pairing } from "@gridgate/sparse";

/** What is left of a vector of norm 1 is rounding error below this: the space is invariant. */
const EXHAUSTED = 1e-14;

/**
 * Arnoldi's process for the slow resolvent B, in the energy inner product:
 *
 *     B V = V H + h v e',
 *
 * where the columns of V and the next vector v have norm 1, and e picks the last column. B never adds energy, so neither
 * does H: the model is passive. Its error bound needs only the equation, which holds even where V has lost orthogonality.
 */
export class Arnoldi {
  /** The norm of the first state, which is this multiple of V's first column. */
  readonly norm: number;
  /** The columns of H, each with the entry below its diagonal. That of the last is h. */
  readonly columns: Float64Array[] = [];
  /** For each column of V, the voltages across the loads in the solve that applied B to it. */
  readonly outputs: Float64Array[] = [];
  private readonly basis: Float64Array[];
  private readonly energy: Pairing;

  /** Takes over `state`. */
  constructor(energy: Pairing, state: Float64Array) {
    this.energy = energy;
    [this.norm] = orthonormalise(state, [], energy);
    this.basis = [state];
  }

  /** The vector v, which B is to be applied to next. */
  get next(): Float64Array {
    return this.basis[this.columns.length];
  }

  get exhausted(): boolean {
    return (this.columns.at(-1)?.at(-1) ?? 1) <= EXHAUSTED;
  }

  /** Takes over `image`, which is `B v`, and its output. */
  extend(image: Float64Array, output: Float64Array): void {
    this.columns.push(orthonormalise(image, this.basis, this.energy));
    this.basis.push(image);
    this.outputs.push(output);
  }
}

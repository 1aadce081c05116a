import { slopeSize } from "./ledger.ts";
import type { Supply } from "./supply.ts";

export interface Calibration {
  readonly supply: Supply;
  /** Room for the time step's error in any rail. */
  readonly volts: number;
  readonly converged: boolean;
  /** The largest share of a sampled path's added delay that is due to the oldest quarter of the window. */
  readonly lingering: number;
}

const SETTLED_SHARE = 0.005;
const MAX_SUBSTEPS = 256;
/** The method is of second order, so the finer of two steps is off by about a third of the move between them. */
const ALLOWANCE = 0.75;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Halves the internal step until the allowance is under 0.5% of the sample's added delay, and a quarter of the tolerance. */
export async function calibrate(
  supplyAt: (substeps: number) => Supply,
  first: number,
  sample: readonly (readonly number[])[],
  slopes: Float64Array,
  tolerance: number,
): Promise<Calibration> {
  const survey = async (supply: Supply): Promise<number[][]> => {
    const worths: number[][] = [];
    for (let start = 0; start < sample.length; start += supply.lanes) {
      const weights = await supply.weigh(sample.slice(start, start + supply.lanes), slopes);
      worths.push(...weights.map((path) => supply.worthByLag(path, 0)));
    }
    return worths;
  };
  const sizes = sample.map((arcs) => sum(arcs.map((arc) => slopeSize(slopes, arc))));
  let coarse = await survey(supplyAt(first));
  for (let substeps = 2 * first; ; substeps *= 2) {
    const supply = supplyAt(substeps);
    const fine = await survey(supply);
    const moves = fine.map((worth, path) => sum(worth.map((seconds, lag) => Math.abs(seconds - coarse[path][lag]))));
    const totals = fine.map(sum);
    const converged = ALLOWANCE * Math.max(...moves) <= Math.min(SETTLED_SHARE * Math.max(...totals), tolerance / 4);
    if (converged || substeps >= MAX_SUBSTEPS) {
      const share = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);
      const late = fine.map((worth, path) => share(sum(worth.slice(Math.ceil(0.75 * worth.length))), totals[path]));
      const volts = (converged ? ALLOWANCE : 2.5) * Math.max(...moves.map((move, path) => share(move, sizes[path])));
      return { supply, volts, converged, lingering: Math.max(...late) };
    }
    coarse = fine;
  }
}

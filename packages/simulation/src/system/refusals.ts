import { allocationFailure, elementLocation, InputError, memoryDenied, nameAt } from "@gridgate/netlist";
import { CapacityError, ConvergenceError, NotPositiveDefiniteError } from "@gridgate/sparse";
import type { Grid } from "../grid/grid.ts";
import { SHORT_OHMS } from "../grid/shorts.ts";

/** The solver's limit, less the pages that it keeps spare. A smaller request that fails was refused by the system. */
const SOLVER_BYTES = 2 ** 32 - 2 ** 18;

/** Turns a lack of memory, or a solver failure that the grid causes, into an `InputError`. Other errors pass through. */
export function asRefusal(error: unknown, grid?: Grid): unknown {
  const place = grid && { file: grid.circuit.files[0].path };
  if (error instanceof CapacityError) return tooLarge(error.bytes, place);
  if (error instanceof ConvergenceError) return notConverged(place);
  const denied = allocationFailure(error);
  if (denied) return new InputError({ ...denied, ...place });
  return grid && error instanceof NotPositiveDefiniteError ? illConditioned(grid) : error;
}

function tooLarge(bytes: number, place?: { file: string }): InputError {
  // The code is the same either way, as it is what makes `solver: auto` iterate instead.
  if (bytes < SOLVER_BYTES) return new InputError({ ...memoryDenied(bytes), code: "grid-too-large", ...place });
  return new InputError({
    code: "grid-too-large",
    message: `The grid needs about ${(Math.ceil((10 * bytes) / 2 ** 30) / 10).toFixed(1)} GB of solver memory, and the limit is 4 GB.`,
    hint:
      "Check each net, or each part of the chip, as a grid of its own. " +
      'Static and vectorless-dc checks of voltages need the least, with "solver: auto" or "solver: iterative".',
    ...place,
  });
}

function notConverged(place?: { file: string }): InputError {
  return new InputError({
    code: "not-converged",
    message: "The iterative solver cannot prove its accuracy: the grid's values span too many orders of magnitude.",
    hint: 'Check the units. Write a short as 0 ohm, and leave an open out. Or set "solver: direct".',
    ...place,
  });
}

export function illConditioned({ circuit }: Grid): InputError {
  const { resistors } = circuit;
  const ohms = (index: number): number => (resistors.value[index] > SHORT_OHMS ? resistors.value[index] : Infinity);
  let smallest = 0;
  for (let index = 1; index < resistors.count; index++) if (ohms(index) < ohms(smallest)) smallest = index;
  const culprit = resistors.count > 0;
  return new InputError({
    code: "ill-conditioned",
    message:
      "The grid's values span too many orders of magnitude to be solved reliably." +
      (culprit ? ` Its smallest resistor is ${nameAt(resistors.names, smallest)}, at ${ohms(smallest)} ohm.` : ""),
    hint: "Check the units. Write a short as 0 ohm, and leave an open out.",
    ...(culprit ? elementLocation(circuit, resistors, smallest) : { file: circuit.files[0].path }),
  });
}

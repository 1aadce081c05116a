import { Partition } from "@gridgate/netlist";
import { type Block, type Factor, factorize, Solver } from "@gridgate/sparse";
import { reluctances } from "../system/inductance.ts";
import { type Branches, BranchList, FIXED, nodalMatrix, numberSets, positionsOf } from "../system/network.ts";
import type { RlcNetwork, System } from "../system/system.ts";

/**
 * The parts of a grid that resistors and capacitors hold together, and only inductors join to the supplies. A part's
 * load current passes its inductors at once, so its voltage has a term `L di/dt`, which jumps with the current's slope.
 * No Krylov model or time step converges on a jump, so both take that term out. It is plain data.
 */
export interface Cutsets {
  /** By row of the systems: the row of its part in `factor`, or `FIXED`. */
  readonly partOf: Int32Array;
  /** Of the inductors' nodal matrix `A inv(L) A'` between the parts. */
  readonly factor: Factor;
}

/** Returns nothing if there is no such part. */
export function findCutsets(network: RlcNetwork, { factor: { position } }: System): Cutsets | undefined {
  const { size, conductances, capacitances, inductance } = network;
  if (inductance.coils.count === 0) return undefined;
  const parts = new Partition(size + 1);
  for (const { a, b, count } of [conductances, capacitances]) {
    for (let index = 0; index < count; index++) parts.join(a[index] - FIXED, b[index] - FIXED);
  }
  const partOfRow = parts.roots();
  const count = numberSets(partOfRow);
  if (count === 0) return undefined;
  const { a, b, value, count: branches } = reluctances(inductance);
  const between = new BranchList(branches, partOfRow);
  for (let index = 0; index < branches; index++) between.add(a[index] - FIXED, b[index] - FIXED, value[index]);
  const factor = factorize(nodalMatrix(count, [between, 1]));
  const partOf = new Int32Array(size);
  for (const [row, part] of positionsOf(partOfRow.subarray(1), factor.position).entries()) partOf[position[row]] = part;
  return { partOf, factor };
}

/** The inductors' nodal matrix, as branches between the rows of a system. */
export function reluctancesOf({ inductance }: RlcNetwork, { factor: { position } }: System): Branches {
  const { a, b, value, count } = reluctances(inductance);
  return { count, a: positionsOf(a, position), b: positionsOf(b, position), value };
}

/** One thread's solves of the parts' voltages. Call `release` when done. */
export class CutsetSolver {
  private readonly partOf: Int32Array;
  private readonly rates: Float64Array;
  private readonly solver: Solver;
  private readonly block: Block;

  constructor({ partOf, factor }: Cutsets) {
    this.partOf = partOf;
    this.rates = new Float64Array(factor.size);
    this.solver = new Solver(factor);
    this.block = this.solver.block(1);
  }

  /**
   * Solves for the parts' `L di/dt` voltages. `inject` adds the rate of change of the current into each row, in amperes
   * a second. Returns the sum of rate times voltage.
   */
  solve(inject: (add: (row: number, rate: number) => void) => void): number {
    const { partOf, rates } = this;
    rates.fill(0);
    inject((row, rate) => {
      if (row !== FIXED && partOf[row] !== FIXED) rates[partOf[row]] += rate;
    });
    const volts = this.block.data;
    volts.set(rates);
    this.solver.solve(this.block);
    let sum = 0;
    for (let part = 0; part < rates.length; part++) sum += rates[part] * volts[part];
    return sum;
  }

  /** A row's voltage in the last solve. */
  at(row: number): number {
    return row === FIXED || this.partOf[row] === FIXED ? 0 : this.block.data[this.partOf[row]];
  }

  release(): void {
    this.solver.release(this.block);
  }
}

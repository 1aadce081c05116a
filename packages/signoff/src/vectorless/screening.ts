import { Screen } from "@gridgate/bounds";
import { GROUND } from "@gridgate/netlist";
import { FIXED, type Grid, type PinnedGrid, roundingOf, type System, solveDc, solveError } from "@gridgate/simulation";
import { gainOf } from "../claims/claims.ts";
import type { Pins } from "../jobs/batch.ts";
import { SIGNS, sideOf } from "../jobs/task.ts";
import type { ClaimBrackets } from "./claim-brackets.ts";

/** The dense system over the pins grows with the cube of their number. */
const MAX_PINS = 2500;

/** At DC the whole grid obeys the maximum principle as it is. */
export function unpinned(grid: Grid, system: System): PinnedGrid {
  const nodes = grid.circuit.nodes.count;
  return {
    system,
    boundary: new Int32Array(0),
    boundaryOf: new Int32Array(nodes).fill(-1),
    covered: new Uint8Array(nodes).fill(1),
    feeds: [],
    netsApart: false,
  };
}

/** Upper bounds on every claim from the solved ones, with one `Screen` for each way that a node can move. */
export class Screening {
  private readonly pinned: PinnedGrid;
  private readonly boundary: readonly (readonly number[])[];
  private readonly screens: Screen[];
  private readonly rounding: number[];
  /** By side: iteration's error in a `Screen`'s two solves, doubled as it enters both the bound and its check. */
  private readonly residual: number[] = [];
  private readonly watched = new Map<number, number>();

  /** `amperes` bounds each load, and `boundary[index][side]` each node of `pinned.boundary`, at all times. */
  constructor({ loads }: Grid, pinned: PinnedGrid, amperes: Float64Array, boundary: readonly (readonly number[])[]) {
    const { system } = pinned;
    this.pinned = pinned;
    this.boundary = boundary;
    this.screens = SIGNS.map((sign, side) => {
      const pushed = sign > 0 ? loads.to : loads.from;
      const atPeak = solveDc(system, (rhs) => {
        for (let load = 0; load < loads.count; load++) {
          const row = system.rowOf[pushed[load]];
          if (row !== FIXED) rhs[row] += amperes[load];
        }
        for (const feed of pinned.feeds) rhs[feed.row] += feed.siemens * boundary[feed.boundary][side];
      });
      const peakError = solveError(system, atPeak);
      this.residual[side] = peakError;
      return new Screen(atPeak, (rows, currents) => {
        const relief = solveDc(system, (rhs) => {
          for (const [pin, row] of rows.entries()) rhs[row] += currents[pin];
        });
        this.residual[side] = Math.max(this.residual[side], 2 * (peakError + solveError(system, relief)));
        return relief;
      });
    });
    this.rounding = this.screens.map(
      ({ upper }) => roundingOf(system) * upper.reduce((most, volts) => Math.max(most, volts), 0),
    );
  }

  /** Chooses the probes whose bounds will be passed on to other nodes. Each gets its row, and any other `FIXED`. */
  watch(brackets: ClaimBrackets, probes: readonly number[]): Pins {
    const { system, covered } = this.pinned;
    const rows = Int32Array.from(probes, (probe) => {
      const node = brackets.probes.to[probe];
      const row = system.rowOf[node];
      const isNode = brackets.probes.from[probe] === GROUND && brackets.gainAt(probe) === undefined;
      if (!isNode || !covered[node] || row === FIXED || this.watched.size >= MAX_PINS) return FIXED;
      if (!this.watched.has(row)) this.watched.set(row, this.watched.size);
      return row;
    });
    return { rows, watched: Int32Array.from(this.watched.keys()) };
  }

  /** `column` holds the row's column of the inverse at the watched rows, and `bound` must hold at all times. */
  pin(row: number, side: number, bound: number, column: Float64Array): void {
    this.screens[side].pin(row, bound, (other) => column[this.watched.get(other) as number]);
  }

  tighten({ claims, lower, upper }: Pick<ClaimBrackets, "claims" | "lower" | "upper">): void {
    for (const screen of this.screens) screen.tighten();
    for (let claim = 0; claim < claims.count; claim++) {
      const side = sideOf(claims.sign[claim]);
      const volts = this.boundAt(claims.node[claim], side) + this.boundAt(claims.reference[claim], 1 - side);
      const bound = gainOf(claims, claim) * volts;
      if (bound < upper[claim]) upper[claim] = Math.max(bound, lower[claim]);
    }
  }

  private boundAt(node: number, side: number): number {
    const { system, covered, boundaryOf } = this.pinned;
    if (boundaryOf[node] >= 0) return this.boundary[boundaryOf[node]][side];
    if (!covered[node]) return Infinity;
    const row = system.rowOf[node];
    if (row === FIXED) return 0;
    const volts = this.screens[side].upper[row];
    return (volts === 0 ? 0 : volts + this.rounding[side]) + this.residual[side];
  }
}

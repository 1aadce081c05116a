import { InputError } from "@gridgate/netlist";
import type { Branches } from "../system/network.ts";
import type { RlcNetwork, TimeSystem } from "../system/system.ts";
import { type Cutsets, findCutsets, reluctancesOf } from "./cutsets.ts";

/** As `buildTimeSystem`. */
export type TimeBuilder = (network: RlcNetwork, timeScale: number, like?: TimeSystem) => TimeSystem;

/** The most recently used systems are kept, up to this much memory. The first and the latest are always kept. */
const KEPT_BYTES = 2 ** 31;

/** A grid's systems on any time scale. They all have the rows of the first, which is `system`. */
export class GridInTime {
  readonly network: RlcNetwork;
  readonly system: TimeSystem;
  readonly cutsets: Cutsets | undefined;
  readonly reluctances: Branches;
  private readonly build: TimeBuilder;
  private readonly kept = new Map<number, TimeSystem>();

  constructor(network: RlcNetwork, timeScale: number, build: TimeBuilder) {
    this.network = network;
    this.build = build;
    this.system = build(network, timeScale);
    this.cutsets = findCutsets(network, this.system);
    this.reluctances = reluctancesOf(network, this.system);
  }

  has(timeScale: number): boolean {
    return timeScale === this.system.dynamics.timeScale || this.kept.has(timeScale);
  }

  /** Returns nothing if float64 cannot solve the grid on this time scale. */
  at(timeScale: number): TimeSystem | undefined {
    const { kept } = this;
    if (timeScale === this.system.dynamics.timeScale) return this.system;
    const system = kept.get(timeScale) ?? this.attempt(timeScale);
    if (!system) return undefined;
    kept.delete(timeScale);
    for (const oldest of kept.keys()) if ((kept.size + 1) * system.factor.heap.start > KEPT_BYTES) kept.delete(oldest);
    kept.set(timeScale, system);
    return system;
  }

  private attempt(timeScale: number): TimeSystem | undefined {
    try {
      return this.build(this.network, timeScale, this.system);
    } catch (error) {
      const code = error instanceof InputError && error.diagnostics[0].code;
      if (code === "ill-conditioned" || code === "not-converged") return undefined;
      throw error;
    }
  }
}

import type { Circuit } from "@gridgate/netlist";
import type { Witness } from "@gridgate/results";
import type { Excitation, Grid, Observation, System, SystemMaker, Terminals, TimeSystem } from "@gridgate/simulation";
import {
  buildRlcNetwork,
  COLD,
  fixedTimeScale,
  noiseAt,
  SampledTransient,
  sensitivities,
  startOf,
  terminalsOf,
} from "@gridgate/simulation";
import { across, adjointOf, type Probes } from "./probes.ts";
import { resized, type SizingVariables } from "./variables.ts";

/** A limit may be zero, and usage must stay within what HiGHS takes for finite. */
const LEAST_LIMIT = 1e-9;

/** The currents of one witness. */
export type Stimulus = Pick<Witness, "circuit" | "timing">;

/** Awaited often. It may throw to end the work. */
export type Pause = () => Promise<unknown>;

/** Probes under one stimulus. */
export interface Reading {
  /** Each probe's noise as a share of its limit. */
  readonly usage: Float64Array;
  /** The derivative of a probe's usage with respect to each variable's size. */
  slopes(probe: number): Promise<Float64Array>;
}

/** The grid at one choice of sizes, ready to be tried under any stimulus. */
export class Trial {
  readonly dc: System;
  private readonly grid: Grid;
  private readonly timed = new Map<number, TimeSystem>();
  /** The ends of each resistor that has a variable, then of each site. */
  private readonly pairs: Terminals;
  private readonly pairRows: Terminals;
  private readonly resistors: Int32Array;

  constructor(
    original: Grid,
    private readonly variables: SizingVariables,
    private readonly sizes: Float64Array,
    private readonly pause: Pause,
    private readonly maker: SystemMaker = COLD,
  ) {
    this.grid = { ...original, circuit: resized(original.circuit, variables, sizes) };
    this.dc = maker.dc(this.grid);
    const { variableOf, sites } = variables;
    this.resistors = variableOf.map((_, resistor) => resistor).filter((resistor) => variableOf[resistor] >= 0);
    const ends = (nodes: Int32Array, siteNodes: Int32Array): Int32Array => {
      const joined = new Int32Array(this.resistors.length + siteNodes.length);
      joined.set(this.resistors.map((resistor) => nodes[resistor]));
      joined.set(siteNodes, this.resistors.length);
      return joined;
    };
    const { a, b } = original.circuit.resistors;
    this.pairs = { from: ends(a, sites.from), to: ends(b, sites.to) };
    this.pairRows = terminalsOf(this.dc, this.pairs);
  }

  async read(probes: Probes, { circuit, timing }: Stimulus): Promise<Reading> {
    await this.pause();
    const grid = this.driven(circuit);
    const { noise: start, ...excitation } = startOf(grid, this.dc);
    const volts = probes.limit.map((_, probe) => across(this.dc, probes, probe, start));
    const ticks = new Int32Array(timing ? probes.count : 0);
    if (timing) await this.follow(excitation, probes, timing, volts, ticks);

    const { branches, limit } = probes;
    const ohms = this.grid.circuit.resistors.value;
    const widening = (resistor: number): number =>
      branches && resistor >= 0 ? branches.ohms[resistor] / ohms[resistor] : 1;
    const perUnit = (probe: number): number =>
      (branches ? widening(branches.through[probe]) / widening(branches.wire[probe]) : 1) /
      Math.max(limit[probe], LEAST_LIMIT);
    const usage = volts.map(
      (noise, probe) => perUnit(probe) * (branches ? branches.offset[probe] + branches.gain[probe] * noise : noise),
    );
    const slopes = async (probe: number): Promise<Float64Array> => {
      await this.pause();
      const found =
        timing && ticks[probe] > 0
          ? await this.slopesInTime(grid, probes, probe, timing, ticks[probe])
          : this.slopesAtDc(probes, probe, start);
      const scale = perUnit(probe) * (branches?.gain[probe] ?? 1);
      for (let variable = 0; variable < found.length; variable++) found[variable] *= scale;
      const [through, wire] = [branches?.through, branches?.wire].map(
        (own) => this.variables.variableOf[own?.[probe] ?? -1],
      );
      if (through >= 0) found[through] += usage[probe] / this.sizes[through];
      if (wire >= 0) found[wire] -= usage[probe] / this.sizes[wire];
      return found;
    };
    return { usage, slopes };
  }

  /** A witness's sources already point the way that their currents flow. */
  private driven(witness: Circuit): Grid {
    const { circuit, loads } = this.grid;
    const { a, b, count } = witness.currentSources;
    return {
      ...this.grid,
      circuit: { ...witness, resistors: circuit.resistors, capacitors: circuit.capacitors },
      loads: { ...loads, from: a, to: b, orientation: new Int8Array(count).fill(1) },
    };
  }

  /** What `sensitivities` gives at DC, with the operating point shared by all probes. */
  private slopesAtDc(probes: Probes, probe: number, start: Float64Array): Float64Array {
    const response = adjointOf(this.dc, probes, probe);
    const { from, to } = this.pairRows;
    return this.byVariable(
      (pair) =>
        (noiseAt(start, from[pair]) - noiseAt(start, to[pair])) *
        (noiseAt(response, to[pair]) - noiseAt(response, from[pair])),
    );
  }

  private async slopesInTime(
    grid: Grid,
    probes: Probes,
    probe: number,
    timing: NonNullable<Stimulus["timing"]>,
    tick: number,
  ): Promise<Float64Array> {
    const { resolution, measure } = timing;
    const observation: Observation = {
      node: probes.node[probe],
      reference: probes.reference[probe],
      sign: probes.sign[probe] as 1 | -1,
      timing:
        measure === "peak" || measure === "end"
          ? { step: resolution, stop: tick * resolution, resolution, measure: "end" }
          : timing,
    };
    const options = { pause: this.pause, system: this.systemAt(resolution) };
    const { perSiemens, perFarad } = await sensitivities(grid, this.dc, observation, this.pairs, options);
    const { widths, farads } = this.variables;
    const slopes = this.byVariable((pair) => perSiemens[pair]);
    slopes.set(
      perFarad.subarray(this.resistors.length).map((slope) => slope * farads),
      widths,
    );
    return slopes;
  }

  private byVariable(perSiemens: (pair: number) => number): Float64Array {
    const { resistors, sizes } = this;
    const { variableOf, count } = this.variables;
    const ohms = this.grid.circuit.resistors.value;
    const slopes = new Float64Array(count);
    for (let pair = 0; pair < resistors.length; pair++) {
      const variable = variableOf[resistors[pair]];
      slopes[variable] += perSiemens(pair) / (ohms[resistors[pair]] * sizes[variable]);
    }
    return slopes;
  }

  private systemAt(tick: number): TimeSystem {
    const system = this.timed.get(tick) ?? this.maker.timed(buildRlcNetwork(this.grid), fixedTimeScale(tick));
    this.timed.set(tick, system);
    return system;
  }

  /**
   * Simulates, replaces each probe's initial `volts` by its measure, and records the tick at which that is reached.
   * A vectorless witness stays within the budgets if it is cut short by whole steps, so those earlier ends count too.
   */
  private async follow(
    excitation: Excitation,
    { count, node, reference, sign }: Probes,
    { step, stop, resolution, measure }: NonNullable<Stimulus["timing"]>,
    volts: Float64Array,
    ticks: Int32Array,
  ): Promise<void> {
    const system = this.systemAt(resolution);
    const { from, to } = terminalsOf(system, { from: reference, to: node });
    const last = Math.max(1, Math.ceil(stop / resolution - 1e-6));
    const every = measure === "end" || measure === "mean" ? Math.round(step / resolution) : 1;
    const isLargest = measure === "end" || measure === "peak";
    const total = new Float64Array(count);
    const transient = new SampledTransient(system, excitation);
    try {
      for (let tick = 1; tick <= last; tick++) {
        await this.pause();
        transient.advance();
        if ((last - tick) % every !== 0) continue;
        const { noise } = transient;
        const weight = measure === "mean" ? every / last : (tick === last ? 0.5 : 1) / last;
        for (let probe = 0; probe < count; probe++) {
          const now = sign[probe] * (noiseAt(noise, to[probe]) - noiseAt(noise, from[probe]));
          if (isLargest && now <= total[probe]) continue;
          if (isLargest) total[probe] = now;
          else total[probe] += weight * (measure === "rms" ? now * (2 * volts[probe] + now) : now);
          ticks[probe] = tick;
        }
      }
    } finally {
      transient.release();
    }
    for (let probe = 0; probe < count; probe++) {
      volts[probe] = measure === "rms" ? Math.sqrt(volts[probe] ** 2 + total[probe]) : volts[probe] + total[probe];
    }
  }
}

export { Partition } from "@gridgate/netlist";
export {
  fitsDirect,
  hasRoom,
  LANES,
  lanesFor,
  passesPerSolve,
  simulatorBytes,
  threadsFor,
  widthFor,
} from "./capacity.ts";
export { dcCurrents, dcNoise, solveDc, unloadedVoltages } from "./dc.ts";
export { buildGrid, type Grid, netsOf } from "./grid.ts";
export { GridInTime } from "./grid-in-time.ts";
export { buildIterativeSystem, buildIterativeTimeSystem, sharpened } from "./iterative.ts";
export { memoryOf } from "./krylov/decay.ts";
export {
  type Horizon,
  type KrylovPlan,
  modelWork,
  nextPlan,
  numbersPerSolve,
  planKrylov,
  type Shortfall,
} from "./krylov/plan.ts";
export { meanOfSamples, meanOverTime, type Pulse, TAIL, TRIANGLE } from "./krylov/pulse.ts";
export { type Instant, PulseResponse } from "./krylov/pulse-response.ts";
export { type Demand, type Reduction, shortfallOf, withModels } from "./krylov/reduce.ts";
export type { ReducedModel } from "./krylov/reduced-model.ts";
export { type Loads, warnOfReversed } from "./loads.ts";
export { Neighbourhoods } from "./neighbours.ts";
export { FLOATING, type Net, type Nets } from "./nets.ts";
export { buildNetwork, FIXED, heldNodes, type Network, SHORT_OHMS } from "./network.ts";
export { type Patch, Patches, type Swings, swingsOf } from "./patches.ts";
export { type PinnedGrid, pinInductors } from "./pinned.ts";
export { COLD, Precedents, type SystemMaker } from "./precedents.ts";
export { railIn, terminalOf } from "./rail-names.ts";
export { asRefusal } from "./refusals.ts";
export { currentError, responseError, roundingOf, solveError } from "./residuals.ts";
export { type Rewiring, rewiringBetween } from "./rewiring.ts";
export { effectiveResistances, type Observation, type Sensitivities, sensitivities } from "./sensitivity.ts";
export { Simulator } from "./simulator.ts";
export {
  buildDcSystem,
  buildRlcNetwork,
  buildTimeSystem,
  type RlcNetwork,
  type System,
  type TimeSystem,
} from "./system.ts";
export { addCurrents, addGross, addLanes, noiseAt, readAcross, type Terminals, terminalsOf } from "./terminals.ts";
export { FixedSteps, fixedTimeScale, SampledTransient } from "./transient/fixed-steps.ts";
export type { Tolerances } from "./transient/gauge.ts";
export { type Measure, Meter, sampleOf, samplesIn } from "./transient/meter.ts";
export { type Excitation, type Start, startOf } from "./transient/start.ts";
export { breakpointStimulus, currentsAt, type Stimulus, stimulusOf } from "./transient/stimulus.ts";
export { type Piece, Transient, timeScaleFor } from "./transient/transient.ts";
export { estimateVoltage, type VoltageEstimate, type WalkOptions } from "./walks/estimate.ts";

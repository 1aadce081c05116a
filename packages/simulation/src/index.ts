export { Partition } from "@gridgate/netlist";
export { buildGrid, type Grid, netsOf } from "./grid/grid.ts";
export { warnOfReversed } from "./grid/loads.ts";
export { FLOATING, type Net, type Nets } from "./grid/nets.ts";
export { railIn, terminalOf } from "./grid/rail-names.ts";
export { SHORT_OHMS } from "./grid/shorts.ts";
export { memoryOf } from "./krylov/decay.ts";
export type { KrylovPlan, Shortfall } from "./krylov/plan.ts";
export { modelWork, nextPlan, numbersPerSolve, planKrylov, planOutputs } from "./krylov/plan.ts";
export { meanOfSamples, meanOverTime, type Pulse, TAIL, TRIANGLE } from "./krylov/pulse.ts";
export { type Instant, PulseResponse } from "./krylov/pulse-response.ts";
export { type Demand, type Reduction, shortfallOf, withModels } from "./krylov/reduce.ts";
export { reducedCostsOf } from "./krylov/reduced-costs.ts";
export type { ReducedModel } from "./krylov/reduced-model.ts";
export type { Source } from "./krylov/states.ts";
export { COLD, FactorCache, type SystemMaker } from "./reuse/factor-cache.ts";
export { type Rewiring, rewiringBetween } from "./reuse/rewiring.ts";
export { sideBySide } from "./reuse/side-by-side.ts";
export { Neighbourhoods } from "./screening/neighbours.ts";
export { type PairRanges, type Patch, Patches, pairRanges, patchBatches } from "./screening/patches.ts";
export type { Observation, Sensitivities } from "./sensitivity/sensitivity.ts";
export { effectiveResistances, sensitivities } from "./sensitivity/sensitivity.ts";
export {
  fitsDirect,
  hasRoom,
  LANES,
  lanesFor,
  passesPerSolve,
  simulatorBytes,
  threadsFor,
  widthFor,
} from "./system/capacity.ts";
export { dcCurrents, dcNoise, leakCurrents, solveDc, unloadedVoltages } from "./system/dc.ts";
export { buildIterativeSystem, buildIterativeTimeSystem, sharpened } from "./system/iterative.ts";
export { BranchList, buildNetwork, FIXED, heldNodes, type Network } from "./system/network.ts";
export { asRefusal } from "./system/refusals.ts";
export { currentError, responseError, roundingOf, solveError } from "./system/residuals.ts";
export { type Pause, Simulator } from "./system/simulator.ts";
export type { RlcNetwork, System, TimeSystem } from "./system/system.ts";
export { buildDcSystem, buildRlcNetwork, buildTimeSystem } from "./system/system.ts";
export type { Terminals } from "./system/terminals.ts";
export { addCurrents, addGross, addLanes, noiseAt, readAcross, selectPairs, terminalsOf } from "./system/terminals.ts";
export { GridInTime } from "./time/grid-in-time.ts";
export { type PinnedGrid, pinInductors } from "./time/pinned.ts";
export type { Tolerances } from "./transient/error-norm.ts";
export { FixedSteps, fixedTimeScale, SampledTransient } from "./transient/fixed-steps.ts";
export { Meter, sampleAcross, sampleOf, samplesIn } from "./transient/meter.ts";
export { replayCurrents } from "./transient/replay.ts";
export { type Excitation, type Start, startOf } from "./transient/start.ts";
export { breakpointStimulus, currentsAt, type Stimulus, stimulusOf } from "./transient/stimulus.ts";
export { type Piece, Transient, timeScaleFor } from "./transient/transient.ts";
export { estimateVoltage, type VoltageEstimate, type WalkOptions } from "./walks/estimate.ts";

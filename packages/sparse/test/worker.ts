import { parentPort, workerData } from "node:worker_threads";
import { Solver } from "../src/index.ts";
import { solveAll } from "./matrices.ts";

const { factor, vectors, mark, arrived, workers } = workerData;
Atomics.add(arrived, 0, 1);
while (Atomics.load(arrived, 0) < workers) Atomics.wait(arrived, 0, Atomics.load(arrived, 0), 1);

// Takes and returns memory while the other workers do, and checks that none of them writes to what this one holds.
const solver = new Solver(factor);
const held = [];
let intact = true;
for (let round = 0; round < 1000; round++) {
  const block = solver.block(4, 1 + ((round * 37) % 900));
  intact &&= block.data.every((value) => value === 0);
  block.data.fill(mark);
  held.push(block);
  if (round % 3 > 0) solver.release(...held.splice(round % held.length, 1));
}
const solutions = solveAll(factor, vectors);
intact &&= held.every((block) => block.data.every((value) => value === mark));
parentPort?.postMessage({ intact, solutions });

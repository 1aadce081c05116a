// Run as a child process, so that a test can cap the heap.
import { InputError, readCircuit } from "../src/index.ts";

const codes = await readCircuit([process.argv[2]]).then(
  () => [],
  (error) => {
    if (error instanceof InputError) return error.diagnostics.map(({ code }) => code);
    throw error;
  },
);
console.log(JSON.stringify({ codes, residentMiB: process.memoryUsage.rss() / 2 ** 20 }));

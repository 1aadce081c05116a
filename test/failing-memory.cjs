// Preloaded, it makes memory run out in the way that TEST_FAULT names, on the threads that TEST_THREAD names.
const fs = require("node:fs");
const threads = require("node:worker_threads");

const FAULTS = {
  // The solver's heap seems to end in a chunk of 4 GiB.
  "full-solver"() {
    const { load } = Atomics;
    Atomics.load = (words, at) => load(words, at) || (words.length > 1024 ? 2 ** 26 : 0);
  },
  "no-growth"() {
    const { grow } = WebAssembly.Memory.prototype;
    WebAssembly.Memory.prototype.grow = function (pages) {
      return grow.call(this, pages > 0 ? 65536 : 0);
    };
  },
  "no-array"() {
    globalThis.Float64Array = new Proxy(Float64Array, {
      construct: (Real, args) => (args[0] > 100 ? new ArrayBuffer(2 ** 50) : new Real(...args)),
    });
  },
  "no-report"() {
    fs.renameSync = () => new Float64Array(2 ** 60);
  },
  "full-heap"() {
    threads.parentPort.once("message", () => {
      for (const hoard = []; ; ) hoard.push(new Array(1000).fill(0.5));
    });
  },
};

if (process.env.TEST_THREAD === (threads.isMainThread ? "main" : "worker")) FAULTS[process.env.TEST_FAULT]();

threads.Worker = class extends threads.Worker {
  constructor(file, options) {
    super(file, { ...options, resourceLimits: { maxOldGenerationSizeMb: 48 } });
  }
};
require("node:module").syncBuiltinESMExports();

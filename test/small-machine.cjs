// Preloaded, it shows a process a machine with TEST_MIB of memory, no swap and no cgroup. It tells of each worker.
const fs = require("node:fs");

const files = {
  "/proc/meminfo": `MemTotal: ${1024 * Number(process.env.TEST_MIB)} kB\nSwapTotal: 0 kB\n`,
  "/proc/self/cgroup": "",
};
const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => files[path] ?? readFileSync(path, ...rest);

const threads = require("node:worker_threads");
threads.Worker = class extends threads.Worker {
  constructor(...args) {
    super(...args);
    console.error("A worker started.");
  }
};
require("node:module").syncBuiltinESMExports();

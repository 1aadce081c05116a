// Preloaded, it shows a process a machine with TEST_MIB of memory, no swap and no cgroup.
const fs = require("node:fs");

const files = {
  "/proc/meminfo": `MemTotal: ${1024 * Number(process.env.TEST_MIB)} kB\nSwapTotal: 0 kB\n`,
  "/proc/self/cgroup": "",
};
const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => files[path] ?? readFileSync(path, ...rest);
require("node:module").syncBuiltinESMExports();

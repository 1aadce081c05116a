import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { IS_FULL } from "../../../test/reference/depth.ts";
import { allocationFailure, circuitCounts, machineMemory, processBytes, readCircuit } from "../src/index.ts";
import { errors, folderOf } from "./helpers.ts";

const MIB = 2 ** 20;
const GIB = 2 ** 30;

describe("the memory that there is", () => {
  const MACHINE = { "/proc/meminfo": "MemTotal:  8388608 kB\nMemFree: 1 kB\nSwapTotal:  2097152 kB\n" };
  const job = (files: Record<string, number | string>): Record<string, string> => ({
    "/proc/self/cgroup": "0::/slurm/job\n",
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`/sys/fs/cgroup/${name}`, `${text}\n`])),
  });
  const first = (folder: string, ram: number, both: number): Record<string, string> => ({
    "/proc/self/cgroup": "5:cpu:/\n4:memory:/docker/a\n0::/\n",
    [`/sys/fs/cgroup/memory${folder}/memory.stat`]: `hierarchical_memory_limit ${ram}\nhierarchical_memsw_limit ${both}\n`,
  });

  test.each([
    ["RAM and swap", {}, 10],
    ["a soft limit", job({ "slurm/job/memory.high": GIB, "slurm/job/memory.max": "max" }), 10],
    ["a hard limit that may swap", job({ "slurm/job/memory.max": GIB }), 3],
    ["a parent's limits", job({ "slurm/memory.max": GIB, "slurm/job/memory.max": 4 * GIB, "memory.swap.max": 0 }), 1],
    ["a group outside the mount", { ...job({ "memory.max": GIB }), "/proc/self/cgroup": "0::/../other\n" }, 10],
    ["version 1, unlimited", first("/docker/a", 2 ** 63, 2 ** 63), 10],
    ["version 1, in a container", first("", GIB, 2 * GIB), 2],
    ["another system", { "/proc/meminfo": "" }, Infinity],
  ])("with %s", (_, files, gib) => {
    const all: Record<string, string> = { ...MACHINE, ...files };
    expect(machineMemory((path) => all[path] ?? "")).toEqual({ bytes: gib * GIB, confined: gib < 10 });
  });
});

const repeated = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("");
const chain = (count: number, from = 0): string =>
  repeated(count, (index) => `R${from + index} node_${from + index} node_${from + index + 1} 1.5\n`);
const CHAIN = chain(240_000);
const START = `* grid\n${chain(70_000, 1e6)}`;
const POINTS = repeated(100, (index) => `+ ${repeated(10, (point) => `${10 * index + point}n 1m `)}\n`);
const WAVES = repeated(750, (index) => `I${index} a 0 pwl(\n${POINTS}+ )\n`);

/** Reads `top.sp` on a machine of this size, and says how much of the text it got through. */
function reader(files: Record<string, string | Buffer>) {
  const base = folderOf(files);
  const progress = { bytes: 0 };
  const onProgress = (bytes: number): void => {
    progress.bytes = bytes;
  };
  const read = (bytes: number) =>
    readCircuit([join(base, "top.sp")], { base, onProgress, memory: { bytes, confined: true } });
  return { read, progress };
}

describe("a netlist that cannot fit is refused from its first megabytes, with no more than its true need", () => {
  const parts = Object.fromEntries([0, 1, 2, 3, 4, 5].map((part) => [`${part}.sp`, chain(40_000, 40_000 * part)]));
  const TILE = `.subckt tile a\n${chain(500)}.ends\n.subckt row a\n${repeated(20, (at) => `X${at} a tile\n`)}.ends\n`;
  test.each([
    ["flat", { "top.sp": `* grid\n${CHAIN}` }, 3 * MIB],
    ["gzipped", { "top.sp": gzipSync(`* grid\n${CHAIN}`, { level: 1 }) }, MIB],
    ["in many includes", { "top.sp": `* grid\n${repeated(6, (part) => `.include ${part}.sp\n`)}`, ...parts }, 3 * MIB],
    ["of waveforms", { "top.sp": `* grid\n${WAVES}` }, 3 * MIB],
    ["of subcircuits", { "top.sp": `* grid\n${TILE}${repeated(20, (at) => `X${at} a row\n`)}` }, MIB],
  ])("%s", async (_, files, most) => {
    const { read, progress } = reader(files);
    const need = processBytes(circuitCounts(await read(Infinity)));
    const [problem] = await errors(() => read(26 * MIB));
    expect(problem).toMatchObject({ code: "out-of-memory", file: "top.sp", hint: expect.stringContaining("Raise") });
    const stated = Number(/at least (\d+) MiB .* is limited to 26 MiB/.exec(problem.message)?.[1]) * MIB;
    expect(stated).toBeLessThanOrEqual(need);
    expect(stated).toBeGreaterThan(0.85 * need);
    expect(progress.bytes).toBeLessThan(most);
  });

  test("or from where its elements begin", async () => {
    const { read } = reader({ "top.sp": `${"* a comment\n".repeat(400_000)}${CHAIN}` });
    expect(await errors(() => read(26 * MIB))).toMatchObject([{ code: "out-of-memory" }]);
  });
});

test.runIf(IS_FULL).each([
  ["comments", CHAIN.replaceAll("R", "* R"), 0],
  ["a library's other section", `.lib slow\n${CHAIN}  .ENDL\n`, 0],
  ["a control block", `.control\n${CHAIN}.endc\n`, 0],
  ["a subcircuit that nothing calls", `.subckt spare a\n${CHAIN}.ends\n`, CHAIN.length],
  ["parallel resistors", "Ra_long_name node_1000000 node_1000001 1.5\n".repeat(200_000), 0],
  ["waveforms", WAVES, 0],
])("a netlist that just fits is read, though its start is denser than its rest of %s", async (_, rest, textBytes) => {
  const { read } = reader({ "top.sp": START + rest });
  const counts = circuitCounts(await read(Infinity));
  expect(circuitCounts(await read(processBytes({ ...counts, textBytes })))).toEqual(counts);
});

test("only a lack of memory counts as an allocation failure", () => {
  const thrownBy = (action: () => unknown): unknown => {
    try {
      return action();
    } catch (error) {
      return error;
    }
  };
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
  const lacks = [() => new ArrayBuffer(2 ** 50), () => new Float64Array(2 ** 60), () => memory.grow(1)];
  for (const action of lacks) expect(allocationFailure(thrownBy(action))?.code).toBe("out-of-memory");
  const bugs = [() => new Float64Array(-1), () => new Float64Array(new ArrayBuffer(8), 0, 2)];
  for (const action of bugs) expect(allocationFailure(thrownBy(action))).toBeUndefined();
});

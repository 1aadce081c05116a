import type { Problem } from "../diagnostic.ts";
import { GIB, MIB } from "../limits.ts";
import { addressSpace, type Memory, machineMemory } from "./machine.ts";

const OR_DIVIDE = "Or check each net, or each part of the chip, as a grid of its own.";

const FAILURE_CODES = ["ERR_MEMORY_ALLOCATION_FAILED", "Z_MEM_ERROR", "ENOMEM"];
/** V8's and Emscripten's messages. An invalid array length of under ten digits is a bug, not a lack of memory. */
const FAILURE_MESSAGES = [
  /^Array buffer allocation failed/,
  /^Invalid typed array length: (\d{10}|\d[.\d]*e\+)/,
  /WebAssembly\.[\w.]+\(\): (could not allocate memory|Out of memory|Unable to grow|Maximum memory size exceeded)/,
  /^Data cannot be cloned, out of memory/,
  /^Aborted\((OOM|Cannot enlarge memory)/,
];

export interface Need {
  /** A lower bound. */
  readonly least: number;
  /** What a grid of the same counts takes as a rule. */
  readonly usual: number;
  /** What needs the memory, as the start of a sentence, such as "The grid". */
  readonly subject: string;
}

export function tooLittleMemory({ least, usual, subject }: Need, { bytes, confined }: Memory): Problem {
  const [needed, had] =
    size(least) === size(bytes) ? [mebibytes(least, 1), mebibytes(bytes, 1)] : [size(least), size(bytes)];
  const supply = confined ? `this container or job is limited to ${had}` : `this machine has ${had}`;
  const more =
    usual > 1.1 * least
      ? `: a grid of this size usually takes about ${size(usual)}`
      : ": the peak is often half as much again";
  return {
    code: "out-of-memory",
    message: `${subject} needs at least ${needed} of memory, and ${supply}, swap included.`,
    hint: `${confined ? "Raise the limit" : "Use a machine with more memory"}${more}. ${OR_DIVIDE}`,
  };
}

/** The problem that `error` stands for, if it says that memory could not be had. */
export function allocationFailure(error: unknown): Problem | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (code === "ERR_WORKER_OUT_OF_MEMORY") {
    return {
      code: "out-of-memory",
      message: `A worker thread ran out of JavaScript heap, with ${size(process.memoryUsage.rss())} of memory in use.`,
      hint: `Use a machine with more memory, or raise --max-old-space-size in NODE_OPTIONS. ${OR_DIVIDE}`,
    };
  }
  return FAILURE_CODES.includes(code) || FAILURE_MESSAGES.some((words) => words.test(message))
    ? memoryDenied()
    : undefined;
}

/** The system would not give more memory. `wanted` is how much the solver needed, if that is known. */
export function memoryDenied(wanted = 0): Problem {
  const { bytes } = machineMemory();
  const space = addressSpace();
  const request = wanted < MIB ? "more memory" : `the solver ${size(wanted)} of memory`;
  const use = `${size(process.memoryUsage.rss())}${bytes < Infinity ? ` of ${size(bytes)}` : ""}`;
  const cure =
    space < Infinity
      ? `Lift the limit of ${size(space)} that ulimit -v or -d sets: each factor reserves 10 GiB of addresses, mostly unused.`
      : `Use a machine with more memory, or fewer --jobs. ${OR_DIVIDE}`;
  return { code: "out-of-memory", message: `The system refused ${request}, with ${use} in use.`, hint: cure };
}

/** Rounded down, so that "at least" stays true. */
function size(bytes: number): string {
  return bytes < GIB ? mebibytes(bytes, 0) : `${(Math.floor((10 * bytes) / GIB) / 10).toFixed(1)} GiB`;
}

function mebibytes(bytes: number, decimals: number): string {
  return `${(Math.floor((10 ** decimals * bytes) / MIB) / 10 ** decimals).toLocaleString("en-US")} MiB`;
}

// How much memory this process can have at the very most. `process.constrainedMemory()` will not do: it gives the lower
// of a cgroup's hard and soft limits, though a process may pass the soft one, and it leaves out swap.
import { readFileSync } from "node:fs";
import { posix } from "node:path";

const CGROUPS = "/sys/fs/cgroup";

export interface Memory {
  /** RAM and swap together. Infinite where that is unknown, as on macOS and Windows, whose swap grows on demand. */
  readonly bytes: number;
  /** Whether a cgroup allows less than the machine has. */
  readonly confined: boolean;
}

/** The text of one of the system's files, which is empty if there is none. */
export type SystemFiles = (path: string) => string;

interface CgroupLimits {
  readonly ram: number;
  readonly swap: number;
  readonly both: number;
}

export function machineMemory(read: SystemFiles = systemFile): Memory {
  const info = read("/proc/meminfo");
  const [ram, swap] = [/^MemTotal:\s*(\d+)/m, /^SwapTotal:\s*(\d+)/m].map((line) => 1024 * limitIn(info, line));
  const cgroup = cgroupLimits(read);
  const bytes = Math.min(cgroup.both, Math.min(ram, cgroup.ram) + Math.min(swap, cgroup.swap));
  return { bytes, confined: bytes < ram + swap };
}

/** What `ulimit -v` or `ulimit -d` allows, in bytes. They count memory that is reserved and never used. */
export function addressSpace(): number {
  const limits = systemFile("/proc/self/limits");
  return Math.min(limitIn(limits, /^Max address space\s+(\d+)/m), limitIn(limits, /^Max data size\s+(\d+)/m));
}

function cgroupLimits(read: SystemFiles): CgroupLimits {
  const groups = read("/proc/self/cgroup");
  const first = /^\d+:(?:[^:\n]*,)?memory(?:,[^:\n]*)?:(\/.*)$/m.exec(groups)?.[1];
  if (first !== undefined) {
    // A container may see its own group at the root of the mount, under whatever name the host has for it.
    const stat = read(`${CGROUPS}/memory${first}/memory.stat`) || read(`${CGROUPS}/memory/memory.stat`);
    const ram = limitIn(stat, /^hierarchical_memory_limit (\d+)/m);
    return { ram, swap: Infinity, both: limitIn(stat, /^hierarchical_memsw_limit (\d+)/m) };
  }
  const folders = ancestry(/^0::(\/.*)$/m.exec(groups)?.[1]);
  const tightest = (name: string): number =>
    Math.min(...folders.map((folder) => limitIn(read(posix.join(CGROUPS, folder, name)), /^(\d+)/)));
  return { ram: tightest("memory.max"), swap: tightest("memory.swap.max"), both: Infinity };
}

/** A group and those above it. One that starts with `/..` lies outside what is mounted. */
function ancestry(group: string | undefined): string[] {
  if (group === undefined || group.startsWith("/..")) return [];
  return group === "/" ? [group] : [group, ...ancestry(posix.dirname(group))];
}

function limitIn(text: string, pattern: RegExp): number {
  return Number(pattern.exec(text)?.[1] ?? Infinity);
}

function systemFile(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

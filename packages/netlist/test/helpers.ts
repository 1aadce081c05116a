import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { InputError, nameAt, parseCircuit, readCircuit, sampleWaveforms, writeElements } from "../src/index.ts";

export const KINDS = ["resistors", "capacitors", "inductors", "couplings", "voltageSources", "currentSources"];

export const parse = (...lines) => parseCircuit(["* test", ...lines].join("\n"));

export const allNames = (names) => Array.from({ length: names.count }, (_, index) => nameAt(names, index));

/** Every element as `name a b value`. */
export function cards(circuit) {
  return KINDS.flatMap((kind) => {
    const { names, a, b, value } = circuit[kind];
    const ends = kind === "couplings" ? circuit.inductors.names : circuit.nodes;
    return allNames(names).map(
      (name, at) => `${name} ${nameAt(ends, a[at])} ${nameAt(ends, b[at])} ${Number(value[at].toPrecision(12))}`,
    );
  });
}

export const codes = (circuit) => circuit.diagnostics.map(({ code }) => code);

export const written = (circuit) => Buffer.concat([...writeElements(circuit, KINDS)]).toString();

export function sample(waveforms, time) {
  const out = new Float64Array(waveforms.count);
  sampleWaveforms(waveforms, time, out);
  return [...out];
}

/** The diagnostics of the `InputError` that `action` must throw. */
export async function errors(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics;
    throw error;
  }
  throw new Error("The input was accepted.");
}

/** A temporary folder that holds the files and is removed after the test. */
export function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), "gridgate-netlist-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Reads the first of the files, or those named. */
export function read(files, paths = Object.keys(files).slice(0, 1), options = {}) {
  const base = folderOf(files);
  return readCircuit(
    paths.map((path) => join(base, path)),
    { base, ...options },
  );
}

export const hasNgspice = spawnSync("ngspice", ["--version"]).status === 0;

/** Runs control commands on a deck, and returns the `name = value` lines that they print. */
export function ngspice(deck, commands) {
  const control = [".control", "set numdgt=12", ...commands, "quit", ".endc", ".end", ""];
  const cwd = folderOf({ "deck.sp": ["* test", deck, ...control].join("\n") });
  const { stdout, stderr } = spawnSync("ngspice", ["-b", "deck.sp"], { cwd, encoding: "utf8", maxBuffer: 1 << 26 });
  if (/error|singular/i.test(stdout + stderr)) throw new Error(stdout + stderr);
  return new Map([...stdout.matchAll(/^(\S+) += +(\S+)/gm)].map(([, name, value]) => [name, Number(value)]));
}

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, parseCircuit, readCircuit, readText, waveformCorners, waveformRange } from "../src/index.ts";
import { folderOf, KINDS, sample, written } from "./helpers.ts";

const RUNS = Number(process.env.FUZZ_RUNS ?? 3000);
const DECK = `title
.param r=2 k='r/8'
.func f(x) {x*2}
.global vdd
.model metal r tc1=1m
V1 vdd 0 DC 1 AC 1
R1 vdd a metal R=1k m=2 ; note
L1 a b 1n
L2 b c {f(r)*1n}
K1 L1 L2 k
* Sink for u/VDD
I1 c 0 pulse(0, 1m, 0, 1n, 1n, 1n, 5n)
I2 c 0 pwl(0 0 1n 1
+ 2n 0) r=0
I3 c 0 sin(0 1 1g)
I4 c 0 exp(0 1 1n 1n 2n 1n)
X1 a c cell r=3
.subckt cell p q r=1
*|I (u:p u p I 0 1 2)
C1 p q 'r > 1 ? 1p : 2p'
.ends
.tran 1p 1n
.print tran v(a)
.end
`;
const PIECES = [
  ..."(){}'\"=,;$*+-./\\ \t\r\n0eµ\0",
  ...["\n+", "\n.", "1e308", "1e-320", "-1", " m=", " dc ", "gnd", ".end", ".ends", ".subckt s", ".lib a", ".endl"],
  ...["constructor", "__proto__", "\nX2 a ", "\n*|GROUND_NET ", "\n.control\n", "\ud800", " \\\n"],
];

const edit = fc.record({
  at: fc.noBias(fc.nat(DECK.length)),
  cut: fc.nat(6),
  insert: fc.oneof(fc.constant(""), fc.constantFrom(...PIECES), fc.constantFrom(...DECK.split(/(?=\s)/))),
});
const mutated = fc
  .array(edit, { minLength: 1, maxLength: 4 })
  .map((edits) => edits.reduce((text, { at, cut, insert }) => text.slice(0, at) + insert + text.slice(at + cut), DECK));

function onlyInputErrors(error) {
  if (!(error instanceof InputError)) throw error;
  for (const { code, message } of error.diagnostics) expect(`${code} ${message}`).toMatch(/^[a-z-]+ \S[^\n]*$/);
}

function checkSound(circuit) {
  for (const kind of KINDS) {
    const { a, b, value, names, count } = circuit[kind];
    const ends = kind === "couplings" ? circuit.inductors.count : circuit.nodes.count;
    expect(names.count).toBe(count);
    expect([...a, ...b].every((end) => end >= 0 && end < ends) && value.every(Number.isFinite)).toBe(true);
  }
  expect(circuit.currentSources.instances.count).toBe(circuit.currentSources.count);
  expect(sample(circuit.waveforms, 1.5e-9).some(Number.isNaN)).toBe(false);
  for (let index = 0; index < circuit.waveforms.count; index++) {
    const { min, max } = waveformRange(circuit.waveforms, index);
    expect(min).toBeLessThanOrEqual(max);
    let visits = 0;
    waveformCorners(circuit.waveforms, index, 1e-8, () => ++visits > 100);
  }
  const again = parseCircuit(`* again\n${written(circuit)}.tran 1p 1n`);
  expect([...again.currentSources.value]).toEqual([...circuit.currentSources.value].map((value) => value + 0));
}

test("an edited deck is refused with an InputError, or read into a sound circuit", () => {
  checkSound(parseCircuit(DECK));
  fc.assert(
    fc.property(mutated, (text) => {
      let circuit = null;
      try {
        circuit = parseCircuit(text);
      } catch (error) {
        onlyInputErrors(error);
      }
      if (circuit) checkSound(circuit);
    }),
    { seed: 1, numRuns: RUNS },
  );
});

test("damaged files raise only InputError", async () => {
  const path = join(folderOf({}), "deck.sp");
  const saved = fc.constantFrom(Buffer.from(DECK), gzipSync(DECK), Buffer.from(`\ufeff${DECK}`, "utf16le"));
  const flips = fc.array(fc.tuple(fc.nat(2000), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(saved, flips, fc.nat(2000), async (content, changes, length) => {
      const bytes = Buffer.from(content.subarray(0, length));
      for (const [at, byte] of changes) bytes[at % (bytes.length + 1)] = byte;
      writeFileSync(path, bytes);
      await readCircuit([path]).catch(onlyInputErrors);
      await (async () => readText(path))().catch(onlyInputErrors);
    }),
    { seed: 1, numRuns: RUNS / 10 },
  );
});

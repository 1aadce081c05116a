import { key, listOf, MAPPING, optional, paths, text, withUnit } from "@gridgate/inputs";
import * as z from "zod/mini";
import type { Section } from "../../config/section.ts";

const EXCLUSION = 'a list of two or more patterns, such as ["alu/*", "fpu/*"]';

const schema = z.strictObject(
  {
    liberty: key("Liberty files of one process and temperature, at two or more voltages.", paths()),
    design: optional("The logic, as structural Verilog or as a .bench file.", text("a path")),
    paths: optional("In place of design: OpenSTA's report_checks, in text or JSON.", text("a path")),
    taps: optional("A CSV file of instance, supply and ground nodes. Default: the netlist's sinks.", text("a path")),
    slew: optional(
      "The slew of the design's inputs and clock: 50ps. Default: none.",
      withUnit("s", "a time such as 50ps"),
    ),
    load: optional("The load on each output: 5fF. Default: none.", withUnit("F", "a capacitance such as 5fF")),
    switching: optional(
      "Whether a gate draws current only while it can switch. Needs a window.",
      z.boolean("true or false"),
    ),
    exclusive: optional(
      "Lists of patterns on loads. In each list, the loads of at most one pattern carry current.",
      listOf(z.array(text(EXCLUSION), EXCLUSION).check(z.minLength(2, EXCLUSION)), "list"),
    ),
  },
  MAPPING,
);

export type TimingSettings = z.output<typeof schema>;

export const TIMING_SECTION: Section<TimingSettings> = {
  key: "timing",
  help: "The logic, and its libraries.",
  schema,
  needs: 'Add "timing", with liberty and design or paths.',
};

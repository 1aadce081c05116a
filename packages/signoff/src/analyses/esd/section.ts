import { key, listOf, MAPPING, patterns, positive, quantity } from "@gridgate/inputs";
import * as z from "zod/mini";
import type { Section } from "../../config/section.ts";

const clamp = z.strictObject(
  {
    nodes: key("A glob, or a list of them, on node names. Each of the nodes has one such clamp.", patterns()),
    voltage: key(
      "The voltage that the clamp holds when it is on: 1.2V.",
      quantity("V", "a voltage such as 1.2V", ({ value, relative }) => (relative ? undefined : value)),
    ),
    resistance: key(
      "Its resistance when it is on, in ohms.",
      quantity("ohm", "a resistance above zero, such as 0.5 or 500mohm", positive),
    ),
  },
  MAPPING,
);

const schema = z.strictObject(
  {
    current: key("The discharge's peak current: 5A.", quantity("A", "a current above zero, such as 5A", positive)),
    clamps: key("The clamps, all of them on. Later rules override earlier ones.", listOf(clamp, "clamp")),
  },
  MAPPING,
);

export type EsdSettings = z.output<typeof schema>;

export const ESD_SECTION: Section<EsdSettings> = {
  key: "esd",
  help: "The discharge, and the clamps that carry it.",
  schema,
  needs: 'Add "esd", with current and clamps.',
};

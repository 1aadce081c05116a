import type * as z from "zod/mini";

/** A key of a check that holds the settings of some analyses, and only theirs. */
export interface Section<Settings = unknown> {
  readonly key: string;
  /** Describes the key for editors. */
  readonly help: string;
  readonly schema: z.ZodMiniType<Settings>;
  /** What a check that lacks it is told to add. */
  readonly needs: string;
}

/** The settings of a check whose analysis takes the section. A config without them has been refused. */
export function settingsOf<Settings>(check: object, { key }: Section<Settings>): Settings {
  return (check as Record<string, Settings>)[key];
}

import { defineConfig } from "vitest/config";

/** These replace modules, or add to a table, so each needs modules of its own. The others share theirs. */
const ISOLATED = ["baseline-carry", "factor-cache", "quick-bounds", "registering", "residuals"].map(
  (name) => `${name}.test.ts`,
);

const limits = { testTimeout: 300_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    root: import.meta.dirname,
    globalSetup: "./global-setup.ts",
    maxWorkers: "100%",
    projects: [
      { test: { ...limits, name: "shared", include: ["*.test.ts"], exclude: ISOLATED, isolate: false } },
      { test: { ...limits, name: "isolated", include: ISOLATED } },
    ],
  },
});

// The HTML report's script loads this package too, so it must not need Node.

export * from "./metrics.ts";
export * from "./pace.ts";
export * from "./release.ts";
export * from "./result.ts";
export * from "./run.ts";
export * from "./subjects.ts";
export * from "./units.ts";
export * from "./verdict.ts";

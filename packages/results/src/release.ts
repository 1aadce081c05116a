/** Set by the bundler. */
declare const GRIDGATE_VERSION: string | undefined;

export const RELEASE: string = typeof GRIDGATE_VERSION === "string" ? GRIDGATE_VERSION : "unbundled";

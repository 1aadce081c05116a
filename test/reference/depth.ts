/** Whether to run the slow tests and every seed, as `npm run test:full` and CI do. */
export const IS_FULL = Boolean(process.env.GRIDGATE_FULL);

/** What the number of seeds is multiplied by. GRIDGATE_RUNS sets it, for a longer search. */
export const SEED_SHARE = Number(process.env.GRIDGATE_RUNS ?? (IS_FULL ? 1 : 1 / 3));

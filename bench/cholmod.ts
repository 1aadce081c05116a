import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { SymmetricMatrix } from "@gridgate/sparse";

/** One run of the driver. Times are CPU seconds. */
export interface SolverRun {
  /** The nonzeros of L, with its diagonal. */
  entries: number;
  /** Ordering, symbolic analysis and factorisation. */
  factorSeconds: number;
  /** For a right-hand side of ones: |A x - b| / (|A| |x| + |b|) in the infinity norm. */
  residual: number;
  /** The time per right-hand side, for each block width tried. */
  solves: { width: number; seconds: number }[];
}

/** OpenBLAS can mistake a processor newer than itself for an old one, so its fast x86 kernels are also forced. */
const CORE_TYPES = process.arch === "x64" ? [undefined, "Haswell", "SkylakeX"] : [undefined];
const RESIDUAL_LIMIT = 1e-10;

/** Runs CHOLMOD on one thread with each set of OpenBLAS kernels that works on this processor. `once` times one lane only. */
export function runCholmod(matrix: SymmetricMatrix, scratchDir: string, repeats: number, once?: "once"): SolverRun[] {
  mkdirSync(scratchDir, { recursive: true });
  const driver = join(scratchDir, "cholmod");
  const source = fileURLToPath(new URL("./cholmod.c", import.meta.url));
  execFileSync("cc", ["-O2", "-I/usr/include/suitesparse", source, "-o", driver, "-lcholmod", "-lm"]);
  const matrixFile = join(scratchDir, "cholmod-matrix.bin");
  writeFileSync(matrixFile, encode(matrix));

  const { OPENBLAS_L2_SIZE: _, ...inherited } = process.env;
  const outcomes = CORE_TYPES.map((coreType) =>
    spawnSync(driver, [matrixFile, String(repeats), ...(once ? [once] : [])], {
      encoding: "utf8",
      env: { ...inherited, OPENBLAS_CORETYPE: coreType, OPENBLAS_NUM_THREADS: "1", OMP_THREAD_LIMIT: "1" },
    }),
  );
  rmSync(matrixFile);
  const runs = outcomes
    .filter(({ status, stdout }) => status === 0 && !/nan|inf/.test(stdout))
    .map(({ stdout }): SolverRun => JSON.parse(stdout))
    .filter(({ residual }) => residual < RESIDUAL_LIMIT);
  if (runs.length === 0) throw new Error(`CHOLMOD gave no accurate solution. ${outcomes[0].stderr}`);
  return runs;
}

/** The format that `cholmod.c` reads. */
function encode({ size, diagonal, offDiagonal }: SymmetricMatrix): Buffer {
  const count = size + offDiagonal.count;
  const rows = Int32Array.from({ length: count }, (_, entry) => entry);
  const columns = rows.slice();
  const values = new Float64Array(count);
  values.set(diagonal.subarray(0, size));
  for (let entry = 0; entry < offDiagonal.count; entry++) {
    rows[size + entry] = Math.max(offDiagonal.row[entry], offDiagonal.column[entry]);
    columns[size + entry] = Math.min(offDiagonal.row[entry], offDiagonal.column[entry]);
    values[size + entry] = offDiagonal.value[entry];
  }
  return Buffer.concat([Int32Array.of(size, count), rows, columns, values].map((array) => Buffer.from(array.buffer)));
}

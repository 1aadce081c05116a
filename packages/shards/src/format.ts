import * as z from "zod/mini";

export const COLUMN_TYPES = { u8: Uint8Array, i32: Int32Array, u32: Uint32Array, f64: Float64Array } as const;

export type ColumnType = keyof typeof COLUMN_TYPES;

/** Where an array lies among the bytes that follow the JSON. A merge reads only those that it needs. */
export interface Column<Type extends ColumnType = ColumnType> {
  readonly type: Type;
  readonly offset: number;
  readonly length: number;
}

/** The same data with arrays in place of its columns. */
export type Loaded<Data> =
  Data extends Column<infer Type>
    ? (typeof COLUMN_TYPES)[Type]["prototype"]
    : Data extends object
      ? { readonly [Key in keyof Data]: Loaded<Data[Key]> }
      : Data;

export type Load = <Data>(data: Data) => Loaded<Data>;

const whole = z.int().check(z.nonnegative());
const positive = z.int().check(z.positive());

function column<Type extends ColumnType>(type: Type): z.ZodMiniType<Column<Type>> {
  return z.object({ type: z.literal(type), offset: whole, length: whole }) as z.ZodMiniType as z.ZodMiniType<
    Column<Type>
  >;
}

const diagnostics = z.array(
  z.object({
    severity: z.enum(["error", "warning", "note"]),
    code: z.string(),
    message: z.string(),
    hint: z.optional(z.string()),
    file: z.optional(z.string()),
    line: z.optional(z.number()),
    excerpt: z.optional(z.string()),
    count: z.optional(z.number()),
  }),
);

const witness = z.object({
  claim: whole,
  volts: z.number(),
  drivers: z.optional(z.array(z.object({ kind: z.enum(["group", "load"]), name: z.string(), volts: z.number() }))),
  timing: z.optional(
    z.object({
      step: z.number(),
      stop: z.number(),
      resolution: z.number(),
      measure: z.enum(["end", "mean", "peak", "average", "rms"]),
      initial: z.optional(z.literal(true)),
      noise: column("f64"),
    }),
  ),
  loads: z.object({ a: column("i32"), b: column("i32"), value: column("f64"), waveform: column("i32") }),
  supplyWaveform: column("i32"),
  waveforms: z.optional(z.object({ kinds: column("u8"), starts: column("u32"), data: column("f64") })),
});

const timing = z.object({
  nominal: z.number(),
  allLow: z.number(),
  loss: z.number(),
  mismatch: z.number(),
  path: z.array(
    z.object({
      pin: z.string(),
      cell: z.string(),
      edge: z.enum(["rise", "fall"]),
      volts: z.number(),
      nominal: z.number(),
      delay: z.number(),
    }),
  ),
  loads: z.array(
    z.object({ name: z.string(), instance: z.optional(z.string()), amperes: z.number(), seconds: z.number() }),
  ),
});

const share = z.object({
  claimsHash: z.optional(z.string()),
  scope: z.optional(column("i32")),
  claims: column("i32"),
  lower: column("f64"),
  upper: column("f64"),
  solved: z.optional(column("u8")),
  risk: z.optional(z.number().check(z.nonnegative())),
  witnesses: z.array(witness),
  waves: z.optional(
    z.object({ time: column("f64"), nodes: z.array(z.object({ name: z.string(), volts: column("f64") })) }),
  ),
  timing: z.optional(timing),
  diagnostics,
});

const check = z
  .object({
    grid: z.string(),
    check: z.string(),
    netlist: z.optional(z.string()),
    settings: z.string(),
    stopped: z.optional(z.enum(["timeout", "interrupt"])),
    errors: z.optional(diagnostics),
    share: z.optional(share),
  })
  .check(z.refine((record) => record.share === undefined || record.netlist !== undefined));

/** What every version of the format has, so that any release can say where a shard came from. */
export const originSchema = z.object({
  gridgate: z.string(),
  shard: z.object({ index: positive, count: positive }).check(z.refine(({ index, count }) => index <= count)),
});

/** The JSON of a shard file, as docs/shards.md describes it. */
export const shardSchema = z.extend(originSchema, { boundsTimeError: z.optional(z.boolean()), checks: z.array(check) });

export type ShardContent = z.output<typeof shardSchema>;
export type ShardCheck = z.output<typeof check>;
export type Share = z.output<typeof share>;
export type StoredWitness = z.output<typeof witness>;

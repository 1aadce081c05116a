import { type Names, nameAt } from "@gridgate/netlist";
import type { BracketTable, MetricRule, NetSummary, NodeVerdict } from "@gridgate/results";
import { inverted, METRICS, RULES, rowVerdict, verdictOf } from "@gridgate/results";
import { ByteBuffer } from "./byte-buffer.ts";
import { csvField, isPlainField } from "./csv.ts";

export const BRACKETS_HEADER = "node,net,metric,lower,upper,limit,verdict";

const COMMA = 0x2c;
const NANO = 1e9;
const MAX_ROUNDED_VOLTS = 9;

const ENDINGS: Record<NodeVerdict, Uint8Array> = {
  pass: Buffer.from(",pass\n"),
  waived: Buffer.from(",waived\n"),
  fail: Buffer.from(",fail\n"),
  undecided: Buffer.from(",undecided\n"),
};

/** `<grid>.<check>.csv`, in chunks that are each valid until the next. */
export function* bracketsCsv(table: BracketTable, names: Names, nets: readonly NetSummary[]): Generator<Uint8Array> {
  const netNames = ["", ...nets.map((net) => csvField(net.name))];
  const labels = netNames.map((net) => METRICS.map((metric) => Buffer.from(`,${net},${metric},`)));
  const out = new ByteBuffer();
  out.text(`${BRACKETS_HEADER}\n`);
  for (let row = 0; row < table.count; row++) {
    writeName(out, names, table.node[row]);
    out.copy(labels[table.net[row] + 1][table.metric[row]]);
    const rule = RULES[table.metric[row]];
    if (rule.unit === "V") writeBracket(out, table.lower[row], table.upper[row], table.limit[row]);
    else writeInFull(out, rule, table, row);
    out.copy(ENDINGS[rowVerdict(table, row)]);
    if (out.full) yield out.take();
  }
  yield out.take();
}

function writeName(out: ByteBuffer, names: Names, index: number): void {
  const start = names.offsets[index];
  const end = names.offsets[index + 1];
  if (isPlainField(names.bytes, start, end)) out.copy(names.bytes, start, end);
  else out.text(csvField(nameAt(names, index)));
}

function writeInFull(out: ByteBuffer, rule: MetricRule, table: BracketTable, row: number): void {
  const own = { lower: table.lower[row], upper: table.upper[row], limit: table.limit[row] };
  const { lower, upper, limit } = inverted(rule, own);
  out.text(`${lower},${upper},${limit}`);
}

/**
 * A bracket is rounded outward to nanovolts, so it still holds the true value. An exact value stays exact, and so does
 * a row whose rounded numbers would give another verdict.
 */
function writeBracket(out: ByteBuffer, lower: number, upper: number, limit: number): void {
  const verdict = verdictOf(lower, upper, limit);
  const low = nanovoltsBelow(lower);
  const high = -nanovoltsBelow(-upper);
  const cap = Math.round(limit * NANO);
  const exact = lower === upper;
  const small = Math.max(Math.abs(lower), Math.abs(upper), limit) < MAX_ROUNDED_VOLTS;
  if (!small || verdict !== (exact ? verdictOf(lower, upper, cap / NANO) : verdictOf(low, high, cap))) {
    out.text(`${lower},${upper},${limit}`);
  } else if (exact) {
    const volts = String(lower);
    out.text(`${volts},${volts},`);
    out.billionths(cap);
  } else {
    out.billionths(low);
    out.byte(COMMA);
    out.billionths(high);
    out.byte(COMMA);
    out.billionths(cap);
  }
}

function nanovoltsBelow(volts: number): number {
  const count = Math.floor(volts * NANO);
  return count / NANO > volts ? count - 1 : count;
}

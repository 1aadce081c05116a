import { type Location, quoted } from "@gridgate/netlist";
import { Scanner, type Syntax } from "../scanner.ts";
import { LIMITS, refuse, type Source } from "../source.ts";

/** The names of an expression's bits, the most significant first. A constant bit has the empty name. */
export type Bits = readonly string[];

export interface Call extends Location {
  readonly type: string;
  readonly name: string;
  /** `pin` is absent where the connections are by position. */
  readonly connections: readonly { readonly pin?: string; readonly bits: Bits }[];
}

export interface Module extends Location {
  readonly name: string;
  readonly ports: string[];
  readonly directions: Map<string, Location & { readonly direction: string }>;
  readonly buses: Map<string, Bits>;
  readonly assigns: (Location & { readonly left: Bits; readonly right: Bits })[];
  readonly calls: Call[];
}

const VERILOG: Syntax = {
  code: "bad-verilog",
  hint: "Give a structural netlist of library cells, as synthesis writes it.",
  blank: /\s+|\/\/[^\n]*|`(?:timescale|default_nettype|celldefine|endcelldefine|resetall)[^\n]*/y,
  word: /\\\S+|\d*'[sS]?[bodhBODH][\w?]+|[\w$]+/y,
  comments: [
    ["/*", "*/"],
    ["(*", "*)"],
  ],
};
const DIRECTIONS = ["input", "output", "inout"];
const NET_TYPES = ["wire", "tri", "logic", "supply0", "supply1"];
const BEHAVIOURAL = /^(always\w*|initial|reg|function|task|generate|parameter|localparam|specify|integer|module)$/;

export function parseVerilog(source: Source): Module[] {
  return new Parser(source).modules();
}

class Parser {
  private readonly scanner: Scanner;
  private bitsLeft: number = LIMITS.bits;

  constructor(source: Source) {
    this.scanner = new Scanner(source, VERILOG);
  }

  modules(): Module[] {
    const modules = [this.module()];
    while (this.scanner.token !== "") modules.push(this.module());
    return modules;
  }

  private module(): Module {
    const { scanner } = this;
    const { place } = scanner;
    scanner.expect("module");
    const name = this.name();
    const module: Module = {
      name,
      ports: [],
      directions: new Map(),
      buses: new Map(),
      assigns: [],
      calls: [],
      ...place,
    };
    if (scanner.accept("(")) {
      let declare = (): string => this.name();
      this.list(")", () => {
        if (DIRECTIONS.includes(scanner.token)) declare = this.declaration(module);
        module.ports.push(declare());
      });
    }
    scanner.expect(";");
    while (!scanner.accept("endmodule")) this.item(module);
    const missing = module.ports.find((port) => !module.directions.has(port));
    if (missing)
      refuse(place, "bad-verilog", `Port ${quoted(missing)} has no direction.`, "Declare it input or output.");
    return module;
  }

  private item(module: Module): void {
    const { scanner } = this;
    const { token } = scanner;
    if (BEHAVIOURAL.test(token)) scanner.fail(`${quoted(token)} has no place inside a module of a netlist.`);
    if (DIRECTIONS.includes(token) || NET_TYPES.includes(token)) {
      const declare = this.declaration(module);
      this.list(";", () => {
        const { place } = scanner;
        const name = declare();
        const right = token.startsWith("supply") ? [""] : scanner.accept("=") && this.expression(module);
        if (right) module.assigns.push({ left: module.buses.get(name) ?? [name], right, ...place });
      });
    } else if (scanner.accept("assign")) {
      this.list(";", () => {
        const { place } = scanner;
        const left = this.expression(module);
        scanner.expect("=");
        module.assigns.push({ left, right: this.expression(module), ...place });
      });
    } else {
      const type = this.name();
      this.list(";", () => module.calls.push(this.call(module, type)));
    }
  }

  /** Reads a direction, type and range, and returns a reader of the names that they apply to. */
  private declaration(module: Module): () => string {
    const { scanner } = this;
    const direction = DIRECTIONS.includes(scanner.token) ? scanner.take() : undefined;
    if (NET_TYPES.includes(scanner.token)) scanner.take();
    scanner.accept("signed");
    const range = scanner.token === "[" ? this.range() : undefined;
    if (range && scanner.token === ";") scanner.unexpected("a name");
    return () => {
      const { place } = scanner;
      const name = this.name();
      if (range) module.buses.set(name, this.counted(range.map((bit) => bitName(name, bit))));
      if (direction) module.directions.set(name, { direction, ...place });
      return name;
    };
  }

  private call(module: Module, type: string): Call {
    const { scanner } = this;
    const { place } = scanner;
    const name = this.name();
    const connections: { pin?: string; bits: Bits }[] = [];
    const bits = (): Bits => (scanner.token === ")" || scanner.token === "," ? [] : this.expression(module));
    scanner.expect("(");
    this.list(")", () => {
      if (scanner.accept(".")) {
        const pin = this.name();
        scanner.expect("(");
        connections.push({ pin, bits: bits() });
        scanner.expect(")");
      } else connections.push({ bits: bits() });
    });
    return { type, name, connections, ...place };
  }

  private expression(module: Module, depth = 0): Bits {
    const { scanner } = this;
    if (depth > LIMITS.depth) scanner.fail(`Braces are nested more than ${LIMITS.depth} deep.`);
    if (scanner.accept("{")) {
      const parts: Bits[] = [];
      this.list("}", () => parts.push(this.expression(module, depth + 1)));
      return this.counted(parts.flat());
    }
    if (scanner.isWord && /^[\d']/.test(scanner.token)) {
      const count = Number.parseInt(scanner.token, 10) || 1;
      const isSized = scanner.take().includes("'");
      const part = scanner.token === "{" ? this.expression(module, depth + 1) : undefined;
      const times = part || isSized ? count : 1;
      this.requireWidth(times * Math.max(1, part?.length ?? 1));
      if (part?.length === 0) return part;
      return this.counted(Array.from({ length: times }, () => part ?? [""]).flat());
    }
    const name = this.name();
    if (scanner.token === "[") return this.counted(this.range().map((bit) => bitName(name, bit)));
    return this.counted(module.buses.get(name) ?? [name]);
  }

  private range(): number[] {
    const { scanner } = this;
    const index = (): number => {
      const sign = scanner.accept("-") ? -1 : 1;
      return /^\d{1,9}$/.test(scanner.token) ? sign * Number(scanner.take()) : scanner.unexpected("a bit number");
    };
    scanner.expect("[");
    const first = index();
    const last = scanner.accept(":") ? index() : first;
    this.requireWidth(Math.abs(last - first) + 1);
    scanner.expect("]");
    return Array.from({ length: Math.abs(last - first) + 1 }, (_, bit) => first + Math.sign(last - first) * bit);
  }

  private list(end: string, readItem: () => void): void {
    if (this.scanner.accept(end)) return;
    do readItem();
    while (this.scanner.accept(","));
    this.scanner.expect(end);
  }

  private name(): string {
    const { scanner } = this;
    if (!scanner.isWord || /^[\d']/.test(scanner.token)) scanner.unexpected("a name");
    return scanner.take().replace(/^\\/, "");
  }

  private requireWidth(bits: number): void {
    if (bits > LIMITS.busBits) this.scanner.fail(`A bus is wider than ${LIMITS.busBits} bits.`);
  }

  private counted(bits: Bits): Bits {
    this.bitsLeft -= bits.length;
    if (this.bitsLeft >= 0) return bits;
    const message = `The netlist names over ${LIMITS.bits} bits.`;
    return refuse(this.scanner.place, "design-too-large", message, "Use a path report.");
  }
}

/** No name holds a space, so a bus's bit is never taken for an escaped name such as `\a[0]`. */
function bitName(bus: string, bit: number): string {
  return `${bus} [${bit}]`;
}

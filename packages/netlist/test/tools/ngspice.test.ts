import { describe, expect, test } from "vitest";
import { findName, initialCards, spiceNode } from "../../src/index.ts";
import { allNames, hasNgspice, ngspice, parse, sample, written } from "../helpers.ts";

describe.skipIf(!hasNgspice)("against ngspice", () => {
  test("expressions", () => {
    const expressions = [
      ...["-2**2", "2**3**2", "(-2)**3", "pow(-2,3)", "pwr(-2,3)", "2^-1", "2*-3", "1-2-3", "7%4", "7\\2", "1meg*1m"],
      ...["log(10)", "log10(1k)", "nint(2.5)", "int(-1.7)", "sgn(-3)", "a>1?a:5", "(a==2)&&(a<1)", "f(a,3)", "2*a**2"],
    ];
    const deck = [".param a=2\n.func f(x,y) {x*y+a}", ...expressions.map((text, n) => `V${n} n${n} 0 {${text}}`)].join(
      "\n",
    );
    const found = ngspice(deck, ["op", "print all"]);
    const { value } = parse(deck).voltageSources;
    for (const [n, text] of expressions.entries()) expect(value[n], text).toBeCloseTo(found.get(`n${n}`), 9);
  });

  test("a hierarchy and its flattened form give the same voltages", () => {
    const deck = `.global vdd
.param r=1 g=3
.temp 85
.model metal r tc1=0.004 tnom=25
V1 vdd 0 1
Xa a outer r=4 m=2
Xb b outer
Xc c own m=2 k=5
R1 a b 3 metal
R2 b c 2 tc1=0.001 tc2=1e-5 m=2
R3 c 0 5 scale=2
I1 c 0 10m m=3
.subckt outer n r=2
.param half={r/2}
X1 n mid inner r={r*g}
R1 mid vdd {half}
I1 n 0 10m
.ends
.subckt inner p q r=7
R1 p q {r+half}
.ends
.subckt own n m=1
.param k=2
R1 n vdd {k*3}
.ends`;
    const original = ngspice(deck, ["op", "print all"]);
    const circuit = parse(deck);
    const flat = ngspice(written(circuit), ["op", "print all"]);
    for (const node of allNames(circuit.nodes).slice(1)) {
      expect(flat.get(node.toLowerCase()), node).toBeCloseTo(original.get(node.toLowerCase()), 9);
    }
  });

  test("temperature coefficients, on cards and in models", () => {
    const forms = ["2 both", "2 both tc1=0.02", "2 both tce=0.2", "2 tce=0.4 tc1=0.01", "2 both dtemp=10", "2 cold"];
    const deck = [
      ".temp 125\n.model both r tce=0.4 tc1=0.01\n.model cold r tce=-0.3 tnom=0",
      ...forms.map((form, n) => `I${n} 0 n${n} 1\nR${n} n${n} 0 ${form}`),
    ].join("\n");
    const found = ngspice(deck, ["op", "print all"]);
    const { value } = parse(deck).resistors;
    for (const [n, form] of forms.entries()) expect(value[n], form).toBeCloseTo(found.get(`n${n}`), 9);
  });

  test("cshunt", () => {
    const deck = "V1 p 0 1\nR1 p a 1k\nR2 a b 1k\nI1 b 0 pwl(0 0 1p 0.1m)";
    const commands = ["tran 1p 2n", "meas tran at find v(b) at=1n"];
    const flat = ngspice(written(parse(deck, ".options cshunt=1p")), commands);
    expect(flat.get("at")).toBeCloseTo(ngspice(`${deck}\n.options cshunt=1p`, commands).get("at"), 5);
  });

  test("waveforms and their defaults, as read and as written", () => {
    const shapes = [
      ...["pulse(0 1)", "pulse(1 2 1n 0 0 2n)", "pulse(0 1 0 1n 1n 0 5n)", "pulse(0 1 0 1n 1n 1n 4n 1)"],
      ...["pulse(0 1 -1n 2n 1n 1n 5n)", "pwl(1n 1 2n 3)", "pwl(0 0 1n 1 2n 0) r=0 td=1n", "sin(0 1)"],
      ...["sin(1 1 200meg 2n 1e8 30)", "exp(0 1)", "exp(0 1 0 1n 5n 2n)"],
    ];
    const tran = ".tran 0.5n 10n 0 2p";
    const deck = shapes.map((shape, n) => `V${n} n${n} 0 ${shape}`).join("\n");
    const circuit = parse(deck, tran);
    const times = [0.3, 0.8, 1.3, 2.6, 3.7, 4.6, 5.4, 7.2, 9.6];
    const measures = times.flatMap((time, at) =>
      shapes.map((_, n) => `meas tran m${at}_${n} find v(n${n}) at=${time}n`),
    );
    for (const text of [deck, written(circuit)]) {
      const found = ngspice(`${text}\n${tran}`, ["run", ...measures]);
      for (const [at, time] of times.entries()) {
        const values = sample(circuit.waveforms, time * 1e-9);
        for (const [n, shape] of shapes.entries()) {
          expect(values[n], `${shape} at ${time}`).toBeCloseTo(found.get(`m${at}_${n}`), 3);
        }
      }
    }
  });

  test("awkward names, shorts and repeated pads run unchanged", () => {
    const nodes =
      "u/a:1 d[0] d<0> a\\b n(1) a,b a=b 1e3 01 12 1.5 time temper all and ac pi é x.y x.1 a-b a+b a$b vdd! {a} _a".split(
        " ",
      );
    const circuit = parse(
      "V1 top 0 1\nV1 top 0 1\nR0 top pad 0\nR0 pad top 0\nV2 pad top 0\nL1 pad in 0\nC1 in 0 0\nI1 in 0 pwl(0 0 1n 1 2n 0) r=0",
      ...nodes.map((node, n) => `R1 in ${node} 1\nI:1 ${node} 0 ${n + 1}m`),
      ".tran 0.1n 5n",
    );
    const probes = nodes.map((node) => `v(${spiceNode(circuit, findName(circuit.nodes, node))})`);
    const commands = probes.flatMap((probe, n) => [
      `meas tran m${n} min ${probe}`,
      `let p${n} = ${probe}[0]`,
      `print p${n}`,
    ]);
    const found = ngspice(`${written(circuit)}.tran 0.1n 5n\n.print tran ${probes.join(" ")}`, ["run", ...commands]);
    for (const [n, node] of nodes.entries()) {
      for (const name of [`m${n}`, `p${n}`]) expect(found.get(name), node).toBeCloseTo(1 - (n + 1) / 1000, 6);
    }
  });
});

const WITH_INITIAL = `.param half=0.5
.ic v(xa.mid)=0.9 v(a) = {half/2}
V1 p 0 1
R1 p a 10
C1 a 0 1n
C2 p b 2n ic={half/5} m=2
R2 b 0 20
L1 a c 100n ic=10m m=4
R3 c 0 5
Xa a tank start=0.3
Xb b tank
.ic V(XB.MID) 0.7
.nodeset v(xb.mid)=0.1
.subckt tank n start=0.2
R1 n mid 10
C1 mid 0 1n
L1 mid low 50n ic={start/100}
R2 low 0 30
.ic v(mid)={start}
.ends`;

test.skipIf(!hasNgspice).each(["", "uic"])("ngspice starts the written deck as it does the original: %j", (uic) => {
  const deck = `${WITH_INITIAL}\nC3 c 0 1n\n.nodeset v(c)=0.4`;
  const tran = `.tran 10p 10n ${uic}`;
  const circuit = parse(deck, tran);
  const nodes = allNames(circuit.nodes).slice(1);
  const commands = ["run", ...nodes.map((node, at) => `meas tran m${at} find v(${node}) at=2n`)];
  const original = ngspice(`${deck}\n${tran}`, commands);
  const flat = ngspice([written(circuit), ...initialCards(circuit), tran].join("\n"), commands);
  for (const [at, node] of nodes.entries()) expect(flat.get(`m${at}`), node).toBeCloseTo(original.get(`m${at}`), 5);
});

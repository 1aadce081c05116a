// Power delivery networks that are nothing like a generated grid: few nodes, and resonances of every speed and sharpness.

/**
 * A regulator, perhaps a board, a package and a small die, for a check with the given step. Each inductor is sized to
 * ring with a capacitor at 0.1 to 100 cycles a step, and its resistor to give a Q from 0.5 to 500.
 */
export function resonantNetwork(roll, step) {
  const elements = [];
  const add = (kind, a, b, value) => elements[elements.push({ kind, a, b, value }) - 1];
  let inner = 0;
  /** The parts in series, in any order. */
  const series = (a, b, parts) => {
    const shuffled = parts.map((part) => [roll.between(0, 1), part]).sort(([x], [y]) => x - y);
    const joints = [a, ...parts.slice(1).map(() => `x${++inner}`), b];
    return shuffled.map(([, [kind, value]], index) => add(kind, joints[index], joints[index + 1], value));
  };
  const ohms = roll.around(0.03, 3);
  const fastest = roll.around(0.1, 100);
  const farads = step / (2 * Math.PI * roll.around(0.1, fastest) * ohms);
  const ringing = (cycles = roll.around(0.1, fastest)) => {
    const speed = (2 * Math.PI * cycles) / step;
    const henries = 1 / (speed * speed * farads);
    return [
      ["L", henries],
      ["R", (speed * henries) / roll.around(0.5, 500)],
    ];
  };

  const hasGround = roll.chance(0.5);
  const sites = roll.integer(1, 3);
  const low = (node) => (hasGround ? `vss${node}` : "0");
  const hasBoard = roll.chance(0.4);
  for (const net of hasGround ? ["vdd", "vss"] : ["vdd"]) {
    add("V", `${net}in`, "0", net === "vdd" ? 1 : 0);
    if (hasBoard) {
      series(`${net}in`, `${net}b`, [
        ["L", roll.around(3, 300) * step * ohms],
        ["R", ohms * roll.around(0.01, 0.3)],
      ]);
    }
    for (let pin = roll.integer(1, 2); pin > 0; pin--) {
      series(`${net}${hasBoard ? "b" : "in"}`, `${net}${roll.integer(1, sites)}`, ringing());
    }
    for (let site = 1; site < sites; site++) {
      series(
        `${net}${site}`,
        `${net}${site + 1}`,
        roll.chance(0.4) ? ringing() : [["R", ohms * roll.around(0.003, 1)]],
      );
    }
  }
  if (hasBoard) series("vddb", low("b"), [["C", farads * roll.around(100, 1e5)], ...ringing(roll.around(0.1, 1))]);
  const loads = [];
  for (let site = 1; site <= sites; site++) {
    const supply = `vdd${site}`;
    if (site === 1 || roll.chance(0.7)) add("C", supply, low(site), farads * roll.around(0.5, 2));
    if (roll.chance(0.5)) series(supply, low(site), [["C", farads * roll.around(3, 3000)], ...ringing()]);
    if (hasGround && roll.chance(0.2)) add("C", roll.pick([supply, low(site)]), "0", farads * roll.around(0.3, 2));
    if (site > 1 && roll.chance(0.3)) continue;
    const isSplit = hasGround && roll.chance(0.5);
    for (const [from, to] of isSplit
      ? [
          [supply, "0"],
          ["0", low(site)],
        ]
      : [[supply, low(site)]]) {
      loads.push({ from, to, peak: roll.around(1e-3, 2e-2) / ohms, duty: 1, draws: from !== "0", returns: to !== "0" });
    }
  }
  const coils = elements.filter(({ kind }) => kind === "L");
  const [first, second] = [roll.pick(coils), roll.pick(coils)];
  if (first !== second && roll.chance(0.4)) elements.push({ kind: "K", first, second, value: roll.between(-0.8, 0.8) });
  return { elements, loads, fastest };
}

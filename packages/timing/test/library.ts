/** A made-up library, whose delays follow a formula that is curved in slew, load and voltage. Units: ns and pF. */
const SLEWS = [0.01, 0.04, 0.16];
const LOADS = [0.001, 0.006, 0.03];

const GATES = {
  INV: { inputs: ["A"], logic: "!A", sense: "negative_unate", effort: 1, area: 1 },
  BUF: { inputs: ["A"], logic: "A", sense: "positive_unate", effort: 1.8, area: 2 },
  NAND2: { inputs: ["A", "B"], logic: "!(A B)", sense: "negative_unate", effort: 1.3, area: 2 },
  NOR2: { inputs: ["A", "B"], logic: "(A+B)'", sense: "negative_unate", effort: 1.6, area: 2 },
  AND2: { inputs: ["A", "B"], logic: "A&B", sense: "positive_unate", effort: 2.1, area: 3 },
  XOR2: { inputs: ["A", "B"], logic: "A^B", sense: "non_unate", effort: 2.4, area: 4 },
};

function table(name, template, columns, value) {
  const rows = SLEWS.map((slew) => `"${columns.map((column) => value(slew, column).toFixed(4)).join(", ")}"`);
  return `        ${name} (${template}) { values (${rows.join(", ")}); }`;
}

export function libertyText(volts, { temperature = 25, cells = [...Object.keys(GATES), "DFF"] } = {}) {
  const weak = volts * (0.65 / (volts - 0.35)) ** 1.4;
  const arc = (head, effort) =>
    [
      `      timing () {\n        ${head}`,
      ...["rise", "fall"].flatMap((edge) => {
        const drive = weak * effort * (edge === "rise" ? 1.2 : 1);
        const delay = (slew, load) => drive * (0.008 + 2.5 * load + 0.6 * Math.sqrt(slew * load)) + 0.1 * slew;
        const ramp = (slew, load) => Math.hypot(drive * (0.006 + 3.5 * load), 0.35 * slew);
        return [table(`cell_${edge}`, "delay", LOADS, delay), table(`${edge}_transition`, "delay", LOADS, ramp)];
      }),
      "      }",
    ].join("\n");
  const input = (pin) =>
    `    pin (${pin}) { direction : input; capacitance : ${(0.0015 + 0.0005 * volts).toFixed(5)}; }`;
  const gate = (name, { inputs, logic, sense, effort, area }) => `  cell (${name}) {
    area : ${area};
${inputs.map(input).join("\n")}
    pin (Y) {
      direction : output;
      function : "${logic}";
${inputs.map((pin, rank) => arc(`related_pin : "${pin}"; timing_sense : ${sense};`, effort * (1 + 0.1 * rank))).join("\n")}
    }
  }`;
  const setup = (edge) =>
    table(`${edge}_constraint`, "setup", SLEWS, (data, clock) => 0.03 * weak + 0.2 * data - 0.1 * clock);
  const flop = `  cell (DFF) {
    area : 8;
    ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; }
    pin (CK) { direction : input; clock : true; capacitance : 0.002; }
    pin (D) {
      direction : input;
      capacitance : 0.002;
      timing () {
        related_pin : "CK"; timing_type : setup_rising;
${setup("rise")}
${setup("fall")}
      }
    }
    pin (Q) {
      direction : output;
      function : "IQ";
${arc('related_pin : "CK"; timing_type : rising_edge;', 3)}
    }
  }`;
  const thresholds = Object.entries({ input_: 50, output_: 50, slew_lower_: 20, slew_upper_: 80 }).map(
    ([name, percent]) => `  ${name}threshold_pct_rise : ${percent}; ${name}threshold_pct_fall : ${percent};`,
  );
  return `/* Made-up cells. They stand for no real process. */
library (demo_${Math.round(1000 * volts)}mv) {
  delay_model : table_lookup;
  time_unit : "1ns";
  voltage_unit : "1V";
  capacitive_load_unit (1, pf);
  nom_process : 1;
  nom_temperature : ${temperature};
  nom_voltage : ${volts};
${thresholds.join("\n")}
  lu_table_template (delay) {
    variable_1 : input_net_transition;
    variable_2 : total_output_net_capacitance;
    index_1 ("${SLEWS.join(", ")}");
    index_2 ("${LOADS.join(", ")}");
  }
  lu_table_template (setup) {
    variable_1 : constrained_pin_transition;
    variable_2 : related_pin_transition;
    index_1 ("${SLEWS.join(", ")}");
    index_2 ("${SLEWS.join(", ")}");
  }
${cells.map((name) => (name === "DFF" ? flop : gate(name, GATES[name]))).join("\n")}
}
`;
}

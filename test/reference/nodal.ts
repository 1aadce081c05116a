// Dense circuit analysis that shares no method with the product: no merging, no reciprocity, no Krylov space, and in
// time the three-stage Radau IIA method, on ticks so short that it is exact to about eight digits.

/** The ticks of a step. */
export const TICKS = 2 ** 14;

const ROOT6 = Math.sqrt(6);
const RADAU = [
  [(88 - 7 * ROOT6) / 360, (296 - 169 * ROOT6) / 1800, (-2 + 3 * ROOT6) / 225],
  [(296 + 169 * ROOT6) / 1800, (88 + 7 * ROOT6) / 360, (-2 - 3 * ROOT6) / 225],
  [(16 - ROOT6) / 36, (16 + ROOT6) / 36, 1 / 9],
];

/**
 * `elements` are { kind: "R" | "C" | "L" | "V", a, b, value } or { kind: "K", first, second, value } with the two
 * inductors as objects. `loads` are { from, to }. Node "0" is ground. The unknowns are the node voltages, and the current
 * of every element but a large circuit's resistors. Sources are at 0 V, so voltages are noise.
 */
export function nodalModel(elements, loads) {
  const nodes = [...new Set(elements.flatMap(({ a, b }) => [a, b]))].filter((node) => node && node !== "0");
  // Summed conductances round to a leak, which a tick's tiny currents would show.
  const isSmall = nodes.length < 60;
  const branches = elements.filter(({ kind }) => "LCV".includes(kind) || (kind === "R" && isSmall));
  const stores = branches.filter(({ kind }) => "LC".includes(kind));
  const size = nodes.length + branches.length;
  const ends = (a, b) =>
    [
      [nodes.indexOf(a), 1],
      [nodes.indexOf(b), -1],
    ].filter(([row]) => row >= 0);
  const rowOf = (element) => nodes.length + branches.indexOf(element);
  const across = (a, b) => {
    const row = new Float64Array(size);
    for (const [column, sign] of ends(a, b)) row[column] += sign;
    return row;
  };
  const through = (element) => new Float64Array(size).fill(1, rowOf(element), rowOf(element) + 1);

  // Each row says that `held . x` is given, or for a capacitor or inductor that it changes at the rate `rate . x`.
  const held = Array.from({ length: size }, () => new Float64Array(size));
  const rate = held.map((row) => row.slice());
  for (const element of elements.filter(({ kind }) => kind !== "K")) {
    const { kind, a, b, value } = element;
    const current = !branches.includes(element) ? across(a, b).map((sign) => sign / value) : through(element);
    for (const [row, sign] of ends(a, b)) held[row] = held[row].map((entry, column) => entry + sign * current[column]);
    if (!branches.includes(element)) continue;
    held[rowOf(element)] = kind === "L" ? through(element) : across(a, b);
    if (kind === "R") held[rowOf(element)][rowOf(element)] = -value;
    else if (kind !== "V") rate[rowOf(element)] = (kind === "L" ? across(a, b) : current).map((entry) => entry / value);
  }
  for (const { first, second, value } of elements.filter(({ kind }) => kind === "K")) {
    held[rowOf(first)][rowOf(second)] = value * Math.sqrt(second.value / first.value);
    held[rowOf(second)][rowOf(first)] = value * Math.sqrt(first.value / second.value);
  }
  const injection = (amperes) => {
    const rhs = new Float64Array(size);
    for (const [load, { from, to }] of loads.entries()) {
      for (const [row, sign] of ends(to, from)) rhs[row] += sign * amperes[load];
    }
    return rhs;
  };
  const unit = (length, index) => new Float64Array(length).fill(1, index, index + 1);
  const atDc = () =>
    factor(held.map((row, index) => (stores.includes(branches[index - nodes.length]) ? rate[index] : row)));

  /**
   * A state has what each capacitor and inductor holds, then each load's current, then its change over a step. `after`
   * moves one on by some ticks, and `reader` gives the row that turns one into a voltage at the end of its next tick.
   */
  const inTime = (step) => {
    const tick = step / TICKS;
    const [stored, count] = [stores.length, stores.length + 2 * loads.length];
    const solve = refined(
      Array.from({ length: 3 * size }, (_, i) =>
        Float64Array.from({ length: 3 * size }, (_, j) => {
          const [stage, other, row, column] = [Math.floor(i / size), Math.floor(j / size), i % size, j % size];
          return (stage === other ? held[row][column] : 0) - tick * RADAU[stage][other] * rate[row][column];
        }),
      ),
    );
    const currentsIn = (state, ticks) =>
      loads.map((_, load) => state[stored + load] + (ticks / TICKS) * state[stored + loads.length + load]);
    const solved = Array.from({ length: count }, (_, index) => {
      const state = unit(count, index);
      const rhs = RADAU.flatMap((weights) => {
        const stage = injection(currentsIn(state, weights[0] + weights[1] + weights[2]));
        for (const [rank, element] of stores.entries()) stage[rowOf(element)] = state[rank];
        return [...stage];
      });
      const all = solve(rhs);
      const stages = RADAU.map((_, stage) => all.subarray(stage * size, (stage + 1) * size));
      const last = stages[2];
      // A current that jumps makes huge voltages, so a capacitor's is taken from its current and not from its nodes.
      const heldBy = (element, rank) =>
        element.kind === "L"
          ? dot(held[rowOf(element)], last)
          : state[rank] + tick * dot(RADAU[2], apply(stages, rate[rowOf(element)]));
      const next = [...stores.map(heldBy), ...currentsIn(state, 1)];
      return { last, next: Float64Array.from([...next, ...state.subarray(stored + loads.length)]) };
    });
    const powers = [transpose(solved.map(({ next }) => next))];
    while (2 ** powers.length <= TICKS) {
      const columns = transpose(powers.at(-1));
      powers.push(powers.at(-1).map((row) => apply(columns, row)));
    }
    return {
      stores,
      rest: () => new Float64Array(count),
      setSlope: (state, load, change) =>
        void state.fill(change, stored + loads.length + load, stored + loads.length + load + 1),
      after(start, ticks) {
        let state = start;
        for (let left = ticks; left > 0; ) {
          const power = Math.min(powers.length - 1, 31 - Math.clz32(left));
          state = apply(powers[power], state);
          left -= 2 ** power;
        }
        return state;
      },
      reader: (node, reference) =>
        apply(
          solved.map(({ last }) => last),
          across(node, reference),
        ),
      /** The reader that reads some ticks later, up to a step. */
      later(reader, ticks) {
        let row = reader;
        for (const [power, matrix] of powers.entries()) if ((ticks >> power) & 1) row = applyLeft(row, matrix);
        return row;
      },
      /** The state in which constant currents leave the circuit. */
      settled(amperes) {
        const solution = atDc()(injection(amperes));
        const holding = apply(
          stores.map((element) => held[rowOf(element)]),
          solution,
        );
        return Float64Array.from([...holding, ...amperes, ...amperes.map(() => 0)]);
      },
    };
  };

  return {
    inTime,

    /** `(node, reference) => [[volts per ampere of each load]]`. */
    dc() {
      const solve = atDc();
      const solutions = loads.map((_, load) => solve(injection(unit(loads.length, load))));
      return (node, reference) => [[...apply(solutions, across(node, reference))]];
    },

    /** `(node, reference, tick) => [lag][load]`: the voltage at a tick of each step after a unit triangle in each load. */
    window(step, steps) {
      const time = inTime(step);
      const byLoad = loads.map((_, load) => {
        let state = time.rest();
        return Array.from({ length: steps }, (_, lag) => {
          if (lag > 0) state = time.after(state, TICKS);
          if (lag < 3) time.setSlope(state, load, [1, -1, 0][lag]);
          return state;
        });
      });
      const weigh = (reader) => byLoad[0].map((_, lag) => byLoad.map((states) => dot(reader, states[lag])));
      const weightsOf = (node, reference, tick = TICKS) => weigh(time.later(time.reader(node, reference), tick - 1));
      return Object.assign(weightsOf, { time, weigh });
    },
  };
}

export function dot(x, y) {
  let sum = 0;
  for (let index = 0; index < x.length; index++) sum += x[index] * y[index];
  return sum;
}

function transpose(matrix) {
  return Array.from(matrix[0], (_, column) => Float64Array.from(matrix, (row) => row[column]));
}

function applyLeft(vector, matrix) {
  const product = new Float64Array(vector.length);
  for (let i = 0; i < matrix.length; i++)
    for (let j = 0; j < product.length; j++) product[j] += vector[i] * matrix[i][j];
  return product;
}

function apply(matrix, vector) {
  const product = new Float64Array(matrix.length);
  for (let i = 0; i < matrix.length; i++) product[i] = dot(matrix[i], vector);
  return product;
}

/** As `factor`, with residuals in twice the precision: a tick's matrix has entries of very different sizes. */
function refined(matrix) {
  const solve = factor(matrix);
  const halves = (value) => {
    const high = 134217729 * value - (134217729 * value - value);
    return [high, value - high];
  };
  const residual = (row, x, given) => {
    let [sum, error] = [given, 0];
    for (let column = 0; column < row.length; column++) {
      if (row[column] === 0) continue;
      const [[a, b], [c, d]] = [halves(-row[column]), halves(x[column])];
      const product = -row[column] * x[column];
      const next = sum + product;
      const part = next - sum;
      error += a * c - product + a * d + b * c + b * d + (sum - (next - part) + (product - part));
      sum = next;
    }
    return sum + error;
  };
  return (rhs) => {
    let x = solve(rhs);
    for (let round = 0; round < 2; round++) {
      const change = solve(matrix.map((row, index) => residual(row, x, rhs[index])));
      x = x.map((value, index) => value + change[index]);
    }
    return x;
  };
}

/** Gaussian elimination with partial pivoting. Returns a function that solves for a right-hand side. */
function factor(matrix) {
  const lu = matrix.map((row) => row.slice());
  const order = [...lu.keys()];
  const size = lu.length;
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(lu[i][k]) > Math.abs(lu[pivot][k])) pivot = i;
    [lu[k], lu[pivot], order[k], order[pivot]] = [lu[pivot], lu[k], order[pivot], order[k]];
    for (let i = k + 1; i < size; i++) {
      lu[i][k] /= lu[k][k];
      if (lu[i][k] !== 0) for (let j = k + 1; j < size; j++) lu[i][j] -= lu[i][k] * lu[k][j];
    }
  }
  return (rhs) => {
    const x = Float64Array.from(order, (row) => rhs[row]);
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) x[i] -= lu[i][j] * x[j];
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j < size; j++) x[i] -= lu[i][j] * x[j];
      x[i] /= lu[i][i];
    }
    return x;
  };
}

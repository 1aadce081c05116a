/**
 * Dense modified nodal analysis, sharing no method with the product: no merging, no reciprocity, and Radau IIA in time.
 * `elements` are { kind: "R" | "C" | "L" | "V", a, b, value } or { kind: "K", first, second, value } with the two
 * inductors as objects. `loads` are { from, to }. Node "0" is ground.
 */
export function nodalModel(elements, loads) {
  const nodes = [...new Set(elements.flatMap(({ a, b }) => [a, b]))].filter((node) => node && node !== "0");
  const branches = elements.filter(({ kind }) => kind === "L" || kind === "V");
  const size = nodes.length + branches.length;
  const [g, c] = [0, 1].map(() => Array.from({ length: size }, () => new Float64Array(size)));
  const ends = (a, b) =>
    [
      [nodes.indexOf(a), 1],
      [nodes.indexOf(b), -1],
    ].filter(([row]) => row >= 0);
  const branchOf = (element) => nodes.length + branches.indexOf(element);
  for (const element of elements) {
    const { kind, a, b, value } = element;
    if (kind === "K") {
      const [i, j] = [branchOf(element.first), branchOf(element.second)];
      c[i][j] = c[j][i] = -value * Math.sqrt(element.first.value * element.second.value);
      continue;
    }
    if (kind === "L") c[branchOf(element)][branchOf(element)] = -value;
    for (const [row, sign] of ends(a, b)) {
      if (kind === "L" || kind === "V") g[row][branchOf(element)] = g[branchOf(element)][row] = sign;
      for (const [column, other] of ends(a, b)) {
        if (kind === "R") g[row][column] += (sign * other) / value;
        if (kind === "C") c[row][column] += sign * other * value;
      }
    }
  }
  const inject = (rhs, offset, load, amperes) => {
    for (const [row, sign] of ends(loads[load].to, loads[load].from)) rhs[offset + row] += sign * amperes;
  };
  const reader = (byLoad) => (node, reference) =>
    byLoad[0].map((_, step) =>
      byLoad.map((states) => ends(node, reference).reduce((sum, [row, sign]) => sum + sign * states[step][row], 0)),
    );

  return {
    /** `(node, reference) => [[volts per ampere of each load]]`. */
    dc() {
      const solve = factor(g);
      return reader(
        loads.map((_, load) => {
          const rhs = new Float64Array(size);
          inject(rhs, 0, load, 1);
          return [solve(rhs)];
        }),
      );
    },

    /** `(node, reference) => [lag][load]`: the voltage at each breakpoint after a unit triangle in each load. */
    window(step, steps) {
      const substeps = 256;
      const h = step / substeps;
      const inverse = [
        [1.5, 0.5],
        [-4.5, 2.5],
      ];
      const solve = factor(
        Array.from({ length: 2 * size }, (_, i) =>
          Float64Array.from({ length: 2 * size }, (_, j) => {
            const [stage, other] = [Math.floor(i / size), Math.floor(j / size)];
            return (inverse[stage][other] * c[i % size][j % size]) / h + (stage === other ? g[i % size][j % size] : 0);
          }),
        ),
      );
      const substep = (state, load, tick) => {
        const rhs = new Float64Array(2 * size);
        for (const [row, stored] of apply(c, state).entries()) {
          rhs[row] = (2 * stored) / h;
          rhs[size + row] = (-2 * stored) / h;
        }
        for (const [stage, at] of [1 / 3, 1].entries())
          inject(rhs, stage * size, load, Math.max(0, 1 - Math.abs((tick + at) / substeps - 1)));
        return solve(rhs).subarray(size);
      };
      // Once the pulse is over, a whole step is a power of one substep's matrix.
      const transpose = (matrix) => matrix.map((row, i) => row.map((_, j) => matrix[j][i]));
      let coast = transpose(
        g.map((row, i) =>
          substep(
            row.map((_, j) => Number(i === j)),
            0,
            Infinity,
          ),
        ),
      );
      for (let done = 1; done < substeps; done *= 2) {
        const columns = transpose(coast);
        coast = coast.map((row) => apply(columns, row));
      }
      const respond = (_, load) => {
        let state = new Float64Array(size);
        return Array.from({ length: steps }, (_, k) => {
          if (k >= 2) state = apply(coast, state);
          else for (let tick = k * substeps; tick < (k + 1) * substeps; tick++) state = substep(state, load, tick);
          return state;
        });
      };
      return reader(loads.map(respond));
    },
  };
}

function apply(matrix, vector) {
  const product = new Float64Array(matrix.length);
  for (let i = 0; i < matrix.length; i++)
    for (let j = 0; j < vector.length; j++) product[i] += matrix[i][j] * vector[j];
  return product;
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

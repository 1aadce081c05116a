import { choice, key, MAPPING, optional, quantity, scalar, withUnit } from "@gridgate/inputs";
import { ELEMENTARY_CHARGE } from "@gridgate/reliability";
import * as z from "zod/mini";
import type { Section } from "../../config/section.ts";

type Scalar = z.ZodMiniType<number, string | number>;

/** A number with one of the listed units, each of which leads to SI, and within a range there. */
function constant(
  units: Record<string, (value: number) => number>,
  low: number,
  high: number,
  expected: string,
): Scalar {
  return scalar(expected, (input) => {
    const [, digits, unit] =
      /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)(?!\d)\s*(\S*)$/.exec(String(input).trim()) ?? [];
    const value = digits && Object.hasOwn(units, unit) ? units[unit](Number(digits)) : Number.NaN;
    return value >= low && value <= high ? value : undefined;
  });
}

const times =
  (factor: number) =>
  (value: number): number =>
    value * factor;
const celsius = (degrees: number): number => degrees + 273.15;

const temperature = (): Scalar =>
  constant(
    { K: times(1), C: celsius, "°C": celsius },
    150,
    1000,
    "a temperature such as 105C or 378K, from 150K to 1000K",
  );
const pressure = (example: string): Scalar =>
  constant({ Pa: times(1), MPa: times(1e6), GPa: times(1e9) }, 1, 1e13, `a pressure above zero, such as ${example}`);
const plain = (low: number, high: number): Scalar =>
  constant({ "": times(1) }, low, high, `a number from ${low} to ${high}`);
const percentage = (low: number, high: number, expected: string): Scalar =>
  quantity(undefined, expected, ({ value, relative }) =>
    relative && value >= low && value <= high ? value : undefined,
  );

const black = z.strictObject(
  {
    life: key("A measured median life of a wire: 10y.", withUnit("s", "a time with its unit, such as 10y or 500h")),
    density: key(
      "The current density at which that life was measured: 1MA/cm2.",
      withUnit("A/m2", "a current density such as 10mA/um2 or 1MA/cm2"),
    ),
    temperature: key("The temperature at which that life was measured: 105C.", temperature()),
    exponent: key("Black's exponent n: a life goes as the density to the power -n.", plain(0.1, 10)),
    blech: optional(
      "The product of density and length under which metal never fails: 3000A/cm. Default: all metal can fail.",
      constant(
        { "A/m": times(1), "A/cm": times(100), "mA/um": times(1e3), "A/um": times(1e6) },
        0,
        1e9,
        "a current over a length, such as 3000A/cm or 300mA/um",
      ),
    ),
  },
  MAPPING,
);

const korhonen = z.strictObject(
  {
    diffusivity: key(
      "The median prefactor D0 of the atoms' diffusivity, in m2/s or cm2/s.",
      constant({ "m2/s": times(1), "cm2/s": times(1e-4) }, 1e-30, 1e3, "a diffusivity such as 5e-5m2/s or 0.5cm2/s"),
    ),
    modulus: key("The effective bulk modulus of the confined metal: 28GPa.", pressure("28GPa")),
    volume: key(
      "The volume of an atom, in m3 or cm3.",
      constant({ m3: times(1), cm3: times(1e-6) }, 1e-31, 1e-27, "an atom's volume, such as 1.2e-29m3"),
    ),
    charge: key("The effective charge number, without its sign.", plain(0.01, 1000)),
    stress: key(
      "The rise in tension that opens a void: the critical stress less the thermal stress.",
      pressure("200MPa"),
    ),
  },
  MAPPING,
);

const schema = z.strictObject(
  {
    failure: key(
      "A chip fails with its first wire, or as a mesh: once open wires break a voltage limit or cut off a load.",
      z._default(choice(["first", "mesh"]), "first"),
    ),
    failed: key(
      "The life is the time by which this share of chips have failed. Default: 50%.",
      z._default(percentage(1e-9, 0.999, "a percentage from 0.0000001% to 99.9%"), 0.5),
    ),
    confidence: key(
      "The probability with which the life's bracket holds. Default: 99%.",
      z._default(percentage(0.8, 0.999999, "a percentage from 80% to 99.9999%"), 0.99),
    ),
    temperature: key("The metal's temperature in service: 105C.", temperature()),
    activation: key(
      "The activation energy: 0.9eV.",
      constant({ eV: times(ELEMENTARY_CHARGE) }, 0, 5 * ELEMENTARY_CHARGE, "an energy such as 0.9eV, up to 5eV"),
    ),
    sigma: key("The standard deviation of the natural logarithm of a life: 0.3.", plain(0.001, 5)),
    black: optional("The constants of Black's law.", black),
    korhonen: optional("The constants of Korhonen's stress model, in place of Black's law.", korhonen),
  },
  MAPPING,
);

export type Electromigration = z.output<typeof schema>;

export const ELECTROMIGRATION: Section<Electromigration> = {
  key: "electromigration",
  help: "How the metal wears.",
  schema,
  needs: 'Add it, with temperature, activation, sigma, and "black" or "korhonen". No constant is built in.',
};

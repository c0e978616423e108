// The units that values can be shown in. The factors are those of UDUNITS-2, except that water's mass per area is
// also a depth: 1 kg m-2 is 1 mm.

import { type DisplayUnit, keepUnit } from "./display-unit.js";
import type { Quantity } from "./quantities.js";

/** A unit's name in a link, its label, its size in the first unit of its group, and its other spellings. */
type UnitRow = readonly [name: string, label: string, size: number, spellings?: string];

const [HOUR, DAY] = [3600, 86400];

/** Groups of units that convert to one another. A spelling is written as `normalizeUnits` would return it. */
const UNIT_GROUPS: readonly (readonly UnitRow[])[] = [
  [
    ["K", "K", 1, "kelvin degk"],
    ["degC", "°C", 1, "c celsius degcelsius"],
    ["degF", "°F", 5 / 9, "f fahrenheit degfahrenheit"],
  ],
  [
    ["Pa", "Pa", 1, "pascal pascals"],
    ["hPa", "hPa", 100, "hectopascal hectopascals"],
    ["mbar", "mbar", 100, "mb millibar millibars"],
    ["kPa", "kPa", 1000],
    ["dbar", "dbar", 1e4, "decibar decibars"],
    ["inHg", "inHg", 3386.389],
  ],
  [
    ["kg m-2 s-1", "kg/m²/s", 1],
    ["mm/s", "mm/s", 1],
    ["mm/h", "mm/h", 1 / HOUR, "kg.m-2.h-1"],
    ["mm/day", "mm/day", 1 / DAY, "kg.m-2.day-1"],
    ["in/day", "in/day", 25.4 / DAY],
  ],
  [
    ["m/s", "m/s", 1],
    ["cm/s", "cm/s", 0.01],
    ["km/h", "km/h", 1000 / HOUR, "kph"],
    ["knots", "knots", 1852 / HOUR, "knot kt kts kn"],
    ["mph", "mph", 1609.344 / HOUR],
    ["mm/day", "mm/day", 0.001 / DAY],
  ],
  [
    ["m", "m", 1, "m.of.water.equivalent"],
    ["km", "km", 1000],
    ["cm", "cm", 0.01],
    ["mm", "mm", 0.001],
    ["ft", "ft", 0.3048, "feet foot"],
    ["in", "in", 0.0254, "inch inches"],
  ],
  [
    ["kg m-2", "kg/m²", 1],
    ["mm", "mm", 1],
    ["in", "in", 25.4],
  ],
  [
    ["m2 s-2", "m²/s²", 1],
    ["gpm", "gpm", 9.80665],
    ["dam", "dam", 98.0665],
  ],
  [
    ["kg/kg", "kg/kg", 1],
    ["g/kg", "g/kg", 0.001],
  ],
  [
    ["mol/mol", "mol/mol", 1],
    ["ppm", "ppm", 1e-6, "ppmv"],
    ["ppb", "ppb", 1e-9, "ppbv"],
  ],
  [
    ["kg m-3", "kg/m³", 1],
    ["mg m-3", "mg/m³", 1e-6],
    ["ug m-3", "µg/m³", 1e-9],
  ],
  [
    ["J m-2", "J/m²", 1],
    ["MJ m-2", "MJ/m²", 1e6],
    ["kWh m-2", "kWh/m²", 3.6e6],
  ],
  [["W m-2", "W/m²", 1]],
  [
    ["fraction", "", 1, "1 (0.-.1) (0-1) 0-1"],
    ["percent", "%", 0.01, "%"],
  ],
  [
    ["degrees", "°", 1, "deg degtrue"],
    ["radians", "rad", 180 / Math.PI, "rad radian"],
  ],
];

/** The kelvins at the zero of each scale of temperature whose zero is not absolute. */
const ZEROS: Readonly<Record<string, number>> = { degC: 273.15, degF: (459.67 * 5) / 9 };

/** What people say in place of a file's unit, for the quantities whose names match. */
const USUAL_UNITS: readonly [from: string, to: string, words: RegExp][] = [
  ["K", "degC", /^(?!.*(brightness|potential temp|theta))|sea water/],
  ["Pa", "hPa", /pressure|\b(msl|slp|psl|ps|sp|pres|prmsl|psfc)\b/],
  ["kg m-2 s-1", "mm/day", /precip|rain|snow|evapo|runoff|\b(pr|prate)\b/],
  ["m/s", "mm/day", /precipitation|rainfall/],
  ["kg m-2", "mm", /precip|rain/],
  ["m", "mm", /precipitation|evaporation|runoff/],
  ["kg/kg", "g/kg", /humidity/],
];

const SYMBOLS: readonly [RegExp, string][] = [
  [/^met(er|re)s?$/, "m"],
  [/^sec(ond)?s?$/, "s"],
  [/^(hr|hours?)$/, "h"],
  [/^(d|days)$/, "day"],
];

/** Returns one spelling for the many of a unit: `kg/m^2/s` and `kg m**-2 s**-1` are both `kg.m-2.s-1`. */
function normalizeUnits(text: string): string {
  const plain = text
    .trim()
    .normalize("NFKC")
    // Lower case would make mega into milli.
    .replace(/^M(?=J|Pa|g\b)/, "mega")
    .toLowerCase()
    .replace(/^(°|deg(rees?)?)[ _]?/, "deg")
    .replace(/\*\*|\^/g, "")
    .replace(/ per /g, "/")
    .replaceAll("μ", "u")
    .replaceAll("−", "-");
  const factors = plain.split("/").flatMap((part, at) =>
    part
      .split(/[ .*]+/)
      .filter(Boolean)
      .map((factor) => {
        const [, word, power] = /^([a-z]+)(-?\d)?$/.exec(factor) ?? [];
        if (!word) return at > 0 ? `/${factor}` : factor;
        const exponent = Number(power ?? 1) * (at > 0 ? -1 : 1);
        return `${SYMBOLS.find(([pattern]) => pattern.test(word))?.[1] ?? word}${exponent === 1 ? "" : exponent}`;
      }),
  );
  return factors.join(".");
}

function findRow(group: readonly UnitRow[], text: string): UnitRow | undefined {
  const spelling = normalizeUnits(text);
  return group.find(([name, , , others]) => normalizeUnits(name) === spelling || others?.split(" ").includes(spelling));
}

/** Returns the units that a quantity converts to, with its own first. It is empty if its unit is not known. */
function listRows({ units }: Quantity): readonly UnitRow[] {
  const group = UNIT_GROUPS.find((rows) => findRow(rows, units)) ?? [];
  const own = findRow(group, units);
  return own ? [own, ...group.filter((row) => row !== own)] : [];
}

function convert(quantity: Quantity, [from, , fromSize]: UnitRow, [name, label, size]: UnitRow): DisplayUnit {
  const offset = quantity.isDifference ? 0 : ((ZEROS[from] ?? 0) - (ZEROS[name] ?? 0)) / size;
  return { name, label, scale: fromSize / size, offset };
}

/** Returns the units that a quantity can be shown in, with its own first. */
export function listUnits(quantity: Quantity): DisplayUnit[] {
  const rows = listRows(quantity);
  // A sum of temperatures would need the offset once for each of its terms.
  const isConvertible = ({ offset }: DisplayUnit): boolean => offset === 0 || !quantity.words.includes("sum of");
  return rows.map((row) => convert(quantity, rows[0], row)).filter(isConvertible);
}

/** Returns the unit that the key `units` names, or undefined if the quantity does not convert to it. */
export function findUnit(quantity: Quantity, text: string): DisplayUnit | undefined {
  const [name] = findRow(listRows(quantity), text) ?? [];
  const own = text === quantity.units ? { ...keepUnit(text), name: text } : undefined;
  return listUnits(quantity).find((unit) => unit.name === name) ?? own;
}

/** Returns the unit in which people speak of a quantity. A difference of temperatures stays in kelvin. */
export function chooseUnit(quantity: Quantity): DisplayUnit {
  const units = listUnits(quantity);
  const [, usual] = USUAL_UNITS.find(([from, , words]) => from === units[0]?.name && words.test(quantity.words)) ?? [];
  const chosen = units.find(({ name }) => name === usual && !(name === "degC" && quantity.isDifference)) ?? units[0];
  return chosen && chosen.label !== quantity.units ? chosen : keepUnit(quantity.units);
}

/** How the text of a key becomes a typed value, and how that value is written back. */
export interface ValueType<Value> {
  /** Returns the value of a text, or undefined if the text is not valid. */
  parse(text: string): Value | undefined;
  /** Returns the text that a permalink holds for a value. */
  print(value: Value): string;
  /** Completes the notice "KEY=TEXT is not ..." that an invalid text gets. */
  readonly expected?: string;
}

/** Any text, as it is. The code that uses such a key checks it, because only the data can say what is valid. */
export const TEXT: ValueType<string> = { parse: String, print: String };

/** Returns the type of a number from `min` to `max`, both included. */
export function defineNumber(min: number, max: number): ValueType<number> {
  return {
    parse: (text) => (Number(text) >= min && Number(text) <= max ? Number(text) : undefined),
    print: String,
    expected: `a number from ${min} to ${max}, so it is ignored`,
  };
}

/** Returns the type of a choice among some words. */
export function defineChoice<const Word extends string>(...words: Word[]): ValueType<Word> {
  return {
    parse: (text) => words.find((word) => word === text),
    print: String,
    expected: `one of ${words.join(", ")}, so it is ignored`,
  };
}

/** Returns the type of a switch that the word `off` turns off. Any other text leaves it on, with no notice. */
export function defineSwitch(off: string): ValueType<boolean> {
  return { parse: (text) => text !== off, print: (isOn) => (isOn ? "on" : off) };
}

/** Returns the numbers in a text, or an empty list if any part is not a finite number. */
function parseNumbers(text: string, separator: string): number[] {
  const numbers = text.split(separator).map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  return numbers.every(Number.isFinite) ? numbers : [];
}

/** One number, or several with commas. An exponent is written with no plus sign, which a URL may turn into a space. */
export const NUMBERS: ValueType<readonly number[]> = {
  parse(text) {
    const numbers = parseNumbers(text.replace(/e /gi, "e"), ",");
    return numbers.length > 0 ? numbers : undefined;
  },
  print: (numbers) => numbers.join().replaceAll("+", ""),
  expected: "a number, so it is ignored",
};

/** A camera, written as `zoom/lat/lon` with enough digits to restore the view to a small part of a pixel. */
export const CAMERA: ValueType<{ zoom: number; lat: number; lon: number }> = {
  parse(text) {
    const [zoom, lat, lon, ...rest] = parseNumbers(text, "/");
    return lon !== undefined && rest.length === 0 && Math.abs(lat) <= 90 ? { zoom, lat, lon } : undefined;
  },
  print({ zoom, lat, lon }) {
    const digits = Math.max(3, Math.ceil(zoom * Math.log10(2) + 2.5));
    return [zoom.toFixed(4), lat.toFixed(digits), lon.toFixed(digits)].map(Number).join("/");
  },
  expected: "zoom/lat/lon, so the view is fitted to the data",
};

/** One `min,max` pair, or three for red, green and blue. Three equal pairs are written as one. */
export const RANGES: ValueType<readonly (readonly [min: number, max: number])[]> = {
  parse(text) {
    const numbers = parseNumbers(text, ",");
    const ranges = numbers.flatMap((min, at) => (at % 2 === 0 ? [[min, numbers[at + 1]] as const] : []));
    return [2, 6].includes(numbers.length) && ranges.every(([min, max]) => min !== max) ? ranges : undefined;
  },
  print(ranges) {
    const pairs = ranges.map((range) => range.join());
    return new Set(pairs).size === 1 ? pairs[0] : pairs.join();
  },
  expected: "two different numbers, as in range=0,100",
};

/** The name of a view, or a code such as `EPSG:3413`. Only the table of codes can say whether it has that one. */
export const VIEW_NAME: ValueType<string> = {
  parse(text) {
    if (/^(EPSG|ESRI):\d+$/i.test(text)) return text.toUpperCase();
    return ["mercator", "globe", "native", "equal-earth", "lonlat"].includes(text) ? text : undefined;
  },
  print: String,
  expected: "one of mercator, globe, native, equal-earth, lonlat or EPSG:CODE, so it is ignored",
};

/** `on`, `off`, or the degrees from one line of a graticule to the next. */
export const GRATICULE: ValueType<"on" | "off" | number> = {
  parse: (text) => (text === "on" || text === "off" ? text : defineNumber(1e-6, 90).parse(text)),
  print: String,
  expected: "on, off or a spacing of up to 90 degrees, so it is ignored",
};

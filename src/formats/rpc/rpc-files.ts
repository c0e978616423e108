// Reads the RPCs that lie beside an image, in DigitalGlobe's `.RPB` file or in the `_RPC.TXT` file of other vendors.
import { RPC_TERMS } from "./rpc-model.js";

// The names that each kind of file has for the numbers, in the order of the RPCCoefficient tag.
const RPB_NAMES = ["Offset", "Scale"].flatMap((kind) =>
  ["line", "samp", "lat", "long", "height"].map((axis) => axis + kind),
);
const RPB_POLYNOMIALS = ["lineNumCoef", "lineDenCoef", "sampNumCoef", "sampDenCoef"];
const GDAL_NAMES = ["OFF", "SCALE"].flatMap((kind) =>
  ["LINE", "SAMP", "LAT", "LONG", "HEIGHT"].map((axis) => `${axis}_${kind}`),
);
const GDAL_POLYNOMIALS = ["LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"];
const TEXT_NAMES = [
  ...GDAL_NAMES,
  ...GDAL_POLYNOMIALS.flatMap((polynomial) =>
    Array.from({ length: RPC_TERMS }, (_, term) => `${polynomial}_${term + 1}`),
  ),
];

/** Parses the items of GDAL's metadata domain RPC, as a VRT holds them, into the numbers of the RPCCoefficient tag. */
export function parseRpcItems(items: ReadonlyMap<string | undefined, string>): number[] {
  const polynomials = GDAL_POLYNOMIALS.flatMap((name) => items.get(name)?.trim().split(/\s+/) ?? []);
  return [...GDAL_NAMES.map((name) => items.get(name) ?? ""), ...polynomials].map(Number.parseFloat);
}

/** Parses either kind of file into the numbers of the RPCCoefficient tag. A number that is missing is NaN. */
export function parseRpcFile(text: string): number[] {
  const findValue = (pattern: string): string => new RegExp(`\\b${pattern}`, "i").exec(text)?.[1] ?? "";
  // A unit may follow a number, as in "LINE_OFF: +002946.00 pixels".
  if (/\bLINE_OFF\b/i.test(text))
    return TEXT_NAMES.map((name) => Number.parseFloat(findValue(`${name}\\s*:\\s*(\\S+)`)));
  const polynomials = RPB_POLYNOMIALS.flatMap((name) => findValue(`${name}\\s*=\\s*\\(([^()]*)\\)`).split(","));
  return [...RPB_NAMES.map((name) => findValue(`${name}\\s*=\\s*(\\S+)`)), ...polynomials].map(Number.parseFloat);
}

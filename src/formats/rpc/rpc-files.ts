// Reads the RPCs that lie beside an image, in DigitalGlobe's `.RPB` file or in the `_RPC.TXT` file of other vendors.
import { RPC_TERMS } from "./rpc-model.js";

// The names that each kind of file has for the numbers, in the order of the RPCCoefficient tag.
const RPB_NAMES = ["Offset", "Scale"].flatMap((kind) =>
  ["line", "samp", "lat", "long", "height"].map((axis) => axis + kind),
);
const RPB_POLYNOMIALS = ["lineNumCoef", "lineDenCoef", "sampNumCoef", "sampDenCoef"];
const TEXT_NAMES = [
  ...["OFF", "SCALE"].flatMap((kind) => ["LINE", "SAMP", "LAT", "LONG", "HEIGHT"].map((axis) => `${axis}_${kind}`)),
  ...["LINE_NUM", "LINE_DEN", "SAMP_NUM", "SAMP_DEN"].flatMap((polynomial) =>
    Array.from({ length: RPC_TERMS }, (_, term) => `${polynomial}_COEFF_${term + 1}`),
  ),
];

/** Parses either kind of file into the numbers of the RPCCoefficient tag. A number that is missing is NaN. */
export function parseRpcFile(text: string): number[] {
  const findValue = (pattern: string): string => new RegExp(`\\b${pattern}`, "i").exec(text)?.[1] ?? "";
  // A unit may follow a number, as in "LINE_OFF: +002946.00 pixels".
  if (/\bLINE_OFF\b/i.test(text))
    return TEXT_NAMES.map((name) => Number.parseFloat(findValue(`${name}\\s*:\\s*(\\S+)`)));
  const polynomials = RPB_POLYNOMIALS.flatMap((name) => findValue(`${name}\\s*=\\s*\\(([^()]*)\\)`).split(","));
  return [...RPB_NAMES.map((name) => findValue(`${name}\\s*=\\s*(\\S+)`)), ...polynomials].map(Number.parseFloat);
}

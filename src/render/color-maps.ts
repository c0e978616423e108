import {
  interpolateBlues,
  interpolateBrBG,
  interpolateCividis,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolateRdBu,
  interpolateSpectral,
  interpolateTurbo,
  interpolateViridis,
  interpolateYlGn,
} from "d3-scale-chromatic";

/** A CSS colour for each share from 0 to 1. */
type Ramp = (share: number) => string;

const gray: Ramp = (share) => `rgb(${[0, 1, 2].map(() => Math.round(255 * share))})`;

const ramps = new Map<string, Ramp>([
  ["viridis", interpolateViridis],
  ["magma", interpolateMagma],
  ["inferno", interpolateInferno],
  ["plasma", interpolatePlasma],
  ["cividis", interpolateCividis],
  ["turbo", interpolateTurbo],
  ["gray", gray],
  ["blues", interpolateBlues],
  ["ylgn", interpolateYlGn],
  ["rdbu", interpolateRdBu],
  ["brbg", interpolateBrBG],
  ["spectral", interpolateSpectral],
]);

export const COLOR_MAP_NAMES: readonly string[] = [...ramps.keys()];
export const DEFAULT_COLOR_MAP = "viridis";
export const COLOR_MAP_STEPS = 256;

const tables = new Map<string, Uint8Array>();

function channelsOf(color: string): number[] {
  if (color.startsWith("#")) return [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
  return Array.from(color.matchAll(/\d+/g), Number);
}

/** RGBA bytes for each step of a colour map. As in matplotlib, `_r` after a name reverses it. */
export function colorTable(name: string): Uint8Array | undefined {
  const ramp = ramps.get(name.replace(/_r$/, ""));
  if (ramp && !tables.has(name)) {
    const colors = Array.from({ length: COLOR_MAP_STEPS }, (_, step) => ramp(step / (COLOR_MAP_STEPS - 1)));
    if (name.endsWith("_r")) colors.reverse();
    tables.set(name, Uint8Array.from(colors.flatMap((color) => [...channelsOf(color), 255])));
  }
  return tables.get(name);
}

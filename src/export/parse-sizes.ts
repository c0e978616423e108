import type { ExportOptions, Sizes } from "../formats/writing/options.js";

/** Tells the user which forms of text `parseSizes` accepts. */
export const SIZES_ADVICE = "Give 256, or time=12,y=128,x=128, or 12,128,128.";

/** Parses the sizes of chunks or shards as a user types them. It returns undefined for text in none of the forms. */
export function parseSizes(text: string): Sizes | undefined {
  const parts = text.split(",").map((part) => part.trim());
  if (parts.every((part) => /^\d+$/.test(part))) return parts.length === 1 ? Number(text) : parts.map(Number);
  const pairs = parts.map((part) => /^(.+)=(\d+)$/.exec(part));
  if (pairs.every((pair) => pair !== null))
    return Object.fromEntries(pairs.map(([, name, size]) => [name, Number(size)]));
  return undefined;
}

/** Tells the user which forms of text `parseResolution` accepts. */
export const RESOLUTION_ADVICE = "Give a cell's side, such as 30 or 0.25, or its width and height, such as 0.5,0.25.";

/** Parses a resolution as a user types it. It returns undefined unless the text is one or two positive numbers. */
export function parseResolution(text: string): ExportOptions["resolution"] {
  const sides = text
    .trim()
    .split(/\s*,\s*|\s+/)
    .map(Number);
  if (sides.length > 2 || !sides.every((side) => Number.isFinite(side) && side > 0)) return undefined;
  return sides.length === 1 ? sides[0] : [sides[0], sides[1]];
}

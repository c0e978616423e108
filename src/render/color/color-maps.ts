import builtIn from "./tables/built-in.json";

/** What a colour map suits. A `relief` map has the sea in its lower half and the land in its upper half. */
export type ColorMapKind = "sequential" | "diverging" | "relief" | "cyclic" | "categorical";

/** A colour map with its colours. */
export interface ColorMap {
  /** Its name in the key `cmap`. */
  readonly name: string;
  readonly kind: ColorMapKind;
  /** Whose map it is, such as `cmocean`. A user's list of colours has no family. */
  readonly family?: string;
  /** The RGBA bytes of its entries. It is always the same array, so the renderer can tell that it has not changed. */
  readonly table: Uint8Array;
}

/** A file that scripts/generate/color-maps/make-tables.py writes: the encoded colours by family, kind and name. */
type EncodedColorMaps = Record<string, Record<string, Record<string, string>>>;

/** Undoes the encoding, which is each colour's difference from the one before, modulo 256, in hexadecimal. */
function decodeTable(text: string): Uint8Array {
  const table = new Uint8Array((text.length / 6) * 4).fill(255);
  for (let byte = 0; byte < text.length / 2; byte++) {
    const at = byte + Math.floor(byte / 3);
    table[at] = (table[at - 4] ?? 0) + Number.parseInt(text.slice(2 * byte, 2 * byte + 2), 16);
  }
  return table;
}

/** Returns the colour maps of a generated file. */
export function decodeColorMaps(file: EncodedColorMaps): ColorMap[] {
  return Object.entries(file).flatMap(([family, kinds]) =>
    Object.entries(kinds).flatMap(([kind, maps]) =>
      Object.entries(maps).map(([name, text]) => ({
        name,
        kind: kind as ColorMapKind,
        family,
        table: decodeTable(text),
      })),
    ),
  );
}

/** The colour maps that need no loading: `viridis`, `gray` and `tab10`, in that order. */
export const BUILT_IN_COLOR_MAPS: readonly ColorMap[] = decodeColorMaps(builtIn);

/** Returns one entry of a colour table as a CSS colour, without its alpha. */
export function getCssColor(table: Uint8Array, index: number): string {
  return `rgb(${table.subarray(4 * index, 4 * index + 3).join(" ")})`;
}

/** Returns the entry of a colour table at a position from 0 to 1, as the shader finds it. */
export function findEntryAt(table: Uint8Array, position: number): number {
  return Math.round(position * (table.length / 4 - 1));
}

/** A colour of a gradient, at a position from 0 to 1. Two at one position make a sharp edge. */
export interface RampStop {
  readonly position: number;
  readonly color: string;
}

/** Returns a small picture of a whole colour map, as the stops of a gradient. */
export function listColorMapStops({ kind, table }: Pick<ColorMap, "kind" | "table">): RampStop[] {
  const isSharp = kind === "categorical";
  const count = Math.min(table.length / 4, isSharp ? 20 : 48);
  return Array.from({ length: 2 * count }, (_, at) => {
    const position = isSharp ? Math.ceil(at / 2) / count : at / (2 * count - 1);
    return { position, color: getCssColor(table, isSharp ? at >> 1 : findEntryAt(table, position)) };
  });
}

// Reads the chunks that come before a PNG's pixels (ISO/IEC 15948, section 11), and gives them the meaning that GDAL does.
import { readPngLayout } from "../../codec/image/png.js";
import { viewAsBytes } from "../../model/data-type.js";
import { corruptError } from "../../model/error.js";
import type { OpenContext } from "../context.js";
import { MAX_HEADER_PARTS, type PictureHeader, readHeaderBytes } from "./picture.js";

/** The signature and the IHDR chunk. */
const HEADER_BYTES = 33;
/** PLTE and tRNS have at most three bytes for each of 256 entries. */
const MAX_TABLE_BYTES = 768;
const PALETTE_COLOUR_TYPE = 3;

/** Returns the contents of the PLTE and tRNS chunks, by their names. */
async function readColorChunks(context: OpenContext, signal?: AbortSignal): Promise<Map<string, Uint8Array>> {
  const chunks = new Map<string, Uint8Array>();
  for (let count = 0, offset = HEADER_BYTES; count < MAX_HEADER_PARTS; count++) {
    const start = await readHeaderBytes(context, offset, 8, signal);
    const [length, type] = [start.getUint32(0), String.fromCharCode(...viewAsBytes(start).subarray(4))];
    if (type === "IDAT") return chunks;
    if ((type === "PLTE" || type === "tRNS") && length <= MAX_TABLE_BYTES)
      chunks.set(type, viewAsBytes(await readHeaderBytes(context, offset + 8, length, signal)));
    offset += 12 + length;
  }
  throw corruptError(context.store.name, `its first ${MAX_HEADER_PARTS} chunks hold no pixels`);
}

/** A palette's entry is the nodata value if it is the only one that is fully transparent. */
function parsePalette(rgb: Uint8Array, alphas: Uint8Array): Pick<PictureHeader, "colors" | "transparent"> {
  const palette = Uint8Array.from({ length: 4 * Math.floor(rgb.length / 3) }, (_, at) =>
    at % 4 === 3 ? (alphas[at >> 2] ?? 255) : rgb[3 * (at >> 2) + (at % 4)],
  );
  const clear = [...alphas.keys()].filter((entry) => alphas[entry] === 0);
  return { colors: { palette }, transparent: clear.length === 1 ? clear : undefined };
}

/** Reads the header of a PNG. */
export async function readPngHeader(context: OpenContext, signal?: AbortSignal): Promise<PictureHeader> {
  const start = viewAsBytes(await readHeaderBytes(context, 0, HEADER_BYTES, signal));
  const { width, height, samples, bitDepth, colourType } = readPngLayout(start);
  const chunks = await readColorChunks(context, signal);
  const [rgb, transparency = new Uint8Array()] = [chunks.get("PLTE"), chunks.get("tRNS")];
  const common = {
    format: "PNG",
    shape: [samples, height, width],
    dataType: bitDepth === 16 ? "uint16" : "uint8",
    codec: { id: "rasterlens.png", configuration: { width, height } },
    compression: "Deflate",
  } as const;
  if (colourType === PALETTE_COLOUR_TYPE) {
    if (!rgb?.length) throw corruptError(context.store.name, "it lacks its palette");
    return { ...common, ...parsePalette(rgb, transparency) };
  }
  const hasAlpha = samples % 2 === 0;
  const readSample = (_: unknown, band: number): number => 256 * transparency[2 * band] + transparency[2 * band + 1];
  return {
    ...common,
    colors: { rgbBands: samples >= 3 ? [0, 1, 2] : undefined, alphaBand: hasAlpha ? samples - 1 : undefined },
    transparent:
      !hasAlpha && transparency.length === 2 * samples ? Array.from({ length: samples }, readSample) : undefined,
  };
}

// Reads the frame header of a JPEG (ITU-T T.81, annex B).
import { corruptError, RasterLensError } from "../../model/error.js";
import type { OpenContext } from "../context.js";
import { MAX_HEADER_PARTS, type PictureHeader, readHeaderBytes } from "./picture.js";

/** The markers that start a frame of Huffman-coded, lossy data: baseline, extended and progressive. */
const READ_FRAMES = [0xc0, 0xc1, 0xc2];
/** Those of the lossless, hierarchical and arithmetic-coded processes. */
const OTHER_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];

function unsupportedError(name: string, feature: string): RasterLensError {
  const advice = "Rewrite it with: gdal_translate -of COG";
  return new RasterLensError("unsupported", `${name} is ${feature} JPEG, which rasterlens does not read. ${advice}`);
}

/** Reads the header of a JPEG. As in GDAL, the orientation in its Exif data is not applied. */
export async function readJpegHeader(context: OpenContext, signal?: AbortSignal): Promise<PictureHeader> {
  const { name } = context.store;
  for (let count = 0, offset = 2; count < MAX_HEADER_PARTS; count++) {
    const segment = await readHeaderBytes(context, offset, 10, signal);
    const marker = segment.getUint8(1);
    if (segment.getUint8(0) !== 0xff) break;
    if (OTHER_FRAMES.includes(marker)) throw unsupportedError(name, "a lossless or arithmetic-coded");
    if (!READ_FRAMES.includes(marker)) {
      // Any number of 0xff fill bytes may come before a marker.
      offset += marker === 0xff ? 1 : 2 + segment.getUint16(2);
      continue;
    }
    const [bits, bands] = [segment.getUint8(4), segment.getUint8(9)];
    const [height, width] = [segment.getUint16(5), segment.getUint16(7)];
    if (bits !== 8) throw unsupportedError(name, `a ${bits}-bit`);
    if (bands !== 1 && bands !== 3) throw unsupportedError(name, bands === 4 ? "a CMYK" : `a ${bands}-band`);
    return {
      format: "JPEG",
      shape: [bands, height, width],
      dataType: "uint8",
      colors: { rgbBands: bands === 3 ? [0, 1, 2] : undefined },
      codec: { id: "rasterlens.jpeg", configuration: { width, height, samples: bands } },
      compression: "JPEG",
    };
  }
  throw corruptError(name, "it has no frame header");
}

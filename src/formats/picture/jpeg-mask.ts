// GDAL appends a JPEG's mask to the file: one bit a pixel, compressed with zlib, and then the length of the JPEG itself
// in four little-endian bytes. See "JPEG File Format" in its manual.
import { inflate } from "../../codec/compression/deflate.js";
import { corruptError, reportAsCorrupt } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import type { OpenContext } from "../context.js";

/** The marker EOI, which ends a JPEG. */
const END_OF_IMAGE = "255,217";

/** Counts how often a bit differs from the one above it and the one to its left. */
function countEdges(mask: Uint8Array, width: number): number {
  let count = 0;
  for (let at = width; at < mask.length; at++) count += (mask[at] ^ mask[at - width]) + (mask[at] ^ mask[at - 1]);
  return count;
}

/** GDAL has written the bits of a byte in both orders, and does not record which. The right one gives smoother edges. */
function unpackMask(bits: Uint8Array, height: number, width: number): Uint8Array {
  const [lowFirst, highFirst] = [0, 7].map((flip) =>
    new Uint8Array(height * width).map((_, at) => (bits[at >> 3] >> ((at & 7) ^ flip)) & 1),
  );
  return 2 * countEdges(highFirst, width) < countEdges(lowFirst, width) ? highFirst : lowFirst;
}

/** Returns the mask that GDAL has appended to a JPEG, if there is one. */
export async function findJpegMask(
  { store, cache }: OpenContext,
  [, height, width]: readonly number[],
  signal?: AbortSignal,
): Promise<BlockArray | undefined> {
  const end = await store.get("", { suffixLength: 4 }, signal);
  if (end?.length !== 4 || String(end.subarray(2)) === END_OF_IMAGE) return undefined;
  const jpegLength = new DataView(end.buffer, end.byteOffset).getUint32(0, true);
  const seam = jpegLength > 2 ? await store.get("", { offset: jpegLength - 2, length: 3 }, signal) : undefined;
  // A zlib stream starts with the byte 120.
  if (String(seam) !== `${END_OF_IMAGE},120`) return undefined;

  const [key, what] = [cache.newScope(), `The mask of ${store.name}`];
  // The rows follow each other with no padding, but GDAL leaves room at the end as if each started a new byte.
  const limit = height * Math.ceil(width / 8);
  async function load(loadSignal: AbortSignal): Promise<{ value: Uint8Array; bytes: number }> {
    const rest = await store.get("", { offset: jpegLength, length: 2 * limit + 1024 }, loadSignal);
    const compressed = (rest ?? new Uint8Array()).subarray(0, -4);
    const bits = await reportAsCorrupt(what, () => inflate(compressed, { limit, configuration: {} }));
    if (8 * bits.length < height * width) throw corruptError(what, "it ends too soon");
    return { value: unpackMask(bits, height, width), bytes: height * width };
  }
  return {
    dataType: "uint8",
    shape: [height, width],
    blockShape: [height, width],
    fill: 0,
    readBlock: async (_, blockSignal) => ({ data: await cache.get(key, load, blockSignal), strides: [width, 1] }),
  };
}

import { promisify } from "node:util";
import zlib from "node:zlib";

const compressors = { zlib: promisify(zlib.deflate), gzip: promisify(zlib.gzip) };

/** Compresses bytes with Deflate, in a zlib or a gzip wrapper, on Node's thread pool. */
export async function deflateWithPlatform(bytes: Uint8Array, wrapper: "zlib" | "gzip"): Promise<Uint8Array> {
  // zlib returns to the main thread each time that its output buffer fills, so the buffer has room for a whole block.
  const chunkSize = Math.min(2 ** 20, bytes.length + 256);
  return new Uint8Array(await compressors[wrapper](bytes, { chunkSize }));
}

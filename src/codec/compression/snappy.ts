import { snappyUncompress } from "hyparquet";
import type { DecodeOptions } from "../decoder.js";

/** Decodes Snappy of exactly `limit` bytes, as older builds of c-blosc could write it. */
export function decodeSnappy(bytes: Uint8Array, { limit }: DecodeOptions): Uint8Array {
  const output = new Uint8Array(limit);
  snappyUncompress(bytes, output);
  return output;
}

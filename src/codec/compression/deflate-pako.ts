import { Z_FINISH, Z_STREAM_END, ZStream, zlibInflate, zlibInflateInit2, zlibInflateReset } from "pako";
import { createOverflowError, type DecodeOptions, trimToLength } from "../decoder.js";

/** Values of zlib's `windowBits`: 32 + 15 detects a zlib or a gzip wrapper, and -15 means no wrapper. */
const [DETECT_WRAPPER, NO_WRAPPER] = [47, -15];

/** Does what the decoder in deflate.ts does, in JavaScript, where WebAssembly is forbidden. */
export function inflateWithPako(bytes: Uint8Array, { limit, configuration }: DecodeOptions): Uint8Array {
  const output = new Uint8Array(limit);
  const stream = Object.assign(new ZStream(), { input: bytes, avail_in: bytes.length, output, avail_out: limit });
  zlibInflateInit2(stream, configuration.isBare ? NO_WRAPPER : DETECT_WRAPPER);
  while (zlibInflate(stream, Z_FINISH) === Z_STREAM_END) {
    // A gzip file may hold several members (RFC 1952, section 2.2). Anything else after the end is taken for padding.
    if (bytes[stream.next_in] !== 0x1f || bytes[stream.next_in + 1] !== 0x8b)
      return trimToLength(output, stream.next_out);
    zlibInflateReset(stream);
  }
  if (stream.msg) throw new Error(stream.msg.replace("incorrect data check", "its checksum does not match"));
  throw stream.avail_in === 0 ? new Error("it is cut short") : createOverflowError(limit);
}

import crc32c from "crc-32/crc32c.js";

/** The bytes before a trailing little-endian CRC-32C, which must match them. */
export function withoutCrc32c(bytes: Uint8Array): Uint8Array {
  const body = bytes.subarray(0, -4);
  const stated = new DataView(bytes.buffer, bytes.byteOffset).getInt32(body.length, true);
  if (crc32c.buf(body) !== stated) throw new Error("its checksum does not match");
  return body;
}

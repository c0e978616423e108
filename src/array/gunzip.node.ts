import { gunzipSync } from "node:zlib";

/** Returns the bytes of a file that was imported as `FILE?gzip`. Node's web streams would take 30 ms to load. */
export async function gunzip(base64: string): Promise<Uint8Array<ArrayBuffer>> {
  return gunzipSync(Buffer.from(base64, "base64"));
}

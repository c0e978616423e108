import wasm from "@jsquash/webp/codec/dec/webp_dec.wasm?gzip";
import decode, { init } from "@jsquash/webp/decode.js";
import { gunzip } from "#platform/array/gunzip";
import type { DecodeOptions, Decoder } from "../decoder.js";
import { checkImageSize } from "./image-size.js";

/**
 * Compiles the WebAssembly build of libwebp, and returns its decoder. The browser's own decoder is not used, because it
 * multiplies colours by alpha and Node does not have it.
 */
export async function loadWebp(): Promise<Decoder> {
  const module = await WebAssembly.compile(await gunzip(wasm));
  await (init as (module: WebAssembly.Module) => Promise<void>)(module);
  return decodeWebp;
}

/**
 * Reads the size from the first chunk, which is lossless ("VP8L"), extended ("VP8X") or lossy ("VP8 "). See RFC 9649.
 */
function readImageSize(bytes: Uint8Array): [width: number, height: number] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const readBits = (byteOffset: number, bitOffset: number, bitCount: number): number =>
    (view.getUint32(byteOffset, true) >>> bitOffset) % 2 ** bitCount;
  const kind = String.fromCharCode(bytes[15]);
  if (kind === "L") return [readBits(21, 0, 14) + 1, readBits(21, 14, 14) + 1];
  return kind === "X"
    ? [readBits(24, 0, 24) + 1, readBits(26, 8, 24) + 1]
    : [readBits(26, 0, 14), readBits(26, 16, 14)];
}

/** Decodes a WebP block into pixel-interleaved RGB or RGBA bytes. */
async function decodeWebp(bytes: Uint8Array, options: DecodeOptions): Promise<Uint8Array> {
  checkImageSize(...readImageSize(bytes), options);
  const samples = Number(options.configuration.samples);
  const rgba = (await decode(bytes.slice().buffer)).data;
  const result = new Uint8Array((rgba.length / 4) * samples);
  for (let pixel = 0; pixel < rgba.length / 4; pixel++) {
    for (let sample = 0; sample < samples; sample++) result[pixel * samples + sample] = rgba[pixel * 4 + sample];
  }
  return result;
}

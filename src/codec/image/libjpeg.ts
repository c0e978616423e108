// Decodes a whole JPEG file with the WebAssembly build of MozJPEG. Its decoder is libjpeg-turbo's, which GDAL uses too,
// so the values are the same. A browser's own decoder would apply colour profiles and Exif's orientation.

import createModule from "@jsquash/jpeg/codec/dec/mozjpeg_dec.js";
import wasm from "@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm?gzip";
import { initEmscriptenModule } from "@jsquash/jpeg/utils.js";
import { gunzip } from "#platform/array/gunzip";
import type { Decoder } from "../decoder.js";

/** Every block of 8 × 8 pixels takes at least one bit. */
const MAX_PIXELS_PER_BYTE = 512;
/** The warnings after which libjpeg goes on with made-up pixels. */
const LOST_PIXELS = /premature end|bad huffman|instead of RST|inconsistent progression/i;

/** Compiles the decoder, which gives pixel-interleaved grey or RGB bytes. */
export async function loadLibjpeg(): Promise<Decoder> {
  const compiled = await WebAssembly.compile(await gunzip(wasm));
  return async (bytes, { configuration }) => {
    const { width, height, samples } = configuration as { width: number; height: number; samples: number };
    if (width * height > MAX_PIXELS_PER_BYTE * bytes.length) throw new Error("it is too short for its pixels");
    const messages: string[] = [];
    // Each picture gets an instance of its own, since an error ends an instance and its memory never shrinks.
    const options = { printErr: (message: string) => messages.push(message) };
    const instance = await initEmscriptenModule(createModule, compiled, options);
    let image: ImageData | null = null;
    try {
      image = instance.decode(bytes as Uint8Array<ArrayBuffer>, false);
    } catch {
      // libjpeg has printed its reason.
    }
    if (!image || messages.some((message) => LOST_PIXELS.test(message)))
      throw new Error(messages.at(-1)?.toLowerCase() ?? "it cannot be decoded");
    const { data: rgba } = image;
    const values = new Uint8Array((rgba.length / 4) * samples);
    for (let from = 0, to = 0; from < rgba.length; from += 4) {
      for (let sample = 0; sample < samples; sample++) values[to++] = rgba[from + sample];
    }
    return values;
  };
}

// Decodes any JPEG XL image with the WebAssembly build of jxl-oxide. That gives its samples only as a PNG image, so it
// serves for integers of 8 or 16 bits in grey or RGB, with or without alpha.
import init, { JxlImage } from "jxl-oxide-wasm";
import { gunzip } from "#platform/array/gunzip";
import { decodePng } from "../png.js";

let ready: Promise<unknown> | undefined;

/** The module is imported by itself, so that the library and all the workers share one file of it. */
const loadWasm = async (): Promise<Uint8Array> => gunzip((await import("jxl-oxide-wasm/module.wasm?gzip")).default);

function renderPng(bytes: Uint8Array): Uint8Array {
  const image = new JxlImage();
  try {
    image.feedBytes(bytes);
    if (!image.tryInit() || !image.loaded) throw new Error("its JPEG XL image ends too soon");
    image.forceSrgb = false;
    return image.render().encodeToPng();
  } finally {
    image.free();
  }
}

/** Decodes an image into little-endian samples, pixel by pixel. It must have the given size and bytes in a pixel. */
export async function decodeWithJxlOxide(
  bytes: Uint8Array,
  { pixelCount, samples, bits }: { pixelCount: number; samples: number; bits: number },
): Promise<Uint8Array> {
  ready ??= init({ module_or_path: loadWasm() });
  await ready;
  const { width, height, bitsPerPixel, scanlines } = await decodePng(renderPng(bytes), pixelCount);
  if (bitsPerPixel !== samples * bits)
    throw new Error("its JPEG XL image does not have the bands that its header gives");
  const rowBytes = (width * bitsPerPixel) / 8;
  const values = new Uint8Array(rowBytes * height);
  // PNG's samples are big-endian.
  const swap = bits === 16 ? 1 : 0;
  for (let row = 0; row < height; row++) {
    for (let i = 0; i < rowBytes; i++) values[row * rowBytes + (i ^ swap)] = scanlines[row * (rowBytes + 1) + 1 + i];
  }
  return values;
}

// Decodes JPEG 2000 (ITU-T T.800, Part 1). The WebAssembly build of OpenJPEG in @cornerstonejs/codec-openjpeg is not
// used, because it silently clamps samples to 16 bits, and GRIB fields often have more.
import { allocate, bytesPerValue, type DataType, viewAsBytes } from "../../../model/data-type.js";
import type { Decoder } from "../../decoder.js";
import { checkImageSize } from "../image-size.js";
import { type ImageComponent, parseCodestream } from "./codestream.js";
import { createBlockCounter, readPackets } from "./packets.js";
import { countSamples, reconstructWindow } from "./reconstruct.js";
import { planWindow, type WindowPlan } from "./window-plan.js";

/** A decoded image. A JP2 file's palette and colour space are not applied. */
export interface Jpeg2000Image {
  readonly width: number;
  readonly height: number;
  readonly components: readonly ImageComponent[];
  /** The samples, pixel by pixel and row by row. */
  readonly samples: Int32Array;
}

/** Decodes a codestream or a JP2 file. It throws if all the components together have more than `maxSamples`. */
export function decodeJpeg2000(file: Uint8Array, maxSamples: number): Jpeg2000Image {
  const { main, tiles } = parseCodestream(file);
  const { area, components } = main;
  const sampleCount = countSamples(area) * components.length;
  if (sampleCount > maxSamples)
    throw new Error(`its JPEG 2000 image has ${sampleCount} samples instead of ${maxSamples}`);
  const countBlocks = createBlockCounter();
  const { plan, bytes } = planWindow(
    tiles.map((tile) => readPackets(tile, components, 0, countBlocks)),
    area,
    0,
  );
  const samples = reconstructWindow(plan, bytes, "int32") as Int32Array;
  return { width: area.x1 - area.x0, height: area.y1 - area.y0, components, samples };
}

/** Decodes the code-blocks that {@link planWindow} picked. */
export const decodeJpeg2000Window: Decoder = (bytes, { configuration }) => {
  const { plan, dataType } = configuration as { plan: WindowPlan; dataType: DataType };
  return viewAsBytes(reconstructWindow(plan, bytes, dataType));
};

/** Decodes a tile or a strip of a TIFF into little-endian values of the smallest type that holds its `bits`. */
export const decodeJpeg2000Block: Decoder = (bytes, options) => {
  const block = options.configuration as { width: number; height: number; samples: number; bits: number };
  const { width, height, components, samples } = decodeJpeg2000(bytes, block.width * block.height * block.samples);
  checkImageSize(width, height, options);
  const dataType = block.bits <= 8 ? "uint8" : block.bits <= 16 ? "uint16" : "uint32";
  if (
    components.length !== block.samples ||
    components.some(({ bitDepth }) => bitDepth > 8 * bytesPerValue(dataType))
  ) {
    throw new Error("its JPEG 2000 image does not have the bands that the TIFF's tags give");
  }
  const values = allocate(dataType, samples.length);
  values.set(samples as never);
  return viewAsBytes(values);
};

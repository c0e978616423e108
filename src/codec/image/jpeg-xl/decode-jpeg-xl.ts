// Decodes the JPEG XL blocks of a TIFF. Lossless images have a decoder of our own, because no package gives floats or
// more than four bands, and GDAL writes both. Other images go to jxl-oxide, which is a megabyte to download.
import { allocate, viewAsBytes } from "../../../model/data-type.js";
import { getErrorMessage, RasterLensError } from "../../../model/error.js";
import type { Decoder } from "../../decoder.js";
import { checkImageSize } from "../image-size.js";
import type { JxlChannel } from "./channel.js";
import { JxlFeatureError, JxlReader } from "./field-reader.js";
import { findJxlCodestream, type JxlHeader, readJxlHeader } from "./headers.js";
import { decodeModularFrame } from "./modular-frame.js";

function interleave(channels: readonly JxlChannel[], bits: number): Uint8Array {
  const values = allocate(
    bits === 8 ? "uint8" : bits === 16 ? "uint16" : "int32",
    channels.length * channels[0].samples.length,
  );
  const [min, max] = bits < 32 ? [0, 2 ** bits - 1] : [-Infinity, Infinity];
  for (const [band, { samples }] of channels.entries()) {
    for (let i = 0; i < samples.length; i++)
      values[i * channels.length + band] = Math.max(min, Math.min(max, samples[i]));
  }
  return viewAsBytes(values);
}

/** Decodes a block of 8-bit or 16-bit unsigned integers, or of 32-bit floats, into pixel-interleaved values. */
export const decodeJpegXl: Decoder = async (bytes, options) => {
  const { samples, bits } = options.configuration as { samples: number; bits: number };
  const reader = new JxlReader(findJxlCodestream(bytes));
  let header: JxlHeader | undefined;
  try {
    header = readJxlHeader(reader);
    checkImageSize(header.width, header.height, options);
    if (
      header.depths.length !== samples ||
      header.depths.some((depth) => depth.bits !== bits || depth.isFloat !== (bits === 32))
    ) {
      throw new Error("its JPEG XL image does not have the bands that the TIFF's tags give");
    }
    return interleave(decodeModularFrame(reader, header), bits);
  } catch (error) {
    if (!(error instanceof JxlFeatureError)) throw error;
    if (header && bits <= 16 && header.extraCount === header.alphaCount && header.alphaCount <= 1) {
      const { decodeWithJxlOxide } = await import("./jxl-oxide.js");
      return decodeWithJxlOxide(bytes, { pixelCount: header.width * header.height, samples, bits });
    }
    const values = header ? ` in ${bits === 32 ? "floats" : "bands other than grey, RGB and alpha"}` : "";
    const advice = "Rewrite it with: gdal_translate -of COG -co COMPRESS=DEFLATE";
    throw new RasterLensError(
      "unsupported",
      `JPEG XL with ${getErrorMessage(error)}${values} cannot be read. ${advice}`,
    );
  }
};

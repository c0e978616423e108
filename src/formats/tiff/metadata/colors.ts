import type { ColorInterpretation } from "../../../model/raster.js";
import type { GdalMetadata } from "../ifd/gdal-metadata.js";
import type { Ifd } from "../ifd/ifd.js";
import { EXTRA_SAMPLE, PHOTOMETRIC } from "../ifd/photometric.js";

/** Returns an image's palette and its colour bands, as TIFF's own tags give them. */
export async function readTiffColors(ifd: Ifd, signal?: AbortSignal): Promise<ColorInterpretation> {
  const [photometric] = ifd.getNumbers("PhotometricInterpretation");
  const [bands = 1] = ifd.getNumbers("SamplesPerPixel");
  const [bits = 1] = ifd.getNumbers("BitsPerSample");
  const extras = ifd.getNumbers("ExtraSamples");
  const alpha = extras.findIndex(
    (kind) => kind === EXTRA_SAMPLE.associatedAlpha || kind === EXTRA_SAMPLE.unassociatedAlpha,
  );
  const isRgb = bands >= 3 && (photometric === PHOTOMETRIC.rgb || photometric === PHOTOMETRIC.yCbCr);
  const colors: ColorInterpretation = {
    rgbBands: isRgb ? [0, 1, 2] : undefined,
    alphaBand: alpha >= 0 && bands - extras.length + alpha > 0 ? bands - extras.length + alpha : undefined,
    isPremultiplied: extras[alpha] === EXTRA_SAMPLE.associatedAlpha,
  };
  if (photometric === PHOTOMETRIC.palette) return { ...colors, palette: await readPalette(ifd, signal) };
  if (photometric !== PHOTOMETRIC.whiteIsZero) return colors;
  // Values of fewer than 8 bits are read as bytes, so only a palette can say which of them is black.
  return bits < 8 ? { ...colors, palette: createWhiteToBlackPalette(2 ** bits) } : { ...colors, isMinWhite: true };
}

/** Applies GDAL's COLORINTERP items, which take precedence over what a format's own header says about its bands. */
export function applyColorItems(
  colors: ColorInterpretation,
  metadata: GdalMetadata,
  bandCount: number,
): ColorInterpretation {
  const meanings = Array.from({ length: bandCount }, (_, band) => metadata.getItem("COLORINTERP", band)?.toLowerCase());
  for (const [channel, band] of colors.rgbBands?.entries() ?? []) meanings[band] ??= ["red", "green", "blue"][channel];
  if (colors.alphaBand) meanings[colors.alphaBand] ??= "alpha";
  const [red, green, blue, alpha] = ["red", "green", "blue", "alpha"].map((meaning) => meanings.indexOf(meaning));
  return {
    ...colors,
    rgbBands: Math.min(red, green, blue) >= 0 ? [red, green, blue] : undefined,
    alphaBand: alpha > 0 ? alpha : undefined,
  };
}

function createWhiteToBlackPalette(count: number): Uint8Array {
  return Uint8Array.from({ length: 4 * count }, (_, i) =>
    i % 4 === 3 ? 255 : (255 * (count - 1 - (i >> 2))) / (count - 1),
  );
}

/**
 * Reads the ColorMap tag as RGBA bytes. The tag holds all the reds, then the greens, then the blues (TIFF 6.0, section
 * 5).
 */
async function readPalette(ifd: Ifd, signal?: AbortSignal): Promise<Uint8Array | undefined> {
  const [bits = 1] = ifd.getNumbers("BitsPerSample");
  const count = 2 ** bits;
  const channels = bits <= 16 ? await ifd.getArray("ColorMap")?.read(0, 3 * count, signal) : undefined;
  if (!channels) return undefined;
  // The specification gives each entry 16 bits, but some writers store 8-bit values in them.
  const shift = channels.some((value) => value > 255) ? 8 : 0;
  return Uint8Array.from({ length: 4 * count }, (_, i) =>
    i % 4 === 3 ? 255 : channels[(i % 4) * count + (i >> 2)] >> shift,
  );
}

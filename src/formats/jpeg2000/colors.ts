// Reads what a JP2 file's header says about the meaning of its components (ITU-T T.800, I.5.3).
import { createJpeg2000Error, type ImageComponent, readUnsigned } from "../../codec/image/jpeg2000/codestream.js";
import type { ColorInterpretation } from "../../model/raster.js";
import type { Jp2Box } from "./boxes.js";

/** The enumerated colour spaces of table I.10. */
const [SRGB, SYCC] = [16, 18];
/** The types of channel in table I.16. */
const [COLOUR, OPACITY, PREMULTIPLIED_OPACITY] = [0, 1, 2];

function findContents(header: readonly Jp2Box[], type: string): Uint8Array | undefined {
  return header.find((box) => box.type === type)?.contents;
}

function readColourSpace(header: readonly Jp2Box[]): number | undefined {
  const contents = findContents(header, "colr");
  return contents?.[0] === 1 ? readUnsigned(contents, 3, 4) : undefined;
}

/** Tells whether the components are YCbCr that is read as RGB. As in GDAL, they are if the last two are subsampled. */
export function holdsYCbCr(header: readonly Jp2Box[], components: readonly ImageComponent[]): boolean {
  const hasSubsampledChroma = components.length >= 3 && components[1].stepX > components[0].stepX;
  return hasSubsampledChroma && (readColourSpace(header) ?? SYCC) === SYCC;
}

function parsePalette(contents: Uint8Array): Uint8Array {
  const [count, columns] = [readUnsigned(contents, 0, 2), readUnsigned(contents, 2, 1)];
  const hasBytes = contents.subarray(3, 3 + columns).every((depth) => depth === 7);
  if (!hasBytes || columns < 3 || columns > 4) throw createJpeg2000Error("a palette that is not of RGB or RGBA bytes");
  return Uint8Array.from({ length: 4 * count }, (_, i) =>
    i % 4 < columns ? readUnsigned(contents, 3 + columns * (1 + (i >> 2)) + (i % 4), 1) : 255,
  );
}

/** Returns an image's palette or its colour bands, given the boxes in its header. */
export function parseJp2Colors(header: readonly Jp2Box[], components: readonly ImageComponent[]): ColorInterpretation {
  const palette = findContents(header, "pclr");
  if (palette) return { palette: parsePalette(palette) };
  const definitions = findContents(header, "cdef");
  const channels = Array.from({ length: definitions ? readUnsigned(definitions, 0, 2) : 0 }, (_, index) => {
    const [band, type, colour] = [2, 4, 6].map((offset) =>
      readUnsigned(definitions as Uint8Array, offset + 6 * index, 2),
    );
    return { band, type, colour };
  }).filter(({ band }) => band < components.length);
  const [red = 0, green = 1, blue = 2] = [1, 2, 3].map(
    (wanted) => channels.find(({ type, colour }) => type === COLOUR && colour === wanted)?.band,
  );
  const alpha = channels.find(({ type }) => type === OPACITY || type === PREMULTIPLIED_OPACITY);
  const isRgb = components.length >= 3 && (readColourSpace(header) === SRGB || holdsYCbCr(header, components));
  return {
    rgbBands: isRgb ? [red, green, blue] : undefined,
    alphaBand: alpha?.band || undefined,
    isPremultiplied: alpha?.type === PREMULTIPLIED_OPACITY,
  };
}

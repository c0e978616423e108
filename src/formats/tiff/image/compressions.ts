const namesByCode: Record<number, string | undefined> = {
  1: "none",
  2: "CCITT RLE",
  3: "CCITT Group 3",
  4: "CCITT Group 4",
  5: "LZW",
  6: "old-style JPEG",
  7: "JPEG",
  8: "Deflate",
  32773: "PackBits",
  32946: "Deflate",
  33003: "JPEG 2000",
  33005: "JPEG 2000",
  34712: "JPEG 2000",
  34887: "LERC",
  34925: "LZMA",
  50000: "Zstd",
  50001: "WebP",
  50002: "JPEG XL",
  52546: "JPEG XL",
};

/** Returns the name, for messages, of a value of the Compression tag. */
export function getCompressionName(code: number): string {
  return namesByCode[code] ?? `type ${code}`;
}

/** Returns whether the Predictor tag applies to a compression. libtiff ignores the tag for those listed here. */
export function hasPredictor(code: number): boolean {
  return !/^(none|JPEG|CCITT|PackBits|LERC|WebP)/.test(getCompressionName(code));
}

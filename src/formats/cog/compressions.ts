export interface Compression {
  readonly name: string;
  readonly isKnown?: boolean;
  /** Whether the Predictor tag applies. libtiff ignores it for the others. */
  readonly hasPredictor?: boolean;
}

const compressions: Record<number, Compression | undefined> = {
  1: { name: "none", isKnown: true },
  2: { name: "CCITT" },
  3: { name: "CCITT" },
  4: { name: "CCITT" },
  5: { name: "LZW", isKnown: true, hasPredictor: true },
  6: { name: "old-style JPEG" },
  7: { name: "JPEG", isKnown: true },
  8: { name: "Deflate", isKnown: true, hasPredictor: true },
  32773: { name: "PackBits", isKnown: true },
  32946: { name: "Deflate", isKnown: true, hasPredictor: true },
  34712: { name: "JPEG 2000" },
  34887: { name: "LERC", isKnown: true },
  34925: { name: "LZMA" },
  50000: { name: "Zstd", isKnown: true, hasPredictor: true },
  50001: { name: "WebP", isKnown: true },
  50002: { name: "JPEG XL" },
  52546: { name: "JPEG XL" },
};

/** From the value of the Compression tag. */
export function compressionNamed(code: number): Compression {
  return compressions[code] ?? { name: `type ${code}` };
}

import { RasterLensError } from "../../model/error.js";

/** Returns the error for a part of the format that is newer than this decoder, or that pcodec has withdrawn. */
export function createUnknownFeatureError(feature: string): RasterLensError {
  const advice = "Rewrite it with pcodec 1.0, or with Zstd.";
  return new RasterLensError(
    "unsupported",
    `A chunk uses pcodec's ${feature}, which rasterlens does not read. ${advice}`,
  );
}

/** Returns the error for a field of a chunk's metadata that the format does not allow. */
export function createInvalidFieldError(field: string): Error {
  return new Error(`its pcodec metadata has ${field}`);
}

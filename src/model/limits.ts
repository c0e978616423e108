const MIB = 2 ** 20;

/** One decoded tile, strip or chunk. */
export const MAX_BLOCK_BYTES = 1024 * MIB;
/** The result of one `read`. */
export const MAX_READ_BYTES = 2047 * MIB;
/** One piece of a TIFF's header, such as a tag. */
export const MAX_HEADER_BYTES = 64 * MIB;
/** The IFDs of one TIFF: a multidimensional COG's 65,536 slices, with room to spare. */
export const MAX_DIRECTORIES = 2 ** 17;
/** A file that has to be downloaded whole because its host ignores `Range`. */
export const MAX_WHOLE_FILE_BYTES = 128 * MIB;
/** The decoded blocks behind one band of one display tile. */
export const MAX_TILE_BYTES = 64 * MIB;
/** Decoded blocks, headers and warp lookups kept for reuse. */
export const CACHE_BYTES = 256 * MIB;

/** Requests in flight. More would only wait in the browser, where they can no longer be put in order. */
export const REQUESTS_AT_ONCE = 16;

export function describeBytes(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  const value = bytes / 1024 ** power;
  return `${value.toFixed(power > 0 && value < 10 ? 1 : 0)} ${["bytes", "KB", "MB", "GB", "TB"][power]}`;
}

/** The largest VRT file. */
export const MAX_VRT_BYTES = 32 * 2 ** 20;
/** The deepest nesting of VRTs that are sources of one another. */
export const MAX_VRT_NESTING = 4;
/** The longest side of a VRT, which is also GDAL's limit. */
export const MAX_VRT_SIDE = 2 ** 31 - 1;
/** The most sources that one block may be made from. */
export const MAX_BLOCK_SOURCES = 1024;
/** The most decoded bytes of sources that one block of a coarse level may be made from. */
export const MAX_BLOCK_SOURCE_BYTES = 512 * 2 ** 20;

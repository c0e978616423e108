/** The most boxes that are looked at in a JP2 file. */
export const MAX_BOXES = 1024;
/** The largest box of metadata, or main header of a codestream. */
export const MAX_HEADER_BYTES = 8 * 2 ** 20;
/** The most coded bytes of one tile that are held in order to decode some resolution of it. */
export const MAX_TILE_BYTES = 128 * 2 ** 20;
/** A tile's parts are numbered with one byte (ITU-T T.800, A.4.2). */
export const MAX_TILE_PARTS = 255;

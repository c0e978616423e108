/** The largest vector file, or member of a zip. It is read whole, and JavaScript has no longer string. */
export const MAX_VECTOR_BYTES = 500 * 2 ** 20;
/** The most vector files in a zip or a folder. */
export const MAX_VECTOR_LAYERS = 1000;
/** The most elements in a KML document. */
export const MAX_KML_ELEMENTS = 2_000_000;

/** The deepest nesting of datatypes, as in a list of lists of references. */
export const MAX_DATATYPE_DEPTH = 8;
/** The most levels of a B-tree. Trees of the default width hold billions of chunks in six. */
export const MAX_TREE_DEPTH = 32;
/** The most soft links that are followed to reach one object, which is also the HDF5 library's limit. */
export const MAX_SOFT_LINK_HOPS = 16;
/** The longest user block that is searched for the superblock behind it. */
export const MAX_USER_BLOCK_BYTES = 2 ** 26;
/**
 * The least that one structure counts towards the limit on metadata. Small structures cost more time than their size
 * suggests, and a file can refer to the same ones again and again.
 */
export const MIN_CHARGED_BYTES = 128;
/** The largest single structure, such as a heap or an object header. */
export const MAX_STRUCTURE_BYTES = 16 * 2 ** 20;
/** The most messages in one block of an object header, which is the most that a header of version 1 can count. */
export const MAX_HEADER_MESSAGES = 65_535;

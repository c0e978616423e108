const MIB = 2 ** 20;

/** The largest manifest, once it is decompressed. That is room for about ten million chunks. */
export const MAX_MANIFEST_BYTES = 1024 * MIB;
/** The largest snapshot or repo info file, once it is decompressed. */
export const MAX_SNAPSHOT_BYTES = 256 * MIB;
/** A file may decompress to this many times its stored size, or to `ALWAYS_DECOMPRESSED_BYTES` if that is more. */
export const MAX_COMPRESSION_RATIO = 500;
/** The size that any file may decompress to, however small it is. */
export const ALWAYS_DECOMPRESSED_BYTES = 32 * MIB;
/** The most groups and arrays in a snapshot. */
export const MAX_NODES = 100_000;
/** The most manifests that one array may be split into. */
export const MAX_ARRAY_MANIFESTS = 2 ** 18;
/** The longest path, name, location or ETag. A commit's message is cut to this length. */
export const MAX_TEXT_BYTES = 4096;
/** The most branches, and the most tags, that are listed. The others can still be opened by name. */
export const MAX_LISTED_REFS = 1000;
/** The most virtual chunk containers in a repository's configuration. */
export const MAX_CONTAINERS = 2000;
/** The largest `config.yaml` or `ref.json`. */
export const MAX_CONFIG_BYTES = MIB;
/** The memory for the manifests of one open repository. One manifest that is larger is kept as well. */
export const MANIFEST_CACHE_BYTES = 128 * MIB;
/** The most chunks that an array may have for its manifest to be fetched before a read needs it. */
export const MAX_PREFETCHED_CHUNK_REFS = 100_000;

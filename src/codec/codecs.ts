/** Undoes one compression. `size` is the decoded length, where the format knows it. */
export type Decompress = (bytes: Uint8Array, size?: number) => Uint8Array;

/** General compressions, which every format shares. Each loads on first use. */
export const codecs = {
  /** Deflate in a zlib or a gzip wrapper. */
  async deflate(): Promise<Decompress> {
    const { decompressSync } = await import("fflate");
    // One byte to spare shows a block that is longer than it should be, without holding all of it.
    return (bytes, size) => decompressSync(bytes, { out: size === undefined ? undefined : new Uint8Array(size + 1) });
  },

  async zstd(): Promise<Decompress> {
    const decoder = new (await import("zstddec/stream")).ZSTDDecoder();
    await decoder.init();
    return (bytes, size) => decoder.decode(bytes, size);
  },
};

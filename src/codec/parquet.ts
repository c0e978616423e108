import type { Compressors, FileMetaData } from "hyparquet";
import { RasterLensError } from "../model/error.js";

/** Loads the decompressors that hyparquet lacks and that a Parquet file needs. `name` names the file in messages. */
export async function loadParquetDecompressors({ row_groups }: FileMetaData, name: string): Promise<Compressors> {
  const codecs = new Set(
    row_groups.flatMap(({ columns }) => columns.map(({ meta_data }) => meta_data?.codec ?? "UNCOMPRESSED")),
  );
  const unsupported = [...codecs].find((codec) => !["UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD"].includes(codec));
  if (unsupported) {
    throw new RasterLensError(
      "unsupported",
      `${name} is compressed with ${unsupported}. Rewrite it with Zstd, Snappy or gzip.`,
    );
  }
  const zstd = codecs.has("ZSTD") ? await (await import("./compression/zstd.js")).loadZstd() : undefined;
  const gzip = codecs.has("GZIP") ? await (await import("./compression/deflate.js")).loadInflate() : undefined;
  const toDecompressor = (decode: typeof zstd) => (bytes: Uint8Array, limit: number) =>
    limit === 0 ? new Uint8Array() : (decode?.(bytes, { limit, configuration: {} }) as Uint8Array);
  return { GZIP: toDecompressor(gzip), ZSTD: toDecompressor(zstd) };
}

import type { CodecStep } from "../../codec/decode.js";
import type { BlockLocation } from "../../model/raster.js";
import type { ByteRange } from "../../store/store.js";
import type { EncodedBlockSource } from "../context.js";

/** Where one chunk is stored. */
export interface LocatedChunk extends BlockLocation {
  /** Whether it is uncompressed although the array's codecs end with Blosc, as an HDF5 chunk may be. */
  readonly skipsBlosc?: boolean;
  /** The size of its values, if it ends at the array's edge, as a TIFF's last strip does. */
  readonly size?: number;
}

/** What a format says of an array's chunks, so that parts of them can be read. */
export interface ChunkSource extends EncodedBlockSource {
  readonly codecs: readonly CodecStep[];
  /** Finds a chunk, or returns null if it is known to be absent. */
  locate(position: readonly number[], signal?: AbortSignal): Promise<LocatedChunk | null>;
  /** Reads a range of a file that `locate` named, or returns undefined if there is no such file. */
  get(key: string, range: ByteRange, signal?: AbortSignal): Promise<Uint8Array | undefined>;
}

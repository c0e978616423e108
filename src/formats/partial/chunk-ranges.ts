// Reads ranges of stored chunks, and finds out when a store is better asked for whole ones.
import { corruptError, RasterLensError } from "../../model/error.js";
import { untilAborted } from "../../store/cache.js";
import { type ByteRange, type FileFacts, PROBE_RANGE, type Store } from "../../store/store.js";
import type { ChunkSource, LocatedChunk } from "./chunk-source.js";

/** A stored chunk, with its key in the cache and its name in messages. */
export interface NamedChunk extends LocatedChunk {
  readonly cacheKey: string;
  readonly what: string;
}

/** Returns where a range of a chunk lies in the chunk's file. */
export function toFileRange({ range }: LocatedChunk, { offset, length }: ByteRange): ByteRange {
  return { offset: (range?.offset ?? 0) + offset, length };
}

/** Reads ranges of the chunks of one array. */
export class ChunkRanges {
  /** This turns false once the store is seen to read a whole file for each range. Every later read then rejects. */
  areServed = true;
  readonly #source: ChunkSource;
  readonly #store: Store;
  #firstRequest: Promise<unknown> | undefined;
  /** Whether a read has left its file's size unknown, as it does where CORS hides Content-Range. */
  #areSizesHidden = false;

  constructor(source: ChunkSource) {
    this.#source = source;
    this.#store = source.context.store;
  }

  /** Returns as much of a range as a chunk has, or undefined if the chunk is absent. */
  async readUpTo(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { hasRanges } = await this.#describe(chunk, signal);
    // A host that ignores Range would send a whole chunk for each request, so the first one goes alone.
    if (!hasRanges && this.#firstRequest) await untilAborted(this.#firstRequest, signal);
    if (!this.areServed) throw new RasterLensError("unsupported", `${chunk.what} can only be read whole.`);
    const request = this.#send(chunk, range, signal);
    this.#firstRequest ??= request.catch(() => undefined);
    return request;
  }

  /** Returns all of a range of a chunk that is known to exist. */
  async read(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<Uint8Array> {
    const bytes = await this.readUpTo(chunk, range, signal);
    if (bytes?.length !== range.length) throw corruptError(chunk.what, "it is cut short");
    return bytes;
  }

  /**
   * Returns what `reading` does, once it is sure that the chunk has all of its `length` bytes. With `isExact`, a chunk
   * that is a whole file may have no more either. That tells compressed bytes from the plain values that its metadata
   * promises. A reading that gives undefined has found the chunk absent.
   */
  async withLengthCheck<T>(
    chunk: NamedChunk,
    { length, isExact }: { length: number; isExact: boolean },
    reading: Promise<T | undefined>,
    signal: AbortSignal,
  ): Promise<T | undefined> {
    const end = (chunk.range?.offset ?? 0) + length;
    // Of the last byte and the one after it, a file has as many as show whether it is shorter, as long, or longer.
    const probe = (): Promise<number> =>
      this.#source.context.cache.get(
        `${chunk.cacheKey} end`,
        async (loadSignal) => {
          const bytes = await this.readUpTo(chunk, { ...PROBE_RANGE, offset: length - 1 }, loadSignal);
          return { value: end - 1 + (bytes?.length ?? 0), bytes: 0 };
        },
        signal,
      );
    const [result, probed] = await Promise.all([reading, this.#areSizesHidden ? probe() : undefined]);
    if (result === undefined) return undefined;
    const { size: known = probed } = await this.#describe(chunk, signal);
    this.#areSizesHidden ||= known === undefined;
    const size = known ?? (await probe());
    if (size < end || length > (chunk.range?.length ?? length)) throw corruptError(chunk.what, "it is cut short");
    if (isExact && (chunk.range?.length ?? size) > length)
      throw corruptError(chunk.what, `it is longer than the ${length} bytes of its values`);
    return result;
  }

  async #describe({ key }: NamedChunk, signal: AbortSignal): Promise<FileFacts> {
    const facts = (await this.#store.describeFile?.(key, signal)) ?? { hasRanges: true };
    if (facts.hasRanges === false) this.areServed = false;
    return facts;
  }

  async #send(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<Uint8Array | undefined> {
    try {
      const bytes = await this.#source.get(chunk.key, toFileRange(chunk, range), signal);
      if (!bytes && chunk.range) throw corruptError(chunk.what, "the file that holds it is missing");
      await this.#describe(chunk, signal);
      return bytes;
    } catch (error) {
      // The store was sent the whole file in answer, and the file is too large to be kept for further ranges.
      if (error instanceof RasterLensError && error.code === "limit") this.areServed = false;
      throw error;
    }
  }
}

// Finds the parts of a codestream's tiles. The TLM segments of the main header list them, if the writer added those.
// Otherwise each part's length leads to the next, so the parts are found in order, and only as far as they are needed.
import { type MainHeader, parseTilePartStart, readUnsigned } from "../../codec/image/jpeg2000/codestream.js";
import { corruptError } from "../../model/error.js";
import { fileChangedError } from "../../store/file-versions.js";
import type { ByteRange } from "../../store/store.js";
import { concatBytes } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { MAX_TILE_BYTES, MAX_TILE_PARTS } from "./limits.js";

/** The request that finds a part also takes this many of its bytes, which often hold its coarse resolutions. */
const HEAD_BYTES = 32 * 1024;
const SOT_BYTES = 12;

/** The parts of the tiles of one codestream. */
export class TileIndex {
  readonly #context: OpenContext;
  readonly #cacheScope: string;
  readonly #partsByTile: ByteRange[][];
  /** The number of parts in each tile, or 0 while that is not known. */
  readonly #partCounts: Uint8Array;
  /** Where the first part that has not been found starts. It is undefined once all have been found. */
  #nextOffset: number | undefined;
  /** The bytes that were last fetched in order to find a part. */
  #lastRead: { offset: number; bytes: Uint8Array } = { offset: 0, bytes: new Uint8Array(0) };

  /** `start` is where the codestream starts in the file. */
  constructor(context: OpenContext, main: MainHeader, start: number) {
    this.#context = context;
    this.#cacheScope = context.cache.newScope();
    this.#partsByTile = Array.from({ length: main.tileCount }, () => []);
    this.#partCounts = new Uint8Array(main.tileCount);
    this.#nextOffset = start + main.byteLength;
    if (main.tileLengths.length > 0) this.#addListedParts(main.tileLengths, this.#nextOffset);
  }

  /** Returns where one part of a tile is, or undefined if the tile has fewer parts. */
  async findPart(tile: number, part: number, signal?: AbortSignal): Promise<ByteRange | undefined> {
    const parts = this.#partsByTile[tile];
    while (part >= parts.length && this.#nextOffset !== undefined && part < (this.#partCounts[tile] || Infinity)) {
      const offset = this.#nextOffset;
      const load = async (loadSignal: AbortSignal) => ({
        value: await this.#findNextPart(offset, loadSignal),
        bytes: 0,
      });
      await this.#context.cache.get(`${this.#cacheScope}find/${offset}`, load, signal);
    }
    return parts[part];
  }

  /** Returns at least the first `length` bytes of a part, unless the file ends. It adds to the bytes that are `known`. */
  async readPart(
    part: ByteRange,
    length: number,
    known: Uint8Array | undefined,
    signal?: AbortSignal,
  ): Promise<Uint8Array> {
    const head = known ?? this.#context.cache.peek<Uint8Array>(this.#cacheScope + part.offset) ?? new Uint8Array(0);
    if (head.length >= length) return head;
    const rest = await this.#fetch({ offset: part.offset + head.length, length: length - head.length }, signal);
    return concatBytes([head, rest]);
  }

  async #fetch(range: ByteRange, signal?: AbortSignal): Promise<Uint8Array> {
    const { file, store } = this.#context;
    const bytes = file.peek(range) ?? (await store.get("", range, signal));
    if (!bytes) throw fileChangedError(store.name, "removed");
    return bytes;
  }

  #addPart(tile: number, range: ByteRange): void {
    const parts = this.#partsByTile[tile];
    if (!parts || parts.length === MAX_TILE_PARTS || range.length < SOT_BYTES) {
      throw corruptError(this.#context.store.name, "a part of a tile is impossible");
    }
    parts.push(range);
  }

  /** Adds the parts that TLM segments list (ITU-T T.800, A.7.1). */
  #addListedParts(segments: readonly Uint8Array[], firstOffset: number): void {
    let [offset, count] = [firstOffset, 0];
    for (const segment of segments.toSorted((a, b) => a[0] - b[0])) {
      const [tileBytes, lengthBytes] = [(segment[1] >> 4) & 3, segment[1] & 0x40 ? 4 : 2];
      for (let at = 2; at < segment.length; at += tileBytes + lengthBytes, count++) {
        const length = readUnsigned(segment, at + tileBytes, lengthBytes);
        // If the tiles' numbers are left out, each has one part, and they are in order.
        this.#addPart(tileBytes === 0 ? count : readUnsigned(segment, at, tileBytes), { offset, length });
        offset += length;
      }
    }
    this.#nextOffset = undefined;
  }

  async #findNextPart(offset: number, signal: AbortSignal): Promise<void> {
    const { file, store, cache } = this.#context;
    let head = this.#lastRead.bytes.subarray(offset - this.#lastRead.offset);
    if (head.length < SOT_BYTES) {
      head = file.peek({ offset, length: SOT_BYTES }) ?? (await this.#fetch({ offset, length: HEAD_BYTES }, signal));
    }
    const start = parseTilePartStart(head);
    // The last part may leave its length open.
    const length =
      start?.length === 0 ? ((await store.size?.(signal)) ?? offset + MAX_TILE_BYTES) - offset : start?.length;
    // A search that was cancelled may end after another has found the same part.
    if (this.#nextOffset !== offset) return;
    if (start && length !== undefined) {
      this.#addPart(start.tile, { offset, length });
      this.#partCounts[start.tile] ||= start.partCount;
      cache.set(this.#cacheScope + offset, head.slice(0, length), Math.min(head.length, length));
    }
    this.#lastRead = { offset, bytes: head };
    this.#nextOffset = start?.length ? offset + start.length : undefined;
  }
}

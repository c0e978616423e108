import {
  CutShortError,
  joinTileParts,
  type MainHeader,
  parseTilePartStart,
} from "../../codec/image/jpeg2000/codestream.js";
import { type ParsedTile, readPackets } from "../../codec/image/jpeg2000/packets.js";
import { limitError } from "../../model/limits.js";
import { MAX_TILE_BYTES } from "./limits.js";
import type { TileIndex } from "./tile-index.js";

/** The first request for a part is no shorter than this, which leaves room for its header. */
const MIN_REQUEST_BYTES = 4096;
/** Each resolution has a quarter of the samples of the next, and usually a little more than a quarter of its bytes. */
const GROWTH_PER_RESOLUTION = 3.5;

/**
 * Reads the packets of a tile that are needed when the `reduction` highest resolutions are left out. In the usual
 * progressions those come first, so it fetches a start that should hold them, and more only if that falls short.
 * `bytes` is the memory that the result holds.
 */
export async function readTile(
  { name, main, index }: { name: string; main: MainHeader; index: TileIndex },
  tile: number,
  reduction: number,
  signal: AbortSignal,
): Promise<{ value: ParsedTile; bytes: number }> {
  const parts: Uint8Array[] = [];
  for (let earlierBytes = 0; ; ) {
    const number = parts.length;
    const range = await index.findPart(tile, number, signal);
    if (!range) throw number === 0 ? new Error("it is missing") : new CutShortError();
    // A tile in several parts is usually divided by resolution, so a later part is needed whole or not at all.
    const guess = number === 0 ? Math.ceil(range.length / GROWTH_PER_RESOLUTION ** reduction) : range.length;
    let length = Math.min(range.length, Math.max(MIN_REQUEST_BYTES, guess));
    for (; ; length = Math.min(range.length, 2 * parts[number].length)) {
      if (earlierBytes + length > MAX_TILE_BYTES) {
        const advice = "Read a coarser level, or rewrite the file in smaller tiles with: gdal_translate -of COG";
        throw limitError(`A tile of ${name} takes`, MAX_TILE_BYTES, "bytes", advice);
      }
      parts[number] = await index.readPart(range, length, parts[number], signal);
      if (parseTilePartStart(parts[number])?.tile !== tile) throw new Error("it is not where the file's header says");
      try {
        const value = readPackets(joinTileParts(main, tile, parts), main.components, reduction);
        return { value, bytes: earlierBytes + parts[number].length };
      } catch (error) {
        if (!(error instanceof CutShortError) || parts[number].length < length) throw error;
      }
      if (parts[number].length === range.length) break;
    }
    earlierBytes += range.length;
  }
}

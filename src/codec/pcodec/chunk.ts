// One chunk of pcodec's wrapped format: its metadata, and the one page that it has in a standalone file.
import { type LatentBins, readBins } from "./bins.js";
import type { PcodecBitReader } from "./bit-reader.js";
import { type DeltaEncoding, readDeltaEncoding } from "./delta.js";
import { BATCH_LENGTH, LatentReader } from "./latent-reader.js";
import { convertToNumbers, type Latents, type PcodecNumberType } from "./latents.js";
import { type PcodecMode, readMode } from "./modes.js";

/** What a chunk says about its numbers before it lists them. */
export interface PcodecChunkMetadata {
  readonly type: PcodecNumberType;
  readonly mode: PcodecMode;
  readonly delta: DeltaEncoding;
  readonly lookbackBins?: LatentBins;
  readonly primaryBins: LatentBins;
  readonly secondaryBins?: LatentBins;
}

const NO_LATENTS: Latents = new Int32Array(0);

/** Reads a chunk's metadata ("Chunk Metadata" in the format document). */
export function readChunkMetadata(
  reader: PcodecBitReader,
  type: PcodecNumberType,
  formatVersion: number,
): PcodecChunkMetadata {
  const mode = readMode(reader, type, formatVersion);
  const delta = readDeltaEncoding(reader, mode.primaryBits, formatVersion);
  const lookbackBins = delta.hasLookbacks ? readBins(reader, 32) : undefined;
  const primaryBins = readBins(reader, mode.primaryBits);
  const secondaryBins = mode.hasSecondary ? readBins(reader, type.bits) : undefined;
  reader.finishByte();
  return { type, mode, delta, lookbackBins, primaryBins, secondaryBins };
}

/** Reads a page of `length` numbers, and returns their bits, with one word for each or two for one of 64 bits. */
export function readPage(reader: PcodecBitReader, metadata: PcodecChunkMetadata, length: number): Int32Array {
  const { type, mode, delta, lookbackBins, primaryBins, secondaryBins } = metadata;
  const { stateLength, coversSecondary } = delta;
  const lookback = lookbackBins && new LatentReader(reader, lookbackBins, Math.max(0, length - stateLength), 0);
  const primary = new LatentReader(reader, primaryBins, length, stateLength);
  const secondary = secondaryBins && new LatentReader(reader, secondaryBins, length, coversSecondary ? stateLength : 0);
  reader.finishByte();

  for (let start = 0; start < length; start += BATCH_LENGTH) {
    lookback?.readBatch();
    primary.readBatch();
    secondary?.readBatch();
  }
  reader.finishByte();

  const lookbacks = lookback?.latents ?? NO_LATENTS;
  delta.undo(primary.latents, lookbacks);
  if (secondary && coversSecondary) delta.undo(secondary.latents, lookbacks);
  const numbers = mode.join(primary.latents, secondary?.latents ?? NO_LATENTS);
  convertToNumbers(numbers, type);
  return numbers;
}

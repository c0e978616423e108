import { computeBlockBytes } from "../../array/blocks.js";
import { findBlockRange } from "../../array/blockwise/windows.js";
import { iterateIndices, product } from "../../array/shape.js";
import { describeBytes } from "../../model/limits.js";
import type { BlockArray, BlockLocation, WindowRead } from "../../model/raster.js";
import { mergeRanges } from "../../store/merged-ranges.js";

/** Up to this many blocks are listed one by one. Past that, a block that two reads share is counted twice. */
const MAX_LISTED_BLOCKS = 200_000;
/** Up to this many blocks of an array are all looked up in its index. For more, a sample stands for them all. */
const MAX_LOCATED_BLOCKS = 4096;
const SAMPLE_SIZE = 32;
// Requests are counted by merging ranges across a gap of this size, and up to this length. The store allows longer
// requests, so for a long run of neighbouring blocks the count is too high.
const MAX_MERGED_GAP_BYTES = 2048;
const MAX_MERGED_BYTES = 2 * 2 ** 20;

/** What some work will read, if none of it is cached. */
export interface Cost {
  /** The number of stored tiles, strips or chunks. Where only parts of them are read, it is that of the parts. */
  readonly blocks: number;
  /** The approximate number of requests. Neighbouring blocks of one file share a request. */
  readonly requests: number;
  /** The number of bytes to download. `bytesAre` says how far it can be trusted. */
  readonly bytes: number;
  /**
   * Where `bytes` comes from: `exact` is from the data's index, `estimate` is from a sample of the index, and `at-most`
   * is the decoded size, for data that has no index.
   */
  readonly bytesAre: "exact" | "estimate" | "at-most";
  /** The size of the blocks once they are decompressed. */
  readonly decodedBytes: number;
}

/** The blocks of one stored array that some work reads. */
interface ArrayBlockList {
  readonly array: BlockArray;
  readonly count: number;
  /** The positions of all the blocks, or of an evenly spaced sample of them. */
  readonly positions: readonly number[][];
}

/** Groups reads by array, and counts the distinct blocks under them. */
function listBlocksByArray(reads: Iterable<WindowRead>): ArrayBlockList[] {
  const byArray = new Map<BlockArray, { listed: Map<string, number[]>; unlistedCount: number }>();
  let listedTotal = 0;
  for (const { array: source, window } of reads) {
    const array = source.narrowTo?.(window) ?? source;
    const entry = byArray.get(array) ?? { listed: new Map<string, number[]>(), unlistedCount: 0 };
    byArray.set(array, entry);
    const { start, shape } = findBlockRange(window, array.blockShape);
    const count = product(shape);
    if (listedTotal + count > MAX_LISTED_BLOCKS) {
      // One block is listed all the same, so that there is a sample to look up. It is taken off the count below.
      if (entry.listed.size === 0) entry.listed.set(start.join(), [...start]);
      entry.unlistedCount += count;
      continue;
    }
    const sizeBefore = entry.listed.size;
    for (const position of iterateIndices(start, shape)) entry.listed.set(position.join(), position);
    listedTotal += entry.listed.size - sizeBefore;
  }
  return Array.from(byArray, ([array, { listed, unlistedCount }]) => {
    const positions = [...listed.values()];
    const count = unlistedCount > 0 ? unlistedCount + positions.length - 1 : positions.length;
    const sampleStep = count > MAX_LOCATED_BLOCKS ? Math.ceil(positions.length / SAMPLE_SIZE) : 1;
    return { array, count, positions: positions.filter((_, index) => index % sampleStep === 0) };
  });
}

/** Returns the cost if no block were compressed, and each took a request of its own. */
function computeUpperBound({ array, count }: ArrayBlockList): Cost {
  const decodedBytes = count * computeBlockBytes(array);
  return { blocks: count, requests: count, bytes: decodedBytes, bytesAre: "at-most", decodedBytes };
}

/** Returns the cost from the blocks' byte ranges in the array's index, or the upper bound if it has no index. */
async function lookUpCost(list: ArrayBlockList, signal?: AbortSignal): Promise<Cost> {
  const { array, count, positions } = list;
  const upperBound = computeUpperBound(list);
  if (!array.locateBlock || count === 0) return upperBound;
  // Each look-up has a signal of its own, because Node warns of a leak when one signal has many listeners.
  const locations = await Promise.all(
    positions.map((position) => array.locateBlock?.(position, signal && AbortSignal.any([signal]))),
  );
  const rangesByFile = new Map<string, NonNullable<BlockLocation["range"]>[]>();
  for (const location of locations) {
    // An absent block costs nothing. One with no range is a whole file, whose size no index tells.
    if (!location) continue;
    const found = location.ranges ?? (location.range && [location.range]);
    if (!found) return upperBound;
    const ranges = rangesByFile.get(location.key) ?? [];
    for (const range of found) ranges.push(range);
    rangesByFile.set(location.key, ranges);
  }
  const requests = [...rangesByFile.values()].flatMap((ranges) =>
    mergeRanges(ranges, MAX_MERGED_GAP_BYTES, MAX_MERGED_BYTES),
  );
  const blocksPerSample = count / positions.length;
  return {
    ...upperBound,
    requests: requests.length * blocksPerSample,
    bytes: requests.reduce((total, { length }) => total + length, 0) * blocksPerSample,
    bytesAre: blocksPerSample === 1 ? "exact" : "estimate",
  };
}

function sumCosts(costs: readonly Cost[]): Cost {
  const sum = (key: Exclude<keyof Cost, "bytesAre">): number =>
    Math.round(costs.reduce((total, cost) => total + cost[key], 0));
  const bytesAre =
    (["estimate", "at-most"] as const).find((kind) => costs.some((cost) => cost.bytesAre === kind)) ?? "exact";
  return {
    blocks: sum("blocks"),
    requests: sum("requests"),
    bytes: sum("bytes"),
    bytesAre,
    decodedBytes: sum("decodedBytes"),
  };
}

/**
 * Counts the blocks and decoded bytes of some reads, without any I/O. The requests and bytes are upper bounds.
 * @internal
 */
export function estimateDecodedCost(reads: Iterable<WindowRead>): Cost {
  return sumCosts(listBlocksByArray(reads).map(computeUpperBound));
}

/**
 * Estimates the cost of some reads, with the compressed sizes from a TIFF's tile tables or a shard's index, which it
 * reads.
 * @internal
 */
export async function estimateReadCost(reads: Iterable<WindowRead>, signal?: AbortSignal): Promise<Cost> {
  return sumCosts(await Promise.all(listBlocksByArray(reads).map((list) => lookUpCost(list, signal))));
}

/**
 * Returns a cost as a phrase, such as "12 blocks in about 3 requests, 1.2 MB (6.0 MB decoded)".
 * @internal
 */
export function describeCost({ blocks, requests, bytes, bytesAre, decodedBytes }: Cost): string {
  const formatCount = (count: number, noun: string): string =>
    `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
  const download = `${{ exact: "", estimate: "about ", "at-most": "up to " }[bytesAre]}${describeBytes(bytes)}`;
  const decoded = bytes === decodedBytes ? "" : ` (${describeBytes(decodedBytes)} decoded)`;
  return `${formatCount(blocks, "block")} in about ${formatCount(requests, "request")}, ${download}${decoded}`;
}

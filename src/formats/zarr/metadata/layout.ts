import { computeStrides, product } from "../../../array/shape.js";
import { createIndexLabels } from "../../../model/dimension.js";
import { corruptError, RasterLensError } from "../../../model/error.js";
import { limitError, MAX_DIMENSIONS, MAX_NESTING, MAX_SHARD_CHUNKS } from "../../../model/limits.js";
import { asList, asObject, asText, type JsonObject } from "../../../model/text/json.js";
import { type CodecChain, translateCodecs, V3_PACKBITS, type ZarrCodec } from "../chunks/codec-chain.js";
import { type ElementType, parseElementType } from "../chunks/element-type.js";
import { findUnknownMember, mayIgnoreExtension } from "./extensions.js";

/** One level of sharding. Its lists are in the order of the array's own dimensions, whatever transposes came before. */
export interface Sharding {
  /** How many inner chunks a shard holds along each dimension. */
  readonly chunksPerShard: readonly number[];
  /** How to step through the shard's index along each dimension. */
  readonly indexStrides: readonly number[];
  readonly isIndexFirst: boolean;
  readonly isIndexLittleEndian: boolean;
  readonly hasIndexChecksum: boolean;
  /**
   * The length of the checksums over the whole shard. A read of part of the shard cannot verify them, and skips them.
   */
  readonly trailingBytes: number;
}

/** Where an array's chunks are and how they are encoded, from v2 or v3 metadata. */
export interface ZarrArrayLayout extends CodecChain {
  readonly type: ElementType;
  readonly shape: readonly number[];
  /** The shape of the smallest part that can be decoded, which is the inner chunk if there are shards. */
  readonly chunkShape: readonly number[];
  /** How to step through a decoded chunk along each dimension. Transposes are followed with these, and never undone. */
  readonly strides: readonly number[];
  /** The levels of sharding, outermost first. */
  readonly shardings: readonly Sharding[];
  /** Returns the key, within the array, of a stored file: a chunk, or an outermost shard. */
  encodeChunkKey(position: readonly number[]): string;
}

/**
 * Parses a codec, a chunk grid or a key encoding: a bare name, v3's `{ name, configuration }` or v2's `{ id, ... }`.
 */
function parseNamedConfiguration(given: unknown): ZarrCodec {
  if (typeof given === "string") return { name: given, configuration: {} };
  const { id, name = id, configuration, ...rest } = asObject(given);
  return {
    name: String(name),
    configuration: id ? rest : asObject(configuration),
    isOptional: mayIgnoreExtension(given),
  };
}

function listV3Codecs(given: unknown): ZarrCodec[] {
  const codecs = asList(given).map(parseNamedConfiguration);
  // Beside `bytes`, the name can only mean the filter of numcodecs, because an array has one codec from values to bytes.
  if (codecs.some(({ name }) => name === "bytes")) return codecs;
  return codecs.map((codec) => (codec.name === "packbits" ? { ...codec, name: V3_PACKBITS } : codec));
}

/**
 * Returns v2's order, filters and compressor as v3 would list them. A v2 filter works on bytes, so it follows `bytes`.
 */
function listV2Codecs({ order, dtype, filters, compressor }: JsonObject): ZarrCodec[] {
  const endian = String(dtype).startsWith(">") ? "big" : "little";
  return [
    ...(order === "F" ? [{ name: "transpose", configuration: { order } }] : []),
    ...(dtype === "|O" ? [] : [{ name: "bytes", configuration: { endian } }]),
    ...[...asList(filters), ...asList(compressor)].map(parseNamedConfiguration),
  ];
}

function createKeyEncoder(document: JsonObject, refuse: (feature: string) => never): ZarrArrayLayout["encodeChunkKey"] {
  const { name, configuration } = parseNamedConfiguration(document.chunk_key_encoding ?? "v2");
  const separator = asText(configuration.separator ?? document.dimension_separator);
  if (name === "default") return (position) => ["c", ...position].join(separator ?? "/");
  if (name !== "v2") refuse(`the chunk key encoding "${name}"`);
  return (position) => position.join(separator ?? ".") || "0";
}

/** Returns whether an array's chunks differ in size. `parseArrayLayout` refuses those: see `RectilinearReader`. */
export function hasRectilinearChunks(document: JsonObject): boolean {
  return asObject(document.chunk_grid).name === "rectilinear";
}

/**
 * Parses and checks an array's metadata. Whatever cannot be decoded is refused here, before any chunk is fetched.
 * `what` names the array in messages.
 */
export function parseArrayLayout(document: JsonObject, what: string): ZarrArrayLayout {
  function refuse(feature: string): never {
    const advice = "Rewrite it with plain numbers, and Zstd or Blosc.";
    throw new RasterLensError("unsupported", `${what} uses ${feature}, which rasterlens does not read. ${advice}`);
  }

  const shape = asList(document.shape).map(Number);
  // `order[i]` is the dimension of the array that the transposes so far have moved to position i.
  let order = createIndexLabels(shape.length);
  const toArrayOrder = (list: readonly number[]): number[] => shape.map((_, axis) => list[order.indexOf(axis)]);
  const computeStoredStrides = (sizes: readonly number[]): number[] =>
    toArrayOrder(computeStrides(order.map((axis) => sizes[axis])));
  const parseSizes = (given: unknown, minSize = 1): number[] => {
    const sizes = asList(given).map(Number);
    if (sizes.length === shape.length && sizes.every((size) => Number.isSafeInteger(size) && size >= minSize))
      return sizes;
    throw corruptError(what, `${JSON.stringify(given)} is not a shape that fits it`);
  };

  const isV3 = document.node_type !== undefined;
  const givenType = isV3 ? document.data_type : document.dtype;
  const type = parseElementType(givenType) ?? refuse(`the data type ${JSON.stringify(givenType)}`);
  const grid = parseNamedConfiguration(document.chunk_grid ?? "regular");
  if (grid.name !== "regular") refuse(`a ${grid.name} chunk grid`);
  if (!asList(document.storage_transformers).every(mayIgnoreExtension)) refuse("a storage transformer");
  const unknownMember = findUnknownMember(document);
  if (unknownMember !== undefined) refuse(`the extension "${unknownMember}"`);
  if (shape.length > MAX_DIMENSIONS)
    throw limitError(`${what} has`, MAX_DIMENSIONS, "dimensions", "It is probably damaged.");
  parseSizes(document.shape, 0);

  let chunkShape = parseSizes(grid.configuration.chunk_shape ?? document.chunks);
  let remainingCodecs = isV3 ? listV3Codecs(document.codecs) : listV2Codecs(document);
  const shardings: Sharding[] = [];
  const codecs: ZarrCodec[] = [];
  for (let codec = remainingCodecs.shift(); codec; codec = remainingCodecs.shift()) {
    const { name, configuration } = codec;
    if (name === "transpose") {
      const previousOrder = order;
      const permutation = configuration.order === "F" ? createIndexLabels(shape.length).reverse() : configuration.order;
      if (permutation !== "C") order = parseSizes(permutation, 0).map((position) => previousOrder[position]);
      if (!previousOrder.every((axis) => order.includes(axis)))
        throw corruptError(what, "its transpose is not a permutation");
    } else if (name === "sharding_indexed") {
      const innerShape = toArrayOrder(parseSizes(configuration.chunk_shape));
      const chunksPerShard = parseSizes(chunkShape.map((size, axis) => size / innerShape[axis]));
      const indexCodecs = asList(configuration.index_codecs).map(parseNamedConfiguration);
      // Part of a shard can be read only if nothing but checksums is applied to the shard or to its index.
      const obstacle =
        codecs[0] ?? [...remainingCodecs, ...indexCodecs.slice(1)].find((other) => other.name !== "crc32c");
      if (obstacle || indexCodecs[0]?.name !== "bytes")
        refuse(`the codec "${(obstacle ?? indexCodecs[0])?.name}" around its shards`);
      if (shardings.length === MAX_NESTING)
        throw limitError(`${what} nests shards`, MAX_NESTING, "deep", "Rewrite it with one level.");
      if (product(chunksPerShard) > MAX_SHARD_CHUNKS) {
        throw limitError(`${what} has shards of`, MAX_SHARD_CHUNKS, "chunks", "Rewrite it with smaller shards.");
      }
      shardings.push({
        chunksPerShard,
        indexStrides: computeStoredStrides(chunksPerShard),
        isIndexFirst: configuration.index_location === "start",
        isIndexLittleEndian: indexCodecs[0].configuration.endian !== "big",
        hasIndexChecksum: indexCodecs.length > 1,
        trailingBytes: 4 * remainingCodecs.length,
      });
      chunkShape = innerShape;
      remainingCodecs = listV3Codecs(configuration.codecs);
    } else {
      codecs.push(codec);
    }
  }
  const strides = computeStoredStrides(chunkShape);
  const isTransposed = product(chunkShape) > 1 && order.some((axis, position) => axis !== position);
  return {
    type,
    shape,
    chunkShape,
    strides,
    shardings,
    ...translateCodecs(codecs, { type, chunkShape, isTransposed }, refuse),
    encodeChunkKey: createKeyEncoder(document, refuse),
  };
}

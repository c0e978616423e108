// The envelope that all of Icechunk's metadata files share (specification, "Binary File Format").

import { codecRegistry } from "../../../codec/registry.js";
import { RasterLensError } from "../../../model/error.js";
import { limitError } from "../../../model/limits.js";
import { ALWAYS_DECOMPRESSED_BYTES, MAX_COMPRESSION_RATIO, MAX_MANIFEST_BYTES, MAX_SNAPSHOT_BYTES } from "../limits.js";
import { FlatTable } from "./table.js";
import { BlockType, iterateZstdBlocks, MAX_ZSTD_BLOCK_BYTES } from "./zstd-frame.js";

const MAGIC = new TextEncoder().encode("ICE🧊CHUNK");
/** The header is the magic, 24 bytes that name the writer, the version, the file's type and its compression. */
const HEADER_BYTES = 39;
const SPEC_VERSIONS = [1, 2];
const Compression = { none: 0, zstd: 1 };

const FILE_TYPES = {
  snapshot: { code: 1, maxBytes: MAX_SNAPSHOT_BYTES, advice: "Write fewer arrays in one repository." },
  manifest: { code: 2, maxBytes: MAX_MANIFEST_BYTES, advice: "Configure the repository to split its manifests." },
  "repo info": { code: 6, maxBytes: MAX_SNAPSHOT_BYTES, advice: "Expire its old snapshots." },
};

/** Returns whether some bytes start as an Icechunk metadata file does. */
export function isMetadataFile(bytes: Uint8Array | undefined): boolean {
  return bytes !== undefined && MAGIC.every((byte, index) => bytes[index] === byte);
}

/** Icechunk compresses as a stream, so a frame does not say how large it is. Its blocks give a least and a most. */
function estimateDecompressedBytes(frames: Uint8Array): { least: number; most: number } {
  let [least, most] = [0, 0];
  for (const { type, size } of iterateZstdBlocks(frames)) {
    least += type === BlockType.compressed ? 0 : size;
    most += type === BlockType.compressed ? MAX_ZSTD_BLOCK_BYTES : size;
  }
  return { least, most };
}

async function decompress(frames: Uint8Array, type: keyof typeof FILE_TYPES, what: string): Promise<Uint8Array> {
  const { maxBytes, advice } = FILE_TYPES[type];
  const limit = Math.min(maxBytes, Math.max(ALWAYS_DECOMPRESSED_BYTES, MAX_COMPRESSION_RATIO * frames.length));
  const tooLargeError = (): RasterLensError =>
    limitError(`${what} decompresses to`, limit, "bytes", limit === maxBytes ? advice : "It is probably damaged.");
  const { least, most } = estimateDecompressedBytes(frames);
  if (least > limit) throw tooLargeError();
  if (most === 0) throw new Error("it is empty");
  const decode = await codecRegistry.load("zstd");
  try {
    return await decode(frames, { limit: Math.min(most, limit), configuration: {} });
  } catch (error) {
    throw most > limit ? tooLargeError() : error;
  }
}

/** Checks a metadata file's header, and returns the root table of its content. `what` names the file in messages. */
export async function parseMetadataFile(
  bytes: Uint8Array,
  type: keyof typeof FILE_TYPES,
  what: string,
): Promise<FlatTable> {
  if (!isMetadataFile(bytes)) throw new Error("it is not an Icechunk file");
  if (bytes.length <= HEADER_BYTES) throw new Error("it is cut short");
  const [specVersion, typeCode, compression] = bytes.subarray(HEADER_BYTES - 3, HEADER_BYTES);
  if (!SPEC_VERSIONS.includes(specVersion)) {
    const fault = `${what} is in version ${specVersion} of Icechunk's specification.`;
    throw new RasterLensError("unsupported", `${fault} rasterlens reads versions ${SPEC_VERSIONS.join(" and ")}.`);
  }
  if (typeCode !== FILE_TYPES[type].code) throw new Error(`it is not a ${type} file`);
  const payload = bytes.subarray(HEADER_BYTES);
  if (compression === Compression.none) return FlatTable.fromRoot(payload);
  if (compression === Compression.zstd) return FlatTable.fromRoot(await decompress(payload, type, what));
  throw new RasterLensError("unsupported", `${what} has the unknown compression ${compression}. Write it with Zstd.`);
}

import { createOverflowError, type DecodeOptions } from "../decoder.js";
import assembledChecksums from "../wasm/checksums.json";
import assembledInflate from "../wasm/inflate.json";
import { compileIfAllowed, createWorkspaceDecoder, findEnd, stageInput } from "../wasm/workspace.js";

/** The exports of inflate.ts and checksums.ts in wasm/assembly, which describe them. */
interface InflateKernels {
  inflate(input: number, inputEnd: number, output: number, outputEnd: number): number;
  adler32(checksum: number, start: number, end: number): number;
  crc32(checksum: number, start: number, end: number): number;
  readonly inputAt: WebAssembly.Global;
  readonly outputAt: WebAssembly.Global;
}

const CUT_SHORT = "it is cut short";
const BAD_HEADER = "it does not start with a zlib or gzip header";
const BAD_CHECKSUM = "its checksum does not match";
const OVERFLOW_STATUS = 1;
/** The reason for each later status that the kernel returns. */
const FAILURES = [
  CUT_SHORT,
  "a Deflate block has an invalid header",
  "a Deflate block has an invalid Huffman code",
  "a Deflate match starts before the data does",
];
const DEFLATE_METHOD = 8;
/** The flags of a gzip header (RFC 1952, section 2.3.1). */
const [HAS_HEADER_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT, RESERVED_FLAGS] = [2, 4, 8, 16, 0xe0];
const HAS_DICTIONARY = 32;
/** A checksum is computed in steps, so that V8 can change to optimised code during the first block. */
const CHECKSUM_STEP_BYTES = 2 ** 16;

const startsGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Views the fields at the start of some bytes, of which there must be at least `length`. */
function viewFields(bytes: Uint8Array, length: number): DataView {
  if (bytes.length < length) throw new Error(CUT_SHORT);
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}

function computeChecksum(update: InflateKernels["crc32"], initial: number, region: Uint8Array): number {
  const end = findEnd(region);
  let checksum = initial;
  for (let at = region.byteOffset; at < end; at += CHECKSUM_STEP_BYTES)
    checksum = update(checksum, at, Math.min(end, at + CHECKSUM_STEP_BYTES));
  return checksum >>> 0;
}

/** Returns what follows a zlib header (RFC 1950, section 2.2). */
function skipZlibHeader(bytes: Uint8Array): Uint8Array {
  const header = viewFields(bytes, 2).getUint16(0);
  // The top bit of the first byte would mean a window of more than 32 KiB.
  if (header % 31 !== 0 || (bytes[0] & 0x8f) !== DEFLATE_METHOD) throw new Error(BAD_HEADER);
  if (header & HAS_DICTIONARY) throw new Error("it needs a preset zlib dictionary");
  return bytes.subarray(2);
}

/** Returns what follows the header of a gzip member (RFC 1952, section 2.3). */
function skipGzipHeader(kernels: InflateKernels, bytes: Uint8Array): Uint8Array {
  const flags = viewFields(bytes, 10).getUint8(3);
  if (bytes[2] !== DEFLATE_METHOD || flags & RESERVED_FLAGS) throw new Error(BAD_HEADER);
  let length = flags & HAS_EXTRA ? 12 + viewFields(bytes, 12).getUint16(10, true) : 10;
  for (const text of [HAS_NAME, HAS_COMMENT]) if (flags & text) length = bytes.indexOf(0, length) + 1 || bytes.length;
  if (!(flags & HAS_HEADER_CRC)) return bytes.subarray(length);
  const stated = viewFields(bytes.subarray(length), 2).getUint16(0, true);
  if (stated !== computeChecksum(kernels.crc32, 0, bytes.subarray(0, length)) % 2 ** 16) throw new Error(BAD_CHECKSUM);
  return bytes.subarray(length + 2);
}

function inflateInWorkspace(modules: WebAssembly.Module[], bytes: Uint8Array, options: DecodeOptions): Uint8Array {
  const { workspace, regions } = stageInput(bytes, options.limit);
  const kernels: InflateKernels = Object.assign({}, ...modules.map((module) => workspace.link(module)));
  let [input, output] = regions;
  let length = 0;

  /** Decodes the stream at the start of `stream`, leaves `input` at its end, and returns the bytes that it added. */
  function inflateStream(stream: Uint8Array): Uint8Array {
    const status = kernels.inflate(stream.byteOffset, findEnd(stream), output.byteOffset + length, findEnd(output));
    if (status === OVERFLOW_STATUS) throw createOverflowError(options.limit);
    if (status !== 0) throw new Error(FAILURES[status - OVERFLOW_STATUS - 1]);
    input = stream.subarray((kernels.inputAt.value >>> 0) - stream.byteOffset);
    const start = length;
    length = (kernels.outputAt.value >>> 0) - output.byteOffset;
    return output.subarray(start, length);
  }

  if (options.configuration.isBare) return inflateStream(input);
  if (!startsGzip(input)) {
    const checksum = computeChecksum(kernels.adler32, 1, inflateStream(skipZlibHeader(input)));
    if (checksum !== viewFields(input, 4).getUint32(0)) throw new Error(BAD_CHECKSUM);
    input = input.subarray(4);
  }
  // A gzip file may hold several members (RFC 1952, section 2.2). Anything else after the end is taken for padding.
  while (startsGzip(input)) {
    const member = inflateStream(skipGzipHeader(kernels, input));
    const trailer = viewFields(input, 8);
    if (computeChecksum(kernels.crc32, 0, member) !== trailer.getUint32(0, true)) throw new Error(BAD_CHECKSUM);
    if (member.length !== trailer.getUint32(4, true)) throw new Error("its gzip trailer gives another length");
    input = input.subarray(8);
  }
  return output.subarray(0, length);
}

const compiled = [assembledInflate, assembledChecksums].map(compileIfAllowed);

/**
 * Returns a synchronous decoder of Deflate in a zlib or gzip wrapper, which verifies the checksum. With
 * `configuration.isBare`, it decodes Deflate with no wrapper (RFC 1951), as a zip file holds it.
 */
export async function loadInflate(): Promise<(bytes: Uint8Array, options: DecodeOptions) => Uint8Array> {
  if (!compiled.every((module) => module !== undefined)) return (await import("./deflate-pako.js")).inflateWithPako;
  return createWorkspaceDecoder((bytes, options) => inflateInWorkspace(compiled, bytes, options));
}

/** Decodes one stream with the decoder of `loadInflate`. */
export async function inflate(bytes: Uint8Array, options: DecodeOptions): Promise<Uint8Array> {
  return (await loadInflate())(bytes, options);
}

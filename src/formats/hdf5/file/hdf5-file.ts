import { corruptError } from "../../../model/error.js";
import { limitError, MAX_METADATA_BYTES } from "../../../model/limits.js";
import { type ByteRange, concatBytes, PROBE_RANGE } from "../../../store/store.js";
import type { OpenContext } from "../../context.js";
import { MAX_STRUCTURE_BYTES, MIN_CHARGED_BYTES } from "../limits.js";
import { FieldReader } from "./fields.js";
import type { Superblock } from "./superblock.js";

const PAGE_BYTES = 8 * 1024;
/** An object's attributes, the root of its chunk index and its first values usually follow its header closely. */
const READ_AHEAD_PAGES = 2;
/** A read that comes soon after pages that were wanted is likely to be in a long run of metadata. */
const RUN_READ_AHEAD_PAGES = 8;
/** Metadata that was defined before any values lies at the start, in no useful order, so these pages come together. */
const HEAD_PAGES = 20;
/** The bytes at the start of a file that take at most one request after the first. */
export const HEAD_BYTES = HEAD_PAGES * PAGE_BYTES;
/** Structures that are further apart than this take a request each. */
export const RUN_BYTES = RUN_READ_AHEAD_PAGES * PAGE_BYTES;

/**
 * An open HDF5 file. Its metadata is a graph of small structures that may lie anywhere, so they are read through cached
 * pages. The store joins the pages that are asked for together into one request.
 */
export class Hdf5File {
  readonly context: OpenContext;
  readonly superblock: Superblock;
  /** The file's name in messages. */
  readonly name: string;
  readonly #pageScope: string;
  readonly #structureScope: string;

  constructor(context: OpenContext, superblock: Superblock) {
    this.context = context;
    this.superblock = superblock;
    this.name = context.store.name;
    this.#pageScope = context.cache.newScope();
    this.#structureScope = context.cache.newScope();
  }

  /** Returns the range of the file that some bytes take, and throws if the superblock says that it ends sooner. */
  locate(address: number, length: number): ByteRange {
    const { baseOffset, endAddress } = this.superblock;
    if (!(length >= 0 && address + length <= endAddress && Number.isSafeInteger(address + length)))
      throw new Error("it refers to bytes past its own end");
    return { offset: baseOffset + address, length };
  }

  /** Reads metadata, and starts to fetch the pages around it if it was not in the cache. */
  async readMetadata(range: ByteRange, signal?: AbortSignal): Promise<Uint8Array> {
    const pages = listPages(range);
    const missing = pages.find((page) => !this.#hasPage(page));
    const [first, end] = missing === undefined ? [0, 0] : this.#chooseReadAhead(missing);
    const reading = this.#readPages(range, pages, signal);
    // A page that fails is fetched again by the read that needs it, which then reports the failure.
    for (let page = first; page < end; page++) this.#readPage(page, signal).catch(() => undefined);
    return this.#checkLength(await reading, range);
  }

  /** Reads stored values. They are fetched exactly, unless they came along with some metadata. */
  async readValues(range: ByteRange, signal?: AbortSignal): Promise<Uint8Array> {
    const pages = range.length <= RUN_BYTES ? listPages(range) : undefined;
    if (pages?.every((page) => this.#hasPage(page)))
      return this.#checkLength(await this.#readPages(range, pages, signal), range);
    const [bytes] = await Promise.all([this.context.store.get("", range, signal), this.checkEnd(signal)]);
    return this.#checkLength(bytes, range);
  }

  /**
   * Throws if the file has been cut short, as the HDF5 library does. Unless its last bytes are at hand, that takes a
   * request, which therefore travels beside the first one for values.
   */
  async checkEnd(signal?: AbortSignal): Promise<void> {
    const { cache, store } = this.context;
    const range = this.locate(this.superblock.endAddress - PROBE_RANGE.length, PROBE_RANGE.length);
    const pages = listPages(range);
    const load = async (loadSignal: AbortSignal) => {
      const isAtHand = pages.every((page) => this.#hasPage(page));
      const bytes = await (isAtHand ? this.#readPages(range, pages, loadSignal) : store.get("", range, loadSignal));
      return { value: this.#checkLength(bytes, range).length, bytes: 0 };
    };
    await cache.get(`${this.#structureScope}end`, load, signal);
  }

  /** Returns a parsed structure that many reads share, such as a node of a chunk index. It is loaded once. */
  getCached<T>(key: string, load: (reader: MetadataReader) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const loadAndMeasure = async (loadSignal: AbortSignal) => {
      const reader = new MetadataReader(this, loadSignal);
      // Parsed fields take more room than stored ones.
      return { value: await load(reader), bytes: 4 * reader.chargedBytes };
    };
    return this.context.cache.get(this.#structureScope + key, loadAndMeasure, signal);
  }

  /** Returns the first page to fetch along with one that is missing, and the page after the last. */
  #chooseReadAhead(missing: number): [first: number, end: number] {
    const pageCount = Math.ceil((this.superblock.baseOffset + this.superblock.endAddress) / PAGE_BYTES);
    const isInRun = this.#hasPage(missing - 1) || this.#hasPage(missing - 2);
    const end = Math.max(HEAD_PAGES, missing + 1 + (isInRun ? RUN_READ_AHEAD_PAGES : READ_AHEAD_PAGES));
    return [missing < HEAD_PAGES ? 0 : missing, Math.min(pageCount, end)];
  }

  #checkLength(bytes: Uint8Array | undefined, { length }: ByteRange): Uint8Array {
    if (bytes?.length !== length) throw corruptError(this.name, "it is shorter than its superblock says");
    return bytes;
  }

  #hasPage(page: number): boolean {
    return this.context.cache.has(this.#pageScope + page) || (page >= 0 && this.#peekPage(page) !== undefined);
  }

  /** Returns a page if it was among the first bytes, by which the format was recognised. */
  #peekPage(page: number): Uint8Array | undefined {
    return this.context.file.peek(this.#locatePage(page));
  }

  #locatePage(page: number): ByteRange {
    const { baseOffset, endAddress } = this.superblock;
    const offset = page * PAGE_BYTES;
    return { offset, length: Math.min(PAGE_BYTES, baseOffset + endAddress - offset) };
  }

  async #readPage(page: number, signal?: AbortSignal): Promise<Uint8Array> {
    const { cache, store } = this.context;
    const load = async (loadSignal: AbortSignal) => {
      // The page is copied, so that it does not hold a longer reply in memory.
      const value = new Uint8Array((await store.get("", this.#locatePage(page), loadSignal)) ?? []);
      return { value, bytes: value.length };
    };
    // Each page gets a signal of its own, because Node warns of a leak when one signal has many listeners.
    return this.#peekPage(page) ?? cache.get(this.#pageScope + page, load, signal && AbortSignal.any([signal]));
  }

  async #readPages({ offset, length }: ByteRange, pages: number[], signal?: AbortSignal): Promise<Uint8Array> {
    const parts = await Promise.all(pages.map((page) => this.#readPage(page, signal)));
    return concatBytes(
      parts.map((part, index) => {
        const start = offset - pages[index] * PAGE_BYTES;
        return part.subarray(Math.max(0, start), start + length);
      }),
    );
  }
}

function listPages({ offset, length }: ByteRange): number[] {
  const first = Math.floor(offset / PAGE_BYTES);
  return Array.from({ length: Math.ceil((offset + length) / PAGE_BYTES) - first }, (_, index) => first + index);
}

/** Reads the structures that one task needs, such as listing the file, and stops the task if they are too many. */
export class MetadataReader {
  readonly file: Hdf5File;
  readonly sizes: Superblock;
  /** How much has counted towards the limit so far. */
  chargedBytes = 0;
  readonly #signal: AbortSignal | undefined;
  readonly #loads = new Map<string, Promise<unknown>>();

  constructor(file: Hdf5File, signal?: AbortSignal) {
    this.file = file;
    this.sizes = file.superblock;
    this.#signal = signal;
  }

  /** Counts one structure or value towards the limit on metadata. */
  charge(byteCount: number): void {
    this.chargedBytes += Math.max(MIN_CHARGED_BYTES, byteCount);
    if (this.chargedBytes > MAX_METADATA_BYTES)
      throw limitError(`The metadata of ${this.file.name} is`, MAX_METADATA_BYTES, "bytes", "It may be damaged.");
  }

  /** Returns the fields of the structure at an address. */
  async read(address: number, length: number): Promise<FieldReader> {
    this.#signal?.throwIfAborted();
    const range = this.file.locate(address, length);
    this.charge(length);
    if (length > MAX_STRUCTURE_BYTES)
      throw limitError(
        `A header or a heap of ${this.file.name} is`,
        MAX_STRUCTURE_BYTES,
        "bytes",
        "It may be damaged.",
      );
    return new FieldReader(await this.file.readMetadata(range, this.#signal), this.sizes, address);
  }

  /** Returns the fields after the signature and version 0 of a structure that ends with a checksum, which is verified. */
  async readVerified(address: number, bodyBytes: number, signature: string, what: string): Promise<FieldReader> {
    const whole = await this.read(address, signature.length + 1 + bodyBytes + 4);
    const fields = whole.expectSignature(signature, what).stripChecksum(what);
    fields.expectVersion(what, 0);
    return fields;
  }

  /** Returns a structure that this task may need many times, such as a heap. It is loaded once. */
  loadOnce<T>(key: string, load: () => Promise<T>): Promise<T> {
    if (!this.#loads.has(key)) this.#loads.set(key, load());
    return this.#loads.get(key) as Promise<T>;
  }
}

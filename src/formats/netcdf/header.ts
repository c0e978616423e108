// The header of a classic NetCDF file, by the NetCDF User's Guide, "File Format Specifications", and by PnetCDF's
// "CDF-5 file format specification". All numbers in the file are big-endian.

import { swapBytes } from "../../codec/filters/byte-order.js";
import { bytesPerValue, type DataType, type Stored, viewAs } from "../../model/data-type.js";
import { corruptError } from "../../model/error.js";
import { limitError, MAX_DIMENSIONS, MAX_LISTED_NODES } from "../../model/limits.js";
import type { JsonObject } from "../../model/text/json.js";
import type { PagedFile } from "../../store/paged-file.js";
import { decodeChars, toJsonNumber } from "./conventions.js";
import { EXTERNAL_TYPES, type ExternalType, LIST_TAGS, type NetcdfVersion, padToFour } from "./specification.js";

const FIRST_READ_BYTES = 32 * 1024;
const MAX_HEADER_BYTES = 32 * 2 ** 20;
/** The most dimensions, attributes and numbers in attributes that one header may hold, all counted together. */
const MAX_HEADER_ITEMS = 250_000;

/** A dimension of a classic file. The record dimension, which is the unlimited one, has the size 0. */
export interface HeaderDimension {
  readonly name: string;
  readonly size: number;
}

/** A variable as the header describes it. */
export interface HeaderVariable {
  readonly name: string;
  readonly dims: readonly HeaderDimension[];
  readonly attributes: JsonObject;
  readonly type: ExternalType;
  /** The position in the file of its values, or of its part of the first record. */
  readonly begin: number;
}

/** All that the header of a classic file says. */
export interface NetcdfHeader {
  readonly version: NetcdfVersion;
  /** It is undefined for a file that was written as a stream, whose length tells the number of records. */
  readonly recordCount: number | undefined;
  readonly attributes: JsonObject;
  readonly variables: readonly HeaderVariable[];
  readonly byteLength: number;
  /** The size of the file, if it is so small that reading the header came to its end. */
  readonly fileSize?: number;
}

/** Is thrown when the header goes on past the bytes that have been read so far. */
class HeaderContinues extends Error {}

/** Reads the fields of a header in order. Its methods are named after the productions of the specification's grammar. */
class HeaderParser {
  readonly #fileName: string;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #version: NetcdfVersion;
  /** The size of a count or a length. */
  readonly #countBytes: 4 | 8;
  #position = 4;
  #itemCount = 0;

  constructor(fileName: string, bytes: Uint8Array) {
    this.#fileName = fileName;
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#version = bytes[3] as NetcdfVersion;
    this.#countBytes = this.#version === 5 ? 8 : 4;
  }

  parseHeader(): NetcdfHeader {
    const recordCount = this.#readUnsigned(this.#countBytes);
    const isStreamed = this.#bytes.subarray(4, this.#position).every((byte) => byte === 0xff);
    const dims = this.#readList(LIST_TAGS.dimensions, () => ({ name: this.#readName(), size: this.#readCount() }));
    if (dims.filter(({ size }) => size === 0).length > 1) this.#fail("it has two unlimited dimensions");
    const attributes = this.#readAttributes();
    const variables = this.#readList(LIST_TAGS.variables, () => this.#readVariable(dims), MAX_LISTED_NODES);
    return {
      version: this.#version,
      recordCount: isStreamed ? undefined : recordCount,
      attributes,
      variables,
      byteLength: this.#position,
    };
  }

  #readVariable(fileDims: readonly HeaderDimension[]): HeaderVariable {
    const name = this.#readName();
    const rank = this.#readCount();
    if (rank > MAX_DIMENSIONS)
      throw limitError(`"${name}" in ${this.#fileName} has`, MAX_DIMENSIONS, "dimensions", "It may be damaged.");
    const dims = Array.from(
      { length: rank },
      () => fileDims[this.#readCount()] ?? this.#fail(`"${name}" has a dimension that the file lacks`),
    );
    if (dims.slice(1).some(({ size }) => size === 0))
      this.#fail(`the unlimited dimension of "${name}" is not its first`);
    const attributes = this.#readAttributes();
    const type = this.#readType();
    // The next field, `vsize`, cannot hold the size of a variable of 4 GB, so sizes are computed from the dimensions.
    this.#readCount();
    return { name, dims, attributes, type, begin: this.#readUnsigned(this.#version === 1 ? 4 : 8) };
  }

  #readAttributes(): JsonObject {
    const entries = this.#readList(LIST_TAGS.attributes, () => {
      const [name, type, count] = [this.#readName(), this.#readType(), this.#readCount()];
      return [name, type === "char" ? decodeChars(this.#readPadded(count)) : this.#readNumbers(type, count)];
    });
    return Object.fromEntries(entries);
  }

  /** Returns one number as it is, and any other count of them as a list. */
  #readNumbers(dataType: DataType, count: number): unknown {
    this.#countItems(count);
    const bytes = new Uint8Array(this.#readPadded(count * bytesPerValue(dataType)));
    swapBytes(bytes, bytesPerValue(dataType));
    const numbers = Array.from<Stored, unknown>(viewAs(dataType, bytes), toJsonNumber);
    return count === 1 ? numbers[0] : numbers;
  }

  #readList<Item>(tag: number, readItem: () => Item, maxCount = MAX_HEADER_ITEMS): Item[] {
    const [givenTag, count] = [this.#readUnsigned(4), this.#readCount()];
    if (givenTag !== tag && (givenTag !== 0 || count !== 0)) this.#fail("its header is out of order");
    if (count > maxCount)
      throw limitError(`A list in the header of ${this.#fileName} has`, maxCount, "items", "It may be damaged.");
    this.#countItems(count);
    return Array.from({ length: count }, readItem);
  }

  #readType(): ExternalType {
    const code = this.#readUnsigned(4);
    return EXTERNAL_TYPES[code - 1] ?? this.#fail(`its header names the unknown type ${code}`);
  }

  #readName(): string {
    return decodeChars(this.#readPadded(this.#readCount()));
  }

  #readCount(): number {
    return this.#readUnsigned(this.#countBytes);
  }

  #readUnsigned(length: 4 | 8): number {
    const start = this.#advance(length);
    return length === 4 ? this.#view.getUint32(start) : Number(this.#view.getBigUint64(start));
  }

  #readPadded(length: number): Uint8Array {
    const start = this.#advance(padToFour(length));
    return this.#bytes.subarray(start, start + length);
  }

  /** Moves past some bytes, and returns the position of the first. */
  #advance(length: number): number {
    const start = this.#position;
    this.#position += length;
    if (this.#position > MAX_HEADER_BYTES)
      throw limitError(`The header of ${this.#fileName} is`, MAX_HEADER_BYTES, "bytes", "It may be damaged.");
    if (this.#position > this.#bytes.length) throw new HeaderContinues();
    return start;
  }

  #countItems(count: number): void {
    this.#itemCount += count;
    if (this.#itemCount > MAX_HEADER_ITEMS)
      throw limitError(`The header of ${this.#fileName} has`, MAX_HEADER_ITEMS, "items", "It may be damaged.");
  }

  #fail(reason: string): never {
    throw corruptError(this.#fileName, reason);
  }
}

/** Reads a file's header. Nothing says how long a header is, so more of the file is read until all of it is there. */
export async function readHeader(fileName: string, file: PagedFile, signal?: AbortSignal): Promise<NetcdfHeader> {
  for (let length = FIRST_READ_BYTES; ; length *= 4) {
    const bytes = (await file.read({ offset: 0, length }, signal)) ?? new Uint8Array();
    try {
      const fileSize = bytes.length < length ? bytes.length : undefined;
      return { ...new HeaderParser(fileName, bytes).parseHeader(), fileSize };
    } catch (error) {
      if (!(error instanceof HeaderContinues)) throw error;
      if (bytes.length < length) throw corruptError(fileName, "it ends within its header");
    }
  }
}

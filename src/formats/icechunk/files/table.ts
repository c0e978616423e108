import { ByteBuffer } from "flatbuffers";
import { MAX_TEXT_BYTES } from "../limits.js";

/** The size of a reference to a table, a vector or a string, and of the length that the last two start with. */
const OFFSET_BYTES = 4;

const utf8 = new TextDecoder();

function checkBounds(buffer: ByteBuffer, start: number, length: number): void {
  if (start < 0 || length < 0 || start + length > buffer.capacity()) throw new Error("it points outside itself");
}

/** A vector of tables, which are read only when they are asked for. */
export interface TableVector {
  readonly length: number;
  at(index: number): FlatTable;
}

/**
 * A FlatBuffers table, read in place. A field is named by its position in the table's schema, from 0, and a union takes
 * two positions. The `flatbuffers` package has no verifier and reads zeros past the end of a buffer, which would pass
 * for absent chunks, so every read is checked here.
 */
export class FlatTable {
  readonly #buffer: ByteBuffer;
  readonly #position: number;

  /** Returns the root table of a buffer. */
  static fromRoot(bytes: Uint8Array): FlatTable {
    return new FlatTable(new ByteBuffer(bytes), 0);
  }

  /** `reference` is the position of the offset that points at the table. */
  private constructor(buffer: ByteBuffer, reference: number) {
    this.#buffer = buffer;
    this.#position = buffer.__indirect(reference);
    checkBounds(buffer, this.#position, OFFSET_BYTES);
    const vtable = this.#position - buffer.readInt32(this.#position);
    const vtableBytes = buffer.readInt16(vtable);
    if (vtableBytes < 4) throw new Error("a table has no list of fields");
    checkBounds(buffer, vtable, vtableBytes);
  }

  /** The size of the whole buffer that the table is in. */
  get bufferBytes(): number {
    return this.#buffer.capacity();
  }

  uint8(field: number, defaultValue = 0): number {
    const at = this.#findField(field, 1);
    return at === undefined ? defaultValue : this.#buffer.readUint8(at);
  }

  uint16(field: number, defaultValue = 0): number {
    const at = this.#findField(field, 2);
    return at === undefined ? defaultValue : this.#buffer.readUint16(at);
  }

  int32(field: number): number {
    const at = this.#findField(field, 4);
    return at === undefined ? 0 : this.#buffer.readInt32(at);
  }

  uint32(field: number): number {
    return this.int32(field) >>> 0;
  }

  uint64(field: number): number {
    const at = this.#findField(field, 8);
    const value = at === undefined ? 0 : Number(this.#buffer.readUint64(at));
    if (!Number.isSafeInteger(value)) throw new Error("it holds an impossibly large number");
    return value;
  }

  /** Returns the bytes of a struct. */
  struct(field: number, size: number): Uint8Array | undefined {
    const at = this.#findField(field, size);
    return at === undefined ? undefined : this.#buffer.bytes().subarray(at, at + size);
  }

  /** Returns the bytes of a string or of a vector of bytes. They are a view of the buffer. */
  bytes(field: number): Uint8Array | undefined {
    const vector = this.#findVector(field, 1);
    return vector && this.#buffer.bytes().subarray(vector.start, vector.start + vector.length);
  }

  /** Returns the bytes of a vector of numbers. It is empty if the field is absent. */
  vector(field: number, elementBytes: number): DataView {
    const { start = 0, length = 0 } = this.#findVector(field, elementBytes) ?? {};
    const { buffer, byteOffset } = this.#buffer.bytes();
    return new DataView(buffer, byteOffset + start, length * elementBytes);
  }

  /** Returns a name, a path or another short string. */
  text(field: number): string | undefined {
    const bytes = this.bytes(field);
    if (bytes && bytes.length > MAX_TEXT_BYTES) throw new Error(`it holds a name of over ${MAX_TEXT_BYTES} bytes`);
    return bytes && utf8.decode(bytes);
  }

  /** Returns the start of a string that may be of any length. */
  shortenedText(field: number): string {
    const bytes = this.bytes(field) ?? new Uint8Array();
    return utf8.decode(bytes.subarray(0, MAX_TEXT_BYTES)) + (bytes.length > MAX_TEXT_BYTES ? "…" : "");
  }

  /** Returns the numbers in a vector of `length` elements, each of which is `width` unsigned 32-bit integers. */
  uint32s(field: number, length: number, width = 1): number[] {
    const vector = this.#findVector(field, 4 * width);
    if (vector?.length !== length) throw new Error("a chunk's position does not fit its array's dimensions");
    const numbers: number[] = [];
    for (let index = 0; index < length * width; index++)
      numbers.push(this.#buffer.readUint32(vector.start + 4 * index));
    return numbers;
  }

  table(field: number): FlatTable | undefined {
    const at = this.#findField(field, OFFSET_BYTES);
    return at === undefined ? undefined : new FlatTable(this.#buffer, at);
  }

  /** Returns a vector of tables that the schema requires. */
  tables(field: number): TableVector {
    requireField(this.#findField(field, OFFSET_BYTES));
    return this.optionalTables(field);
  }

  /** Returns a vector of tables, which is empty if the field is absent. */
  optionalTables(field: number): TableVector {
    const { start = 0, length = 0 } = this.#findVector(field, OFFSET_BYTES) ?? {};
    const at = (index: number): FlatTable => {
      if (!(index >= 0 && index < length)) throw new Error("it refers to an entry that it does not have");
      return new FlatTable(this.#buffer, start + OFFSET_BYTES * index);
    };
    return { length, at };
  }

  /** Returns a vector of short strings that the schema requires, up to `maxLength` of them. */
  texts(field: number, maxLength: number): string[] {
    const { start, length } = requireField(this.#findVector(field, OFFSET_BYTES));
    return Array.from({ length: Math.min(length, maxLength) }, (_, index) => {
      const text = this.#readVector(start + OFFSET_BYTES * index, 1);
      return utf8.decode(this.#buffer.bytes().subarray(text.start, text.start + Math.min(text.length, MAX_TEXT_BYTES)));
    });
  }

  #findField(field: number, size: number): number | undefined {
    // A vtable starts with two sizes, and has 2 bytes for each field.
    const offset = this.#buffer.__offset(this.#position, 4 + 2 * field) & 0xffff;
    if (offset === 0) return undefined;
    checkBounds(this.#buffer, this.#position + offset, size);
    return this.#position + offset;
  }

  #findVector(field: number, elementBytes: number): { start: number; length: number } | undefined {
    const at = this.#findField(field, OFFSET_BYTES);
    return at === undefined ? undefined : this.#readVector(at, elementBytes);
  }

  #readVector(reference: number, elementBytes: number): { start: number; length: number } {
    const [start, length] = [this.#buffer.__vector(reference), this.#buffer.__vector_len(reference)];
    checkBounds(this.#buffer, start - OFFSET_BYTES, OFFSET_BYTES);
    checkBounds(this.#buffer, start, length * elementBytes);
    return { start, length };
  }
}

/** Returns the value of a field that the schema requires, and throws if it is absent. */
export function requireField<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error("a required field is missing");
  return value;
}

/** Returns the table of a sorted vector whose key, a list of numbers or bytes, equals `key`. */
export function searchSorted(
  tables: TableVector,
  key: ArrayLike<number>,
  readKey: (table: FlatTable) => ArrayLike<number> | undefined,
): FlatTable | undefined {
  for (let low = 0, high = tables.length - 1; low <= high; ) {
    const middle = (low + high) >>> 1;
    const table = tables.at(middle);
    const order = compareLists(requireField(readKey(table)), key);
    if (order === 0) return table;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}

function compareLists(a: ArrayLike<number>, b: ArrayLike<number>): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    if (a[index] !== b[index]) return a[index] - b[index];
  }
  return a.length - b.length;
}

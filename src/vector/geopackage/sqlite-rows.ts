// The rows of an SQLite table. Section numbers are those of SQLite's "Database File Format".
import { toDataView } from "../../formats/zip/zip-directory.js";
import { toNumberOrText } from "../simple-features.js";
import type { SqlitePages } from "./sqlite-pages.js";

/** A value in a row. An integer that is too long for a number is text. */
export type SqliteValue = null | number | string | Uint8Array;

const [INTERIOR_PAGE, LEAF_PAGE] = [5, 13];
/** The first page starts with the database's header, which has the text encoding near its middle (1.3). */
const [DATABASE_HEADER_BYTES, ENCODING_OFFSET] = [100, 56];
const ENCODINGS = ["utf-8", "utf-8", "utf-16le", "utf-16be"];
/** The size of a value of each serial type below 12 (2.1). Types 1 to 6 are integers, and 8 and 9 are 0 and 1. */
const VALUE_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];
const [NULL_TYPE, FLOAT_TYPE, ZERO_TYPE, ONE_TYPE] = [0, 7, 8, 9];

/** Returns a variable-length integer (1.6), and the offset after it. */
function readVarint(view: DataView, offset: number): [value: number, next: number] {
  let value = 0n;
  for (let at = offset; at < offset + 8; at++) {
    const byte = view.getUint8(at);
    value = (value << 7n) | BigInt(byte & 0x7f);
    if (byte < 0x80) return [Number(value), at + 1];
  }
  return [Number(BigInt.asIntN(64, (value << 8n) | BigInt(view.getUint8(offset + 8)))), offset + 9];
}

function parseValue(type: number, bytes: Uint8Array, decoder: TextDecoder): SqliteValue {
  if (type >= VALUE_BYTES.length) return type % 2 === 0 ? bytes : decoder.decode(bytes);
  if (type === NULL_TYPE) return null;
  if (type === FLOAT_TYPE) return toDataView(bytes).getFloat64(0);
  if (type === ZERO_TYPE || type === ONE_TYPE) return type - ZERO_TYPE;
  const unsigned = bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return toNumberOrText(BigInt.asIntN(8 * bytes.length, unsigned));
}

/** Parses a record, which is a list of the values' types and then the values (2.1). */
function parseRecord(payload: Uint8Array, decoder: TextDecoder): SqliteValue[] {
  const view = toDataView(payload);
  const [headerBytes, firstType] = readVarint(view, 0);
  const values: SqliteValue[] = [];
  for (let at = firstType, start = headerBytes; at < headerBytes; ) {
    const [type, next] = readVarint(view, at);
    const end = start + (VALUE_BYTES[type] ?? Math.floor((type - 12) / 2));
    if (type < 0 || end > payload.length) throw new Error("a row is cut short");
    values.push(parseValue(type, payload.subarray(start, end), decoder));
    [at, start] = [next, end];
  }
  return values;
}

/** Returns how much of a row is in its leaf page. The rest is in a chain of overflow pages (1.6). */
function countLocalBytes(payloadBytes: number, usableBytes: number): number {
  const most = usableBytes - 35;
  if (payloadBytes <= most) return payloadBytes;
  const least = Math.floor(((usableBytes - 12) * 32) / 255) - 23;
  const fitted = least + ((payloadBytes - least) % (usableBytes - 4));
  return fitted <= most ? fitted : least;
}

/** Yields the id and the values of each row of the table whose b-tree starts at `rootPage`, in order of id. */
export function* iterateRows(pages: SqlitePages, rootPage: number): Generator<[id: number, values: SqliteValue[]]> {
  const { usableBytes } = pages;
  const decoder = new TextDecoder(ENCODINGS[toDataView(pages.getPage(1)).getUint32(ENCODING_OFFSET)]);
  const visited = new Set<number>();
  const visit = (number: number): Uint8Array => {
    if (visited.has(number)) throw new Error("its pages form a loop");
    visited.add(number);
    return pages.getPage(number);
  };
  let bytesLeft = pages.totalBytes;

  function readPayload(page: Uint8Array, offset: number, length: number): Uint8Array {
    const localBytes = countLocalBytes(length, usableBytes);
    bytesLeft -= length;
    if (length < 0 || bytesLeft < 0 || offset + localBytes > page.length) throw new Error("a row is too long for it");
    if (localBytes === length) return page.subarray(offset, offset + length);
    const payload = new Uint8Array(length);
    payload.set(page.subarray(offset, offset + localBytes));
    let next = toDataView(page).getUint32(offset + localBytes);
    for (let filled = localBytes; filled < length; filled += usableBytes - 4) {
      const overflow = visit(next);
      payload.set(overflow.subarray(4, Math.min(usableBytes, 4 + length - filled)), filled);
      next = toDataView(overflow).getUint32(0);
    }
    return payload;
  }

  const pending = [rootPage];
  for (let number = pending.pop(); number !== undefined; number = pending.pop()) {
    const page = visit(number);
    const [view, header] = [toDataView(page), number === 1 ? DATABASE_HEADER_BYTES : 0];
    const isLeaf = page[header] === LEAF_PAGE;
    if (!isLeaf && page[header] !== INTERIOR_PAGE) throw new Error("a table has a page of another kind");
    const cells = Array.from({ length: view.getUint16(header + 3) }, (_, cell) =>
      view.getUint16(header + (isLeaf ? 8 : 12) + 2 * cell),
    );
    if (isLeaf) {
      for (const cell of cells) {
        const [length, idOffset] = readVarint(view, cell);
        const [id, payloadOffset] = readVarint(view, idOffset);
        yield [id, parseRecord(readPayload(page, payloadOffset, length), decoder)];
      }
    } else {
      // The header points at the last child, and each cell at one of the others.
      for (const pointer of [header + 8, ...cells.reverse()]) pending.push(view.getUint32(pointer));
    }
  }
}

import { type FlatTable, requireField } from "./table.js";

/** The size of the id of a snapshot, a manifest or a chunk. */
export const OBJECT_ID_BYTES = 12;
/** The size of the id of a group or an array. */
export const NODE_ID_BYTES = 8;

const CROCKFORD_DIGITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/** Twenty digits hold 100 bits, so the last four bits are zeros. */
const OBJECT_ID = /^[0-9A-HJKMNP-TV-Z]{19}[0G]$/;
const PADDING_BITS = 4n;

/** Returns an id as the name of its file, which is in Crockford's base 32 (specification, "Common Types"). */
export function formatObjectId(bytes: Uint8Array): string {
  const number = bytes.reduce((total, byte) => (total << 8n) | BigInt(byte), 0n) << PADDING_BITS;
  const digits = number.toString(32).padStart(20, "0");
  return Array.from(digits, (digit) => CROCKFORD_DIGITS[Number.parseInt(digit, 32)]).join("");
}

/** Returns whether a text is an id as `formatObjectId` writes it, and so is safe to use as the name of a file. */
export function isObjectId(text: unknown): text is string {
  return typeof text === "string" && OBJECT_ID.test(text);
}

/** Returns the bytes of an id. */
export function parseObjectId(text: string): Uint8Array {
  const padded = [...text].reduce((total, digit) => (total << 5n) | BigInt(CROCKFORD_DIGITS.indexOf(digit)), 0n);
  const readByte = (_: unknown, index: number): number =>
    Number((padded >> (PADDING_BITS + 8n * BigInt(OBJECT_ID_BYTES - 1 - index))) & 0xffn);
  return Uint8Array.from({ length: OBJECT_ID_BYTES }, readByte);
}

/** Returns the id in a field that the schema requires. */
export function readObjectId(table: FlatTable, field: number): string {
  return formatObjectId(requireField(table.struct(field, OBJECT_ID_BYTES)));
}

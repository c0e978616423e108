import { toDataView } from "../../formats/zip/zip-directory.js";
import type { JsonObject } from "../../model/text/json.js";
import { createDbfDecoder } from "./code-pages.js";

/** The size of the fixed header of a dBASE III table, and of each field's descriptor after it. */
const DESCRIPTOR_BYTES = 32;
const [LANGUAGE_OFFSET, END_OF_FIELDS, DELETED_MARK] = [29, 0x0d, 0x2a];

/** Returns a field's value as GDAL gives it in GeoJSON. A blank one, or a number that did not fit, is null. */
function parseValue(type: string, text: string): unknown {
  if (text === "") return null;
  if (type === "N" || type === "F") {
    const number = Number(text.replace(",", "."));
    if (/^-?\d+$/.test(text) && !Number.isSafeInteger(number)) return text;
    return Number.isFinite(number) ? number : null;
  }
  if (type === "L") return text === "?" ? null : /^[ty]/i.test(text);
  if (type === "D") return /^0+$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  return text;
}

/**
 * Returns the records of a shapefile's .dbf, with null for each that is deleted. `codePage` is the text of the .cpg
 * file. The notices are the ends of sentences about the file.
 */
export function readDbf(
  bytes: Uint8Array,
  codePage: string | undefined,
): { records: (JsonObject | null)[]; notices: string[] } {
  const view = toDataView(bytes);
  if (bytes.length < DESCRIPTOR_BYTES) throw new Error("it ends too soon");
  const [count, headerBytes, recordBytes] = [
    view.getUint32(4, true),
    view.getUint16(8, true),
    view.getUint16(10, true),
  ];
  if (headerBytes + count * Math.max(1, recordBytes) > bytes.length) throw new Error("it ends too soon");
  const { decode, listNotices } = createDbfDecoder(codePage, bytes[LANGUAGE_OFFSET]);
  const readText = (start: number, length: number): string => {
    const field = bytes.subarray(start, start + length);
    const end = field.indexOf(0);
    return decode(end < 0 ? field : field.subarray(0, end)).trim();
  };

  const fields: { name: string; type: string; offset: number; length: number }[] = [];
  // The first byte of a record says whether it is deleted.
  for (let at = DESCRIPTOR_BYTES, offset = 1; at + DESCRIPTOR_BYTES <= headerBytes; at += DESCRIPTOR_BYTES) {
    if (bytes[at] === END_OF_FIELDS) break;
    const length = bytes[at + 16];
    if (length > 0) fields.push({ name: readText(at, 11), type: String.fromCharCode(bytes[at + 11]), offset, length });
    offset += length;
    if (offset > recordBytes) throw new Error("its fields are longer than its records");
  }
  const records = Array.from({ length: count }, (_, record) => {
    const start = headerBytes + record * recordBytes;
    if (bytes[start] === DELETED_MARK) return null;
    return Object.fromEntries(
      fields.map(({ name, type, offset, length }) => [name, parseValue(type, readText(start + offset, length))]),
    );
  });
  return { records, notices: listNotices() };
}

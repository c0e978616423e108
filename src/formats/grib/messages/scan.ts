// Finds the messages of a GRIB file by hopping from the header of each to that of the next.
import { GribSection } from "../../../codec/grib/section.js";
import { describeBytes, limitError } from "../../../model/limits.js";
import type { FileField } from "../fields/field.js";
import { MAX_DAMAGED_MESSAGES, MAX_FILE_FIELDS, MAX_GAP_BYTES } from "../limits.js";
import { END_MARK, type GribFile } from "./grib-file.js";
import type { ReadAhead } from "./read-ahead.js";

/** The fields of a file, in its own order. */
export interface Inventory {
  readonly fields: readonly FileField[];
  /** What is wrong with the file, as in "the message at byte 0 is cut short". */
  readonly faults: readonly string[];
}

/** "GRIB", three more bytes, and the edition. */
const SIGNATURE_BYTES = 8;
const G = "G".charCodeAt(0);

function findSignature(bytes: Uint8Array): number {
  for (let at = bytes.indexOf(G); at >= 0 && at + SIGNATURE_BYTES <= bytes.length; at = bytes.indexOf(G, at + 1)) {
    const edition = bytes[at + SIGNATURE_BYTES - 1];
    if ((edition === 1 || edition === 2) && String.fromCharCode(...bytes.subarray(at, at + 4)) === "GRIB") return at;
  }
  return -1;
}

/**
 * Returns the offset of the first message from `start` on, passing over padding and the headers of bulletins. It is
 * undefined if the file ends first, and Infinity if the search was given up.
 */
export async function findMessage(reader: ReadAhead, start: number): Promise<number | undefined> {
  for (let offset = start; offset - start < MAX_GAP_BYTES; ) {
    // The longer a gap has been, the more is fetched at a time.
    let bytes = await reader.readSome(offset, offset - start);
    if (bytes.length < 2 * SIGNATURE_BYTES) {
      await reader.readSome(offset + bytes.length, offset - start);
      bytes = await reader.read(offset, 2 * SIGNATURE_BYTES);
    }
    const at = findSignature(bytes);
    if (at >= 0) return offset + at;
    if (bytes.length < 2 * SIGNATURE_BYTES) return undefined;
    offset += bytes.length - SIGNATURE_BYTES + 1;
  }
  return Number.POSITIVE_INFINITY;
}

/** Starts to fetch the next header while the rest of this one, which may lie beyond a bitmap, is still on its way. */
async function prefetchNext(reader: ReadAhead, offset: number): Promise<void> {
  const indicator = new GribSection(await reader.read(offset, 16));
  if (indicator.bytes.length < 16) return;
  const isGrib1 = indicator.unsigned(8) === 1;
  const length = isGrib1 ? indicator.unsigned(5, 3) : indicator.unsigned(9, 8);
  // GRIB1's first bit may mark a large message, whose length is known only from its data section.
  const isPlain = length > indicator.bytes.length && length < (isGrib1 ? 2 ** 23 : 2 ** 40);
  if (isPlain) reader.prefetchAfter(offset, offset + length - END_MARK.length);
}

/**
 * Lists the fields from an offset to the end of the file. Those of a message that is cut short or lacks its end are
 * listed too, so that reading them is an error and not a hole in their variable.
 */
export async function scanMessages(file: GribFile, reader: ReadAhead, start: number): Promise<Inventory> {
  const fields: FileField[] = [];
  const faults: string[] = [];
  let offset = await findMessage(reader, start);
  while (offset !== undefined && Number.isFinite(offset) && faults.length < MAX_DAMAGED_MESSAGES) {
    await prefetchNext(reader, offset);
    const outcome = await file.readHeaders(offset, reader);
    // The length of a damaged message cannot be trusted, so the search goes on from just after its start.
    let next = offset + SIGNATURE_BYTES;
    if (outcome.fields) {
      fields.push(...outcome.fields);
      const end = offset + outcome.byteLength;
      const mark = String.fromCharCode(...(await reader.read(end - END_MARK.length, END_MARK.length)));
      if (mark === END_MARK) next = end;
      else faults.push(`the message at byte ${offset} is cut short or has the wrong length`);
    } else faults.push(`the message at byte ${offset} is left out, because ${outcome.fault}`);
    if (fields.length > MAX_FILE_FIELDS) {
      throw limitError(`${file.store.name} has`, MAX_FILE_FIELDS, "fields", "Split it, for example with grib_copy.");
    }
    offset = await findMessage(reader, next);
  }
  if (offset === undefined) return { fields, faults };
  const reason = Number.isFinite(offset)
    ? "so many damaged messages"
    : `${describeBytes(MAX_GAP_BYTES)} with no message`;
  return { fields, faults: [...faults, `the rest of the file was not searched after ${reason}`] };
}

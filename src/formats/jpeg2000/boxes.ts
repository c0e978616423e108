// Reads the boxes that a JP2 file is made of (ITU-T T.800, Annex I).
import { readUnsigned } from "../../codec/image/jpeg2000/codestream.js";
import { limitError } from "../../model/limits.js";
import type { OpenContext } from "../context.js";
import { MAX_BOXES, MAX_HEADER_BYTES } from "./limits.js";

/** A box, with its contents. */
export interface Jp2Box {
  readonly type: string;
  readonly contents: Uint8Array;
}

/** Some boxes that follow one another in a file. */
export interface BoxRun {
  /** Those that describe the image or say where it lies. */
  readonly boxes: Jp2Box[];
  /** Where the codestream that ended the run starts and ends. Its end is undefined if it runs to the file's. */
  readonly codestream?: { readonly start: number; readonly end: number | undefined };
}

const LONG_HEADER_BYTES = 16;
const WANTED_TYPES = ["jp2h", "uuid", "asoc", "xml "];

/** Parses the header of a box. A length of 0 means that the box runs to the end of what holds it. */
function parseBoxHeader(bytes: Uint8Array): { type: string; length: number; headerLength: number } {
  const shortLength = readUnsigned(bytes, 0, 4);
  const [length, headerLength] = shortLength === 1 ? [readUnsigned(bytes, 8, 8), LONG_HEADER_BYTES] : [shortLength, 8];
  if (length !== 0 && length < headerLength) throw new Error("a box is shorter than its header");
  return { type: String.fromCharCode(...bytes.subarray(4, 8)), length, headerLength };
}

/** Returns the boxes inside another. */
export function listInnerBoxes(outer: Jp2Box | undefined): Jp2Box[] {
  const boxes: Jp2Box[] = [];
  for (let rest = outer?.contents; rest?.length && boxes.length < MAX_BOXES; ) {
    const { type, length, headerLength } = parseBoxHeader(rest);
    boxes.push({ type, contents: rest.subarray(headerLength, length || rest.length) });
    rest = rest.subarray(length || rest.length);
  }
  return boxes;
}

/** Reads the boxes from an offset up to the next codestream, or to the end of the file. */
export async function readBoxes(
  { file, store }: OpenContext,
  firstOffset: number,
  signal?: AbortSignal,
): Promise<BoxRun> {
  const boxes: Jp2Box[] = [];
  let bytesLeft = MAX_HEADER_BYTES;
  for (let offset = firstOffset, count = 0; count < MAX_BOXES; count++) {
    const header = await file.read({ offset, length: LONG_HEADER_BYTES }, signal);
    if (!header || header.length < LONG_HEADER_BYTES) return { boxes };
    const { type, length, headerLength } = parseBoxHeader(header);
    const start = offset + headerLength;
    if (type === "jp2c") return { boxes, codestream: { start, end: length === 0 ? undefined : offset + length } };
    if (WANTED_TYPES.includes(type) && length <= bytesLeft) {
      const contents = await file.read(
        { offset: start, length: length === 0 ? bytesLeft : length - headerLength },
        signal,
      );
      if (contents) boxes.push({ type, contents });
      bytesLeft -= length;
    }
    if (length === 0) return { boxes };
    offset += length;
  }
  throw limitError(`${store.name} has`, MAX_BOXES, "boxes", "It is probably damaged.");
}

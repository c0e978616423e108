import { type GribMessage, readMessageHeaders, splitMessage } from "../../../codec/grib/message.js";
import { getErrorMessage, hasCode, isAbort, RasterLensError } from "../../../model/error.js";
import { limitError, MAX_BLOCK_BYTES } from "../../../model/limits.js";
import type { Store } from "../../../store/store.js";
import type { FileField } from "../fields/field.js";
import { type DescribedField, MessageDescriber } from "./describe-message.js";
import { ReadAhead } from "./read-ahead.js";

/** The mark that ends every message. */
export const END_MARK = "7777";

/** A message that has been read without its values, or the reason why it could not be. */
export type MessageOutcome =
  | { readonly fields: DescribedField[]; readonly byteLength: number }
  | { readonly fields?: undefined; readonly fault: string };

/** Runs a parser of messages. A fault in their bytes becomes an outcome, but a failure to fetch them is thrown. */
async function catchFault<T>(parse: () => Promise<T>): Promise<T | { fault: string }> {
  try {
    return await parse();
  } catch (error) {
    if (isAbort(error) || (error instanceof RasterLensError && !hasCode(error, "unsupported"))) throw error;
    return { fault: getErrorMessage(error) };
  }
}

function countHeaderBytes({ fields: [{ bitmap, data }] }: GribMessage): number {
  return (bitmap ?? data).byteOffset;
}

/** Reads single messages of a GRIB file. */
export class GribFile {
  readonly store: Store;
  /** The first bytes of the file, which came with the request that found its format. */
  readonly start: Uint8Array;
  readonly #describer = new MessageDescriber();

  constructor(store: Store, start: Uint8Array) {
    this.store = store;
    this.start = start;
  }

  /** Returns a reader for one pass through the file's headers. */
  createReader(signal?: AbortSignal): ReadAhead {
    return new ReadAhead(this.store, this.start, signal);
  }

  /** Reads the headers of the message at an offset, and none of its values. */
  readHeaders(offset: number, reader: ReadAhead): Promise<MessageOutcome> {
    return catchFault(async () => {
      const message = await readMessageHeaders((at, length) => reader.read(offset + at, length));
      reader.expectHeaderBytes(countHeaderBytes(message));
      return { fields: await this.#describer.describe(message, offset), byteLength: message.byteLength };
    });
  }

  /** Fetches the whole message of a field, and returns it with what it says about the field that is really there. */
  async readMessage(
    { range, position }: FileField,
    signal?: AbortSignal,
  ): Promise<{ bytes: Uint8Array; field: DescribedField } | { bytes?: undefined; fault: string }> {
    const { store, start } = this;
    if (range.length > MAX_BLOCK_BYTES) {
      throw limitError(`A message of ${store.name} is`, MAX_BLOCK_BYTES, "bytes", "Cut its grid into parts.");
    }
    const end = range.offset + range.length;
    const bytes = end <= start.length ? start.subarray(range.offset, end) : await store.get("", range, signal);
    return catchFault(async () => {
      if (!bytes) throw new Error("the file has gone");
      const message = splitMessage(bytes);
      const mark = bytes.subarray(message.byteLength - END_MARK.length, message.byteLength);
      if (String.fromCharCode(...mark) !== END_MARK) throw new Error(`its message does not end with "${END_MARK}"`);
      const [field] = await this.#describer.describe(
        { ...message, fields: message.fields.slice(position, position + 1) },
        range.offset,
      );
      if (!field) throw new Error("its message has too few fields");
      return { bytes, field: { ...field, position } };
    });
  }
}

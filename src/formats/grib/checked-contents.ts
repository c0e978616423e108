import { corruptError, RasterLensError } from "../../model/error.js";
import type { Cache } from "../../store/cache.js";
import { type GribContents, replaceIndex } from "./contents.js";
import { type FieldHeader, type FileField, matchesKey } from "./fields/field.js";
import type { GribFile } from "./messages/grib-file.js";
import type { FieldMessage } from "./variables/open-variable.js";

/**
 * Trusts an index only as far as the messages bear it out. Each is compared with its entry when it is fetched. At the
 * first that differs, all the file's headers are read, and those are used from then on.
 */
export class CheckedContents {
  /** The variables as they are best known so far. */
  contents: GribContents;
  readonly #file: GribFile;
  readonly #cache: Cache;
  readonly #scanKey: string;

  constructor(file: GribFile, contents: GribContents, cache: Cache) {
    this.contents = contents;
    this.#file = file;
    this.#cache = cache;
    this.#scanKey = cache.newScope();
  }

  /** Returns a field's header. If the index was wrong about the field, it corrects `contents` and returns undefined. */
  async readHeader(
    { range, position, key, header }: FileField,
    signal?: AbortSignal,
  ): Promise<FieldHeader | undefined> {
    if (header) return header;
    const found = (await this.#file.readHeaders(range.offset, this.#file.createReader(signal))).fields?.[position];
    if (found && matchesKey(found.key, key)) return found.header;
    await this.#dropIndex(signal);
    return undefined;
  }

  /** Fetches a field of the variable `name`, which must have the same grid and unit as `header`. */
  async fetchMessage(name: string, header: FieldHeader, field: FileField, signal: AbortSignal): Promise<FieldMessage> {
    const isWanted = ({ key, header: own }: FileField): boolean =>
      matchesKey(key, field.key) && own?.grid === header.grid && own.parameter.units === header.parameter.units;
    const message = await this.#file.readMessage(field, signal);
    if (message.bytes && isWanted(message.field)) return { bytes: message.bytes, position: field.position };

    const what = `"${name}" at byte ${field.range.offset} of ${this.#file.store.name}`;
    if (field.header && !message.bytes) throw corruptError(what, message.fault);
    await this.#dropIndex(signal);
    const moved = field.header ? undefined : this.contents.variables.get(name)?.find(isWanted);
    if (moved) return this.fetchMessage(name, header, moved, signal);
    const fault = `${what} is not the field that the index lists there, or is on another grid than the rest`;
    throw new RasterLensError("changed", `${fault}. Write the index again, or remove it.`);
  }

  async #dropIndex(signal?: AbortSignal): Promise<void> {
    const { indexName } = this.contents;
    if (indexName === undefined) return;
    // Through the cache, all readers share one scan, which stops when the last of them is cancelled.
    const scan = async (scanSignal: AbortSignal) => ({
      value: await replaceIndex(this.#file, indexName, scanSignal),
      bytes: 0,
    });
    this.contents = await this.#cache.get(this.#scanKey, scan, signal);
  }
}

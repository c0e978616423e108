// Lists a file's fields from its index, reading only the headers that the index leaves in doubt.
import { forEachConcurrently } from "../../../array/concurrency.js";
import { LIBRARY_CONCURRENT_REQUESTS } from "../../../model/limits.js";
import { type FieldKey, type FileField, matchesKey } from "../fields/field.js";
import type { GribFile } from "../messages/grib-file.js";
import { type Inventory, scanMessages } from "../messages/scan.js";
import type { IndexEntry } from "./index-entry.js";

/** The entries of one message. */
interface IndexedMessage {
  readonly offset: number;
  readonly keys: (FieldKey | undefined)[];
}

function groupByMessage(entries: readonly IndexEntry[]): IndexedMessage[] {
  const messages: IndexedMessage[] = [];
  for (const { offset, position, key } of entries) {
    if (position === 0) messages.push({ offset, keys: [] });
    messages.at(-1)?.keys.push(key);
  }
  return messages;
}

/**
 * ECMWF's index gives neither the type of a single level nor the statistic. That is enough for a parameter that comes
 * in one kind. Returns a test for the keys that it is not enough for.
 */
function createDoubtTest(entries: readonly IndexEntry[]): (key: FieldKey | undefined) => boolean {
  const places = new Set<string>();
  const repeatedNames = new Set<string>();
  const namesWithLevels = new Set<string>();
  for (const { key } of entries) {
    if (!key || key.stepType) continue;
    const place = JSON.stringify(key);
    if (places.has(place)) repeatedNames.add(key.name);
    if (key.levelType) namesWithLevels.add(key.name);
    places.add(place);
  }
  return (key) => !key || repeatedNames.has(key.name) || (!key.levelType && namesWithLevels.has(key.name));
}

/** Returns whether the fields that are really at a message's offset are those that the index lists there. */
function agrees({ offset, keys }: IndexedMessage, fields: readonly FileField[]): boolean {
  const found = fields.filter(({ range }) => range.offset === offset);
  return found.length === keys.length && keys.every((key, position) => !key || matchesKey(found[position].key, key));
}

/**
 * Returns the fields of a file by its index, or undefined if the index is seen not to be that of the file. The first
 * and the last message are always checked, and any messages after the last are found by hopping.
 */
export async function applyIndex(
  file: GribFile,
  entries: readonly IndexEntry[],
  firstFields: readonly FileField[],
  signal?: AbortSignal,
): Promise<Inventory | undefined> {
  const messages = groupByMessage(entries);
  const last = messages[messages.length - 1];
  const isInOrder = messages.every(({ offset }, at) => at === 0 || offset > messages[at - 1].offset);
  if (!isInOrder || !Number.isSafeInteger(last.offset) || !agrees(messages[0], firstFields)) return undefined;

  const isInDoubt = createDoubtTest(entries);
  const fieldsByMessage: (readonly FileField[])[] = [];
  let isStale = false;
  async function listFields([at, message]: [number, IndexedMessage]): Promise<void> {
    const { offset, keys } = message;
    if (isStale || message === last) return;
    const range = { offset, length: messages[at + 1].offset - offset };
    if (at === 0) fieldsByMessage[at] = firstFields;
    else if (keys.some(isInDoubt)) {
      const { fields = [] } = await file.readHeaders(offset, file.createReader(signal));
      isStale ||= !agrees(message, fields);
      fieldsByMessage[at] = fields;
    } else fieldsByMessage[at] = keys.flatMap((key, position) => (key ? [{ range, position, key }] : []));
  }
  const [tail] = await Promise.all([
    scanMessages(file, last.offset, signal),
    forEachConcurrently(messages.entries(), listFields, { limit: LIBRARY_CONCURRENT_REQUESTS }),
  ]);
  if (isStale || !agrees(last, tail.fields)) return undefined;
  return { fields: [...fieldsByMessage.flat(), ...tail.fields], faults: tail.faults };
}

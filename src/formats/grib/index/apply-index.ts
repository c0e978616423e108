// Lists a file's fields from its index, reading only the headers that the index leaves in doubt.
import { forEachConcurrently } from "../../../array/concurrency.js";
import { LIBRARY_CONCURRENT_REQUESTS } from "../../../model/limits.js";
import { type FieldKey, type FileField, matchesKey } from "../fields/field.js";
import type { GribFile } from "../messages/grib-file.js";
import { type Inventory, scanMessages } from "../messages/scan.js";
import { groupBy } from "../variables/group-fields.js";
import type { IndexEntry } from "./index-entry.js";

/** The fields of the messages whose headers have been read, by their offsets. */
type KnownMessages = Map<number, readonly FileField[]>;

/** Reads the headers of some entries that are not known yet. It returns false at the first that is not a message. */
async function readEntries(
  file: GribFile,
  entries: readonly IndexEntry[],
  known: KnownMessages,
  signal?: AbortSignal,
): Promise<boolean> {
  let areMessages = true;
  async function read(offset: number): Promise<void> {
    if (!areMessages || known.has(offset)) return;
    const { fields } = await file.readHeaders(offset, file.createReader(signal));
    if (fields) known.set(offset, fields);
    else areMessages = false;
  }
  await forEachConcurrently(new Set(entries.map(({ offset }) => offset)), read, { limit: LIBRARY_CONCURRENT_REQUESTS });
  return areMessages;
}

/** Returns the first entry for each parameter that the index names in a way that the tables do not settle. */
function chooseExamples(entries: readonly IndexEntry[]): Map<string, IndexEntry> {
  return new Map(entries.toReversed().flatMap((entry) => (entry.unnamed ? [[entry.unnamed.parameter, entry]] : [])));
}

/** Gives a key to each unnamed entry, from the header of its parameter's example. */
function nameEntries(entries: readonly IndexEntry[], known: KnownMessages): Promise<IndexEntry[]> {
  const examples = chooseExamples(entries);
  return Promise.all(
    entries.map(async (entry) => {
      const example = entry.unnamed && examples.get(entry.unnamed.parameter);
      const header = example && known.get(example.offset)?.[example.position]?.header;
      return header ? { ...entry, key: await entry.unnamed?.createKey(header) } : entry;
    }),
  );
}

/** ECMWF's index gives neither the statistic nor the type of a single level. */
const isPartial = (key: FieldKey | undefined): key is FieldKey => key !== undefined && key.stepType === undefined;

/**
 * Returns the entries whose own headers must be read. Those are the ones with no key, and those whose partial keys do
 * not tell the kinds of their parameter apart.
 */
function findDoubtful(entries: readonly IndexEntry[], known: KnownMessages): Set<IndexEntry> {
  const partialKeys = entries.map(({ key }) => key).filter(isPartial);
  const repeatedKeys = groupBy(partialKeys, (key) => JSON.stringify(key)).flatMap((keys) => keys.slice(1));
  const unlistedKeys = entries.flatMap(({ key, offset, position }) =>
    key ? [] : (known.get(offset)?.[position]?.key ?? []),
  );
  const mixedNames = new Set([...repeatedKeys, ...unlistedKeys].map(({ name }) => name));
  const namesWithLevels = new Set(partialKeys.filter(({ levelType }) => levelType).map(({ name }) => name));
  const isInDoubt = ({ name, levelType }: FieldKey): boolean =>
    mixedNames.has(name) || (!levelType && namesWithLevels.has(name));
  return new Set(entries.filter(({ key }) => !key || (isPartial(key) && isInDoubt(key))));
}

/** Returns whether the fields that are really in a message are those that its entries list. */
function agrees(entries: readonly IndexEntry[], fields: readonly FileField[]): boolean {
  return fields.length === entries.length && entries.every(({ key }, at) => !key || matchesKey(fields[at].key, key));
}

/**
 * Returns the fields of a file by its index, or undefined if the index is seen not to be that of the file. The first
 * and the last message are always checked, and any messages after the last are found by hopping.
 */
export async function applyIndex(
  file: GribFile,
  given: readonly IndexEntry[],
  firstFields: readonly FileField[],
  signal?: AbortSignal,
): Promise<Inventory | undefined> {
  const offsets = given.filter(({ position }) => position === 0).map(({ offset }) => offset);
  const lastOffset = offsets[offsets.length - 1];
  const isInOrder = offsets.every((offset, at) =>
    at === 0 ? offset === firstFields[0].range.offset : offset > offsets[at - 1] && Number.isSafeInteger(offset),
  );
  if (!isInOrder) return undefined;

  const known: KnownMessages = new Map([[offsets[0], firstFields]]);
  const unknown = given.filter(({ key, unnamed }) => !key && !unnamed);
  const [tail, areMessages] = await Promise.all([
    scanMessages(file, file.createReader(signal), lastOffset),
    readEntries(file, [...chooseExamples(given).values(), ...unknown], known, signal),
  ]);
  const isInLastMessage = ({ range }: FileField): boolean => range.offset === lastOffset;
  known.set(lastOffset, tail.fields.filter(isInLastMessage));
  const entries = await nameEntries(given, known);
  const doubtful = findDoubtful(entries, known);
  if (!areMessages || !(await readEntries(file, [...doubtful], known, signal))) return undefined;

  const fields: FileField[] = [];
  for (const [at, message] of groupBy(entries, ({ offset }) => offset).entries()) {
    const own = known.get(offsets[at]);
    if (own && !agrees(message, own)) return undefined;
    const range = own?.[0].range ?? { offset: offsets[at], length: offsets[at + 1] - offsets[at] };
    for (const entry of message) {
      const { position, key } = entry;
      // Fields are grouped by their keys, so all those of one variable must have full keys, or all partial ones.
      const keepsKey = key && (!own || (isPartial(key) && !doubtful.has(entry)));
      if (keepsKey) fields.push({ range, position, key, header: own?.[position].header });
      else if (own) fields.push(own[position]);
    }
  }
  const appended = tail.fields.filter((field) => !isInLastMessage(field));
  if (appended.length > 0 && fields.some(({ key }) => isPartial(key))) return undefined;
  return { fields: [...fields, ...appended], faults: tail.faults };
}

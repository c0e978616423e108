// Sorts a file's fields into variables. Every field goes into a variable, and no two take the same place in one.
import type { FileField } from "../fields/field.js";
import { HOUR } from "../fields/time.js";

/** The fields of one variable, which differ only in their member, run, step and level. */
export interface FieldGroup {
  readonly fields: readonly FileField[];
  /** The length of their intervals, as in "6h", if that is what sets them apart from another variable. */
  readonly interval?: string;
}

const DAY = 24 * HOUR;

/** Splits a list by some key, and keeps the order in which the keys first appear. */
export function groupBy<Item>(items: Iterable<Item>, getKey: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = getKey(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

function describeKind({ key }: FileField): string {
  return [key.name, key.levelType, key.stepType ?? "instant", key.qualifier, key.variant].join("|");
}

function describePlace({ key }: FileField): string {
  return [key.member, key.runTime, key.validTime, key.level].join("|");
}

/** An index tells neither grids nor units, so its fields are taken to share them. Each is checked when it is read. */
function splitByGrid(fields: FileField[]): FileField[][] {
  if (!fields.every(({ header }) => header)) return [fields];
  return groupBy(fields, ({ header }) => header?.grid).flatMap((group) =>
    groupBy(group, ({ header }) => header?.parameter.units),
  );
}

/** Names the length of a field's interval, or returns "" if it has none. Months and years count as equally long. */
function describeLength({ key: { validTime, startTime = validTime } }: FileField): string {
  const length = validTime - startTime;
  if (length === 0) return "";
  if (length >= 28 * DAY && length <= 31 * DAY) return "1month";
  if (length >= 365 * DAY && length <= 366 * DAY) return "1year";
  return length % HOUR === 0 ? `${length / HOUR}h` : length % 60 === 0 ? `${length / 60}min` : `${length}s`;
}

/**
 * Keeps sums and means over unlike intervals apart. The intervals of a variable all start at the same step, or are all
 * as long. One from the start of the run, such as 0–6 h, belongs both with 0–12 h and with 6–12 h.
 */
function splitByInterval(fields: FileField[]): FieldGroup[] {
  const getStartStep = ({ key }: FileField): number => (key.startTime ?? key.validTime) - key.runTime;
  const spans = fields.filter(describeLength);
  if ([describeLength, getStartStep].some((getKey) => groupBy(spans, getKey).length <= 1)) return [{ fields }];

  const lengths = new Set(spans.filter((field) => getStartStep(field) !== 0).map(describeLength));
  const byLength = groupBy(spans, describeLength).filter(([field]) => lengths.has(describeLength(field)));
  // These include the empty interval that many models give at step 0.
  const fromStart = fields.filter((field) => getStartStep(field) === 0 || !describeLength(field));
  const groups = byLength.map((group) => ({ fields: group, interval: describeLength(group[0]) }));
  const isCovered = fromStart.every((field) => lengths.has(describeLength(field)));
  return isCovered ? groups : [{ fields: fromStart }, ...groups];
}

/** Puts the second field for any one place in a second variable, and so on. */
function splitRepeats(group: FieldGroup): FieldGroup[] {
  const copies: FileField[][] = [];
  for (const repeats of groupBy(group.fields, describePlace)) {
    for (const [copy, field] of repeats.entries()) if (!copies[copy]?.push(field)) copies[copy] = [field];
  }
  return copies.map((fields) => ({ ...group, fields }));
}

/** Returns the fields of each variable. */
export function groupFields(fields: readonly FileField[]): FieldGroup[] {
  return groupBy(fields, describeKind).flatMap(splitByGrid).flatMap(splitByInterval).flatMap(splitRepeats);
}

import type { Label } from "../../../model/dimension.js";
import type { RasterSet } from "../../../model/raster.js";
import { differOnlyInNumbers, findNameDates, labelWithoutDates } from "./name-labels.js";

/** One of the sources that were given as a series. */
export interface SeriesSource {
  /** Its path or address, for messages and for the date in it. It holds no credentials. */
  readonly name: string;
  open(signal?: AbortSignal): Promise<RasterSet>;
}

/** One file of a series, with what its name says. */
export interface Member extends SeriesSource {
  /** The date in its name, as ISO 8601 text. Either all members of a series have one, or none has. */
  readonly nameDate?: string;
  /** That date, or else the number or the name that tells it from the others. */
  readonly nameLabel: Label;
}

const naturalOrder = new Intl.Collator("en", { numeric: true });

/**
 * Returns sources in the order that their names suggest: by date, else by number, else as they were given. Their time
 * coordinates, if they have any, have the last word.
 */
export function orderByNames(sources: readonly SeriesSource[]): Member[] {
  const names = sources.map(({ name }) => name);
  const dates = findNameDates(names);
  if (dates?.every((date) => date !== undefined)) {
    const members = sources.map((source, at) => ({ ...source, nameDate: dates[at], nameLabel: dates[at] }));
    return members.sort((a, b) => Date.parse(a.nameDate) - Date.parse(b.nameDate));
  }
  const labels = labelWithoutDates(names);
  const members = sources.map((source, at) => ({ ...source, nameLabel: labels[at] }));
  return differOnlyInNumbers(names) ? members.sort((a, b) => naturalOrder.compare(a.name, b.name)) : members;
}

// Splits CSV into records. It is not left to a library because the messages need each record's line, and because a
// quote that is never closed, as in 47°22'37", must not swallow the lines after it.

/** One row of a CSV file. */
export interface CsvRecord {
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Its fields, without their quotes and the space round them. */
  readonly fields: readonly string[];
}

/** The separator that stands for any run of spaces. */
export const SPACES = " ";

/** Yields the records that are not blank. A quoted field may hold separators, line ends and doubled quotes (RFC 4180). */
export function* iterateRecords(text: string, separator: string): Generator<CsvRecord> {
  const escaped = `\\u${separator.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const padding = separator === SPACES ? "" : " *";
  const field = new RegExp(` *(?:((?:"[^"]*")+)${padding}|([^${escaped}\\r\\n]*))(${escaped}|\\r\\n?|\\n|$)`, "y");
  let [fields, line, nextLine]: [string[], number, number] = [[], 1, 1];
  for (let match = field.exec(text); match; match = field.exec(text)) {
    const [, quoted, bare, end] = match;
    fields.push((bare ?? quoted.slice(1, -1).replaceAll('""', '"')).trim());
    if (quoted) nextLine += quoted.split("\n").length - 1;
    if (end === separator) continue;
    if (fields.some(Boolean)) yield { line, fields };
    if (end === "") return;
    nextLine++;
    [fields, line] = [[], nextLine];
  }
}

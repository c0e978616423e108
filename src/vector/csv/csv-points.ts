import type { Point } from "../../model/grid.js";
import { createVectorError, type LayerContent, type VectorKeys } from "../layer.js";
import { countsBackwards } from "./columns.js";
import { type CsvLayout, findLayout, getCoordinateTexts } from "./layout.js";
import { parseDegrees, parseGrouped } from "./numbers.js";
import { type CsvRecord, iterateRecords } from "./records.js";

/** What people and programs write for a value that is missing. */
const MISSING = /^(|-+|\?|#?n\/?a|nan|null|none)$/i;
const TOTALS_ROW = /^(grand )?(total|sum|summe|gesamt|mean|average)s?:?$/i;
const MAX_LISTED_LINES = 5;

/** Returns whether a record has no position, being a note, a row of units or totals, or a point that was left blank. */
function lacksPosition(record: CsvRecord, { columns }: CsvLayout): boolean {
  const [texts, filled] = [getCoordinateTexts(record, columns), record.fields.filter(Boolean)];
  const isNote = filled[0].startsWith("#") && !texts.every((text) => /^[-+\d.,]+$/.test(text));
  return isNote || TOTALS_ROW.test(filled[0]) || texts.some((text) => MISSING.test(text)) || !/\d/.test(texts.join());
}

/** Parses the coordinates of every record in the one way that suits them all. */
function parsePositions(records: readonly CsvRecord[], layout: CsvLayout, name: string, isDegrees: boolean): Point[] {
  const { header, columns, separator } = layout;
  const texts = records.flatMap((record) => getCoordinateTexts(record, columns));
  const describe = (at: number): string =>
    `Line ${records[at >> 1].line} of ${name} has ${JSON.stringify(texts[at].slice(0, 60))} in column ${JSON.stringify(header.fields[columns[at % 2]] ?? columns[at % 2] + 1)}`;
  const readings = [
    ...(isDegrees ? [texts.map((text, at) => parseDegrees(text, at % 2))] : []),
    texts.map((text) => parseGrouped(text, ".")),
    texts.map((text) => parseGrouped(text, ",")),
  ];
  const [values, rival] = readings.filter((reading) => reading.every(Number.isFinite));
  if (!values) {
    const at = Math.max(...readings.map((reading) => reading.findIndex((value) => !Number.isFinite(value))));
    throw createVectorError(
      `${describe(at)}, which is not a coordinate like the others. Correct it, or remove the line.`,
    );
  }
  const mayGroupWithPoints = separator !== "," || texts.some((text) => text.includes(","));
  const unclear = !isDegrees && rival && mayGroupWithPoints ? values.findIndex((value, at) => value !== rival[at]) : -1;
  if (unclear >= 0) {
    const advice = "Save the numbers without a separator of thousands, or with more or fewer than three decimals.";
    throw createVectorError(`${describe(unclear)}, which may be ${values[unclear]} or ${rival[unclear]}. ${advice}`);
  }
  const isBackwards = columns.map((column, axis) => isDegrees && countsBackwards(header.fields[column] ?? "", axis));
  const signed = values.map((value, at) => {
    if (!isBackwards[at % 2] || /[NSEW]$|^[NSEW]/i.test(texts[at])) return value;
    if (value >= 0) return -value;
    throw createVectorError(
      `${describe(at)}, whose name and sign both turn it round. Rename the column to lon or lat.`,
    );
  });
  return records.map((_, at) => [signed[2 * at], signed[2 * at + 1]]);
}

/** Throws if a record has more fields than the header, since its coordinates may then be in other columns. */
function checkFieldCounts(records: readonly CsvRecord[], { header, separator }: CsvLayout, name: string): void {
  const long = header.line > 0 && records.find(({ fields }) => fields.slice(header.fields.length).some(Boolean));
  if (!long) return;
  const problem = `Line ${long.line} of ${name} has ${long.fields.length} fields, but the header has ${header.fields.length}.`;
  const culprit = separator === "," ? "a comma, such as a number with a decimal comma" : "the separator";
  throw createVectorError(`${problem} Put quotes round each value that has ${culprit}.`);
}

/**
 * Returns the points of a table in text, as a spreadsheet saves it. Every column is a property, and stays text.
 *
 * @param isDegrees - Whether the coordinates are degrees, unless they turn out to be too large.
 */
export function readCsvPoints(text: string, name: string, keys: VectorKeys, isDegrees: boolean): LayerContent {
  const layout = findLayout(text, name, keys, isDegrees);
  const { header, separator } = layout;
  const [records, skippedLines]: [CsvRecord[], number[]] = [[], []];
  for (const record of iterateRecords(text, separator)) {
    if (record.line <= header.line) continue;
    if (lacksPosition(record, layout)) skippedLines.push(record.line);
    else records.push(record);
  }
  if (records.length === 0) throw createVectorError(`${name} has a header, but no line with both coordinates.`);
  checkFieldCounts(records, layout, name);
  const positions = parsePositions(records, layout, name, isDegrees);
  const features = records.map(({ fields, line }, at) => ({
    geometry: { type: "Point", coordinates: positions[at] },
    properties: Object.fromEntries(
      fields.slice(0, header.fields.length).map((field, at) => [header.fields[at], field]),
    ),
    line,
  }));
  const listed = skippedLines.slice(0, MAX_LISTED_LINES).join(", ");
  const lines =
    skippedLines.length > MAX_LISTED_LINES ? `${listed} and ${skippedLines.length - MAX_LISTED_LINES} more` : listed;
  return { features, notices: lines ? [`These lines of ${name} have no position, and are left out: ${lines}.`] : [] };
}

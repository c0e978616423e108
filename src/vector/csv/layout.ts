// Finds a CSV file's separator, its header and its columns of coordinates. None of them can be told alone: a title may
// have any separator in it, and any of the words of a header.
import { MissingKeysError, quoteNames, type VectorKeys } from "../layer.js";
import { type ColumnCandidates, findCoordinateColumns } from "./columns.js";
import { parseDegrees, parseGrouped, splitWktPoint } from "./numbers.js";
import { type CsvRecord, iterateRecords, SPACES } from "./records.js";

/** How a CSV file holds its points. */
export interface CsvLayout {
  readonly separator: string;
  /** The names of the columns. A file with none has an empty header on line 0. */
  readonly header: CsvRecord;
  /** The indices of the columns of x and y. They are the same for a column of well-known text. */
  readonly columns: readonly [x: number, y: number];
}

const SEPARATORS = ["\t", ";", ",", "|", SPACES];
/** The header is looked for in this many records, which are taken from this many characters. */
const [SAMPLE_RECORDS, SAMPLE_LENGTH] = [200, 2 ** 18];
const NO_HEADER: CsvRecord = { line: 0, fields: [] };

/** Returns the texts of x and y in a record. */
export function getCoordinateTexts({ fields }: CsvRecord, [x, y]: CsvLayout["columns"]): [x: string, y: string] {
  return (x === y && splitWktPoint(fields[x] ?? "")) || [fields[x] ?? "", fields[y] ?? ""];
}

const isNumber = (text: string): boolean =>
  [parseDegrees(text, 0), parseDegrees(text, 1), parseGrouped(text, "."), parseGrouped(text, ",")].some(
    Number.isFinite,
  );

function takeSample(text: string, separator: string): CsvRecord[] {
  const records: CsvRecord[] = [];
  for (const record of iterateRecords(text.slice(0, SAMPLE_LENGTH), separator))
    if (records.push(record) === SAMPLE_RECORDS) break;
  return records;
}

/** Returns the columns that the user has named or numbered, if a header has them both. */
function findGivenColumns(names: readonly string[], keys: VectorKeys): ColumnCandidates | undefined {
  const [x, y] = [String(keys.x).trim(), String(keys.y).trim()].map((key) => {
    const named = [...names.keys()].filter((column) => names[column].toLowerCase() === key.toLowerCase());
    return /^[1-9]\d*$/.test(key) ? [Number(key) - 1] : named;
  });
  return x.length > 0 && y.length > 0 ? [x, y] : undefined;
}

/** Returns the error for a file in which no coordinates were found. It lists the columns of the likeliest header. */
function createNoColumnsError(samples: readonly CsvRecord[][], fileName: string, keys: VectorKeys): MissingKeysError {
  const countNumbers = (records: readonly CsvRecord[]): number =>
    records.filter(({ fields }) => fields.filter(isNumber).length >= 2).length;
  const [records] = samples.toSorted((a, b) => countNumbers(b) - countNumbers(a));
  const firstRow = records.findIndex(({ fields }) => fields.filter(isNumber).length >= 2);
  if (firstRow === 0) {
    const numbers = records[0].fields.map((_, column) => String(column + 1));
    const problem = `${fileName} has no header to say which column is the longitude and which the latitude.`;
    return new MissingKeysError(problem, { x: 1, y: 2 }, numbers);
  }
  const names = (records[Math.max(0, firstRow - 1)]?.fields ?? []).filter(Boolean);
  const given = [keys.x, keys.y].map((key, axis) => (key === undefined ? `one for ${"xy"[axis]}` : `"${key}"`));
  const wanted = keys.x === undefined && keys.y === undefined ? "of longitude and latitude" : given.join(" and ");
  const message = `${fileName} has no columns ${wanted}. Its columns are: ${quoteNames(names)}.`;
  return new MissingKeysError(message, { x: "COLUMN", y: "COLUMN" }, names);
}

/** Returns the layout under which the most records have numbers for coordinates. Throws if it is not clear. */
export function findLayout(text: string, fileName: string, keys: VectorKeys, isDegrees: boolean): CsvLayout {
  // Excel takes the separator from such a first line.
  const declared = /^"?sep=(.)"?[^\w\r\n]*[\r\n]/i.exec(text)?.[1];
  const separators = declared ? [declared] : SEPARATORS;
  const samples = separators.map((separator) => takeSample(text, separator));
  const isGiven = keys.x !== undefined || keys.y !== undefined;
  let best: { separator: string; header: CsvRecord; candidates: ColumnCandidates; score: number } | undefined;
  for (const [at, records] of samples.entries()) {
    const wktColumn = records.map(({ fields }) => fields.findIndex(splitWktPoint)).find((column) => column >= 0);
    for (const [index, header] of [NO_HEADER, ...records].entries()) {
      const named = isGiven ? findGivenColumns(header.fields, keys) : findCoordinateColumns(header.fields, isDegrees);
      const candidates =
        named ?? (wktColumn === undefined || isGiven ? undefined : ([[wktColumn], [wktColumn]] as ColumnCandidates));
      if (!candidates) continue;
      const hasPoint = (record: CsvRecord): boolean =>
        getCoordinateTexts(record, [candidates[0][0], candidates[1][0]]).every(isNumber);
      const score = records.slice(index).filter(hasPoint).length;
      // Of a title and a header that do equally well, the header is the later.
      const isLater = score > 0 && score === best?.score && best.separator === separators[at];
      if (!best || score > best.score || isLater) best = { separator: separators[at], header, candidates, score };
      // A record that has a point is data, and so is all that follows it.
      if (index < records.length && hasPoint(records[index])) break;
    }
  }
  if (!best) throw createNoColumnsError(samples, fileName, keys);
  const { separator, header, candidates } = best;
  const axis = candidates.findIndex(({ length }) => length > 1);
  if (axis < 0) return { separator, header, columns: [candidates[0][0], candidates[1][0]] };
  const names = quoteNames(candidates[axis].map((column) => header.fields[column]));
  const problem = `${fileName} has several columns that may be the ${["longitude or x", "latitude or y"][axis]}: ${names}.`;
  throw new MissingKeysError(
    problem,
    { x: candidates[0][0] + 1, y: candidates[1][0] + 1 },
    header.fields.filter(Boolean),
  );
}

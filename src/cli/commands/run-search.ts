import { once } from "node:events";
import { selectFields } from "../../catalog/catalog.js";
import { formatInstant, getItemInstant } from "../../catalog/query/dates.js";
import { getItemField } from "../../catalog/query/filter-items.js";
import { CLOUD_COVER, parseItemSearch } from "../../catalog/query/parse-query.js";
import type { Catalog, Item, Period, Query, SearchQuery } from "../../catalog/types.js";
import { isDriveIndex } from "../../drives/db/open-database.js";
import { asNumber, asText } from "../../model/text/json.js";
import { type Flags, toPrintableLine, UsageError } from "../command.js";
import { describeIndexedFile, listDrivesToPlugIn, reportDuplicates } from "../drive-reports.js";
import { parseFlags, parseQueryFlags, withCatalog } from "../flags/catalog-query.js";

const PERIODS = ["year", "month", "day"];

/** Writes to standard output, and waits while its buffer is full, so that a long search is never held in memory. */
async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

function formatItemLine(item: Item, fields: readonly string[] | undefined): string {
  const [instant, cloud] = [getItemInstant(item), asNumber(item.properties[CLOUD_COVER])];
  const date = (instant === undefined ? "no date" : `${formatInstant(instant).slice(0, 19)}Z`).padEnd(20);
  const selectedColumns = fields?.map(
    (field) => `${field}=${getItemField(item, field) ?? JSON.stringify(item.properties[field] ?? item[field] ?? null)}`,
  );
  const defaultColumns = [
    item.id,
    item.collection,
    cloud === undefined ? undefined : `${Number(cloud.toFixed(1))}% cloud`,
  ];
  return toPrintableLine(
    [date, ...(selectedColumns ? [item.id, ...selectedColumns] : [describeIndexedFile(item) ?? defaultColumns].flat())]
      .filter(Boolean)
      .join("  "),
  );
}

async function reportCounts(catalog: Catalog, query: Query, { "count-by": countBy, json }: Flags): Promise<string> {
  if (typeof countBy === "string") {
    const counts = await (PERIODS.includes(countBy)
      ? catalog.countThroughTime(countBy as Period, query)
      : catalog.countBy(countBy, query));
    const lines = counts.map((row) =>
      toPrintableLine(`${String(row.count).padStart(8)}  ${"period" in row ? row.period : (row.value ?? "(none)")}`),
    );
    return json ? JSON.stringify(counts) : lines.join("\n");
  }
  const count = await catalog.count(query);
  return json ? JSON.stringify({ count }) : String(count);
}

async function reportExtent(catalog: Catalog, query: Query, { json }: Flags): Promise<string> {
  const extent = await catalog.extent(query);
  return json
    ? JSON.stringify(extent)
    : `bbox      ${extent.bbox?.join() ?? "none"}\ndatetime  ${extent.interval?.join("/") ?? "none"}`;
}

async function reportCollections(catalog: Catalog, { json }: Flags): Promise<string> {
  const collections = await catalog.collections();
  const lines = collections.map(({ id, title }) => toPrintableLine(`${id}  ${asText(title) ?? ""}`.trimEnd()));
  return json ? JSON.stringify({ collections }) : lines.join("\n");
}

/**
 * Advises quotes around a number in `--where`. Catalogs often store years, paths and rows as text, which a number never
 * equals.
 */
function suggestQuoting({ where = [] }: Query): string {
  const condition = where.find(({ op, value }) => (op === "=" || op === "in") && typeof [value].flat()[0] === "number");
  if (!condition) return "";
  const quoted = [condition.value].flat().map((value) => `"${value}"`);
  return toPrintableLine(
    ` If the catalog has ${condition.field} as text, write --where '${condition.field}=${quoted}'.`,
  );
}

async function printItems(catalog: Catalog, query: SearchQuery, { json }: Flags, isIndex: boolean): Promise<void> {
  const { fields } = query;
  const sortedBy = parseItemSearch(query).order[0]?.field;
  // All fields are read from an index, because the advice on which drives to plug in needs them.
  const requestedFields = isIndex ? undefined : fields?.concat(sortedBy ?? []);
  const onDrives: Item[] = [];
  let count = 0;
  for await (const found of catalog.search({ ...query, fields: requestedFields })) {
    const item = fields ? selectFields(found, fields) : found;
    // Items that lack the field are sorted last, so if the first one lacks it, they all do.
    if (count === 0 && sortedBy && sortedBy !== "datetime" && getItemField(found, sortedBy) === null)
      console.error(toPrintableLine(`Note: nothing found has a value of "${sortedBy}" to sort by.`));
    const start = count++ === 0 ? '{"type":"FeatureCollection","features":[\n' : ",\n";
    await print(json ? start + JSON.stringify(item) : `${formatItemLine(item, fields)}\n`);
    if (describeIndexedFile(found)) onDrives.push(found);
  }
  if (json)
    await print(
      `${count === 0 ? '{"type":"FeatureCollection","features":[' : "\n"}],"numberReturned":${count},"links":[]}\n`,
    );
  else console.error(count === 0 ? `Nothing matches.${suggestQuoting(query)}` : `${count.toLocaleString("en")} found.`);
  for (const line of await listDrivesToPlugIn(onDrives)) console.error(line);
}

/** Runs `rasterlens search`. */
export async function runSearch(address: string, flags: Flags): Promise<void> {
  const reports = ["count", "count-by", "extent", "duplicates", "list-collections"].filter(
    (name) => flags[name] !== undefined,
  );
  if (reports.length > 1) throw new UsageError(`Give only one of --${reports.join(" and --")}.`);
  const listOptions = parseFlags(flags, ({ sort, limit, fields }): SearchQuery => {
    if (limit !== undefined && !/^\d+$/.test(limit))
      throw new UsageError(`"${limit}" does not suit --limit. Give a whole number.`);
    const given = {
      order: sort?.split(","),
      fields: fields?.split(","),
      limit: limit === undefined ? undefined : Number(limit),
    };
    parseItemSearch(given);
    return given;
  });
  const query = { ...(await parseQueryFlags(address, flags)), archived: flags.archived === true };
  const report = await reportDuplicates(address, { ...query, ...listOptions }, flags);
  if (report !== undefined) return console.log(report);
  await withCatalog(address, flags, async ({ catalog }) => {
    if (reports.length === 0) return printItems(catalog, { ...query, ...listOptions }, flags, isDriveIndex(address));
    if (flags["list-collections"]) return console.log(await reportCollections(catalog, flags));
    console.log(await (flags.extent ? reportExtent : reportCounts)(catalog, query, flags));
  });
}

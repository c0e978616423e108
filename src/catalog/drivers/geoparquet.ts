import { type FileMetaData, parquetMetadata, parquetReadObjects, parquetSchema } from "hyparquet";
import { loadParquetDecompressors } from "../../codec/parquet.js";
import { corruptError, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import { MAX_METADATA_BYTES } from "../../model/limits.js";
import { asList, asObject, asText, isObject, type JsonObject } from "../../model/text/json.js";
import { fileTooLargeError, type Store } from "../../store/store.js";
import { isPropertySelected } from "../catalog.js";
import { formatInstant } from "../query/dates.js";
import { filterItems, matchesFilter } from "../query/filter-items.js";
import type { ItemSearch } from "../query/parse-query.js";
import { parseListedItem } from "../stac/documents.js";
import { applyItemAssets } from "../stac/item-assets.js";
import type { Item } from "../types.js";
import type { CatalogDriver } from "./driver.js";
import { type BboxCovering, rowGroupMayMatch } from "./row-groups.js";

/** This much of the file's end is read first, in the hope that it holds the whole footer. */
const FIRST_TAIL_BYTES = 64 * 1024;
/** The columns that are top-level members of an item. stac-geoparquet stores each property as a further column. */
const ITEM_MEMBERS = [
  "type",
  "stac_version",
  "stac_extensions",
  "id",
  "collection",
  "geometry",
  "bbox",
  "links",
  "assets",
];
const BBOX_SIDES = ["xmin", "ymin", "xmax", "ymax"] as const;

const formatMicroseconds = (count: bigint): string =>
  formatInstant(Number(count / 1000n) + Number(count % 1000n) / 1000);
/** By default hyparquet gives a timestamp as a Date, which has no microseconds. */
const TIMESTAMP_PARSERS = {
  timestampFromMicroseconds: formatMicroseconds,
  timestampFromNanoseconds: (count: bigint): string => formatMicroseconds(count / 1000n),
};

/** Reads the file's metadata. A Parquet file ends with that metadata, its length in 4 bytes, and "PAR1". */
async function readFooter(store: Store, signal?: AbortSignal): Promise<FileMetaData> {
  const readTail = async (suffixLength: number) =>
    new Uint8Array((await store.get("", { suffixLength }, signal)) ?? []);
  const tail = await readTail(FIRST_TAIL_BYTES);
  if (tail.length < 12 || new TextDecoder().decode(tail.subarray(-4)) !== "PAR1")
    throw corruptError(store.name, "it is cut short");
  const length = new DataView(tail.buffer).getUint32(tail.length - 8, true) + 8;
  if (length > MAX_METADATA_BYTES) throw fileTooLargeError(`The footer of ${store.name}`, MAX_METADATA_BYTES);
  return parquetMetadata((length <= tail.length ? tail : await readTail(length)).buffer);
}

/**
 * Converts a Parquet value to JSON. Nulls are dropped, because every row has every column, and so a null stands for a
 * key that the item never had.
 */
function toJsonValue(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  if (value instanceof Date) return formatInstant(value.getTime());
  if (Array.isArray(value)) return value.map(toJsonValue);
  if (value instanceof Uint8Array) return undefined;
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, member]) => [key, toJsonValue(member)]);
  return Object.fromEntries(entries.filter(([, member]) => member !== null && member !== undefined));
}

function convertRow(row: JsonObject, address: string, geometryColumn: string): Item {
  const { [geometryColumn]: footprint, bbox, properties: nested, ...rest } = asObject(toJsonValue(row));
  const entries = Object.entries(rest);
  const sides = ["xmin", "ymin", "zmin", "xmax", "ymax", "zmax"].flatMap((side) => asObject(bbox)[side] ?? []);
  const box = Array.isArray(bbox) ? bbox : sides;
  const properties = {
    datetime: null,
    ...asObject(nested),
    ...Object.fromEntries(entries.filter(([key]) => !ITEM_MEMBERS.includes(key))),
  };
  const members = Object.fromEntries(entries.filter(([key]) => ITEM_MEMBERS.includes(key)));
  return parseListedItem(
    { type: "Feature", ...members, ...(box.length > 0 && { bbox: box }), geometry: footprint, properties },
    address,
  );
}

/**
 * Opens a stac-geoparquet file, which is read by byte ranges. A search skips the row groups whose statistics rule them
 * out. Of the others it first reads the columns that the filter tests, and the rest only where a row matches.
 */
export async function openGeoparquetDriver(
  store: Store,
  address: string,
  signal?: AbortSignal,
): Promise<CatalogDriver> {
  const metadata = await reportAsCorrupt(store.name, () => readFooter(store, signal));
  const readJsonMetadata = (name: string): JsonObject =>
    asObject(JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === name)?.value ?? "{}"));
  const columnNames = parquetSchema(metadata).children.map(({ element }) => element.name);
  if (!columnNames.includes("id") || !columnNames.includes("assets")) {
    const fault = `${store.name} is a Parquet file, but not stac-geoparquet: it lacks the columns id and assets.`;
    throw new RasterLensError("not-raster", fault);
  }
  const compressors = await loadParquetDecompressors(metadata, store.name);
  const [geo, stac] = await reportAsCorrupt(store.name, async () => [
    readJsonMetadata("geo"),
    readJsonMetadata("stac-geoparquet"),
  ]);
  const geometryColumn = asText(geo.primary_column) ?? "geometry";
  // GeoParquet 1.1 names the columns of each row's bounding box in the geometry column's `covering`.
  const declared = asObject(asObject(asObject(asObject(geo.columns)[geometryColumn]).covering).bbox);
  const covering = Object.fromEntries(
    BBOX_SIDES.map((side) => [side, asList(declared[side] ?? ["bbox", side]).join(".")]),
  ) as BboxCovering;

  async function* readCandidates(search: ItemSearch): AsyncGenerator<Item> {
    const { fields, where, order, bbox, during, ids, collections, signal } = search;
    if (search.archived) return;
    const file = {
      // The file's true length is not needed, because hyparquet is given the metadata.
      byteLength: Number.MAX_SAFE_INTEGER,
      async slice(offset: number, end = offset): Promise<ArrayBuffer> {
        const bytes = await store.get("", { offset, length: end - offset }, signal && AbortSignal.any([signal]));
        if (bytes?.length !== end - offset) throw corruptError(store.name, "it is cut short");
        return new Uint8Array(bytes).buffer;
      },
    };
    const requiredColumns = [
      geometryColumn,
      "properties",
      ...ITEM_MEMBERS.filter((name) => name !== "links" && name !== "assets"),
    ];
    const selectColumns = (chosen: readonly string[]) =>
      columnNames.filter((name) => requiredColumns.includes(name) || isPropertySelected(name, chosen));
    const isFiltered = bbox || during || ids || collections || where.length > 0;
    // An asset's href may be relative to the item's `self` link.
    const needed = fields?.includes("assets") ? [...fields, "links"] : fields;
    const resultColumns = needed
      ? selectColumns([...needed, ...[...where, ...order].map(({ field }) => field)])
      : columnNames;
    const filterColumns = isFiltered ? selectColumns(where.map(({ field }) => field)) : resultColumns;
    const otherColumns = resultColumns.filter((name) => !filterColumns.includes(name));
    let rowEnd = 0;
    for (const group of metadata.row_groups) {
      const firstRow = rowEnd;
      rowEnd += Number(group.num_rows);
      if (rowEnd === firstRow || !rowGroupMayMatch(group, search, covering, geometryColumn)) continue;
      const read = (columns: string[], rowStart: number, rowEnd: number) =>
        reportAsCorrupt(store.name, () =>
          parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd, parsers: TIMESTAMP_PARSERS }),
        );
      const rows = await read(filterColumns, firstRow, rowEnd);
      const hits = [...rows.keys()].filter(
        (row) => !isFiltered || matchesFilter(convertRow(rows[row], address, geometryColumn), search),
      );
      if (hits.length === 0) continue;
      const otherRows =
        otherColumns.length > 0
          ? await read(otherColumns, firstRow + hits[0], firstRow + hits[hits.length - 1] + 1)
          : [];
      for (const row of hits) {
        const item = convertRow({ ...rows[row], ...otherRows[row - hits[0]] }, address, geometryColumn);
        yield applyItemAssets(
          item,
          describedCollections.find(({ id }) => id === item.collection),
        );
      }
    }
  }

  const describedCollections = Object.values(asObject(stac.collections ?? { only: stac.collection }))
    .map(asObject)
    .filter(({ id }) => asText(id));
  return {
    name: "A stac-geoparquet file",
    search: (search) => filterItems(readCandidates(search), search),
    collections:
      describedCollections.length > 0
        ? async () => describedCollections.map((collection) => ({ ...collection, id: String(collection.id) }))
        : undefined,
  };
}

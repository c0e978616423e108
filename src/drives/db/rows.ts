import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getItemInstant, getItemInterval, parseDateInterval } from "../../catalog/query/dates.js";
import { DATE_FIELDS } from "../../catalog/query/filter-items.js";
import { computeItemBbox } from "../../catalog/query/geometry.js";
import type { Item } from "../../catalog/types.js";
import { asObject } from "../../model/text/json.js";
import { type Sql, sql, toJsonText, toTimestamp } from "./sql.js";

/** The property for the drive's note. It is added to an item when that is read, and is never stored with it. */
const DEVICE_NOTE = "index:device_note";

/** The columns of the `items` table whose values are computed from an item. */
export const ITEM_COLUMNS = sql`id, collection, area, during, instant, dates, properties, rest`;

/** Returns a date as the `dates` column holds it, in whole milliseconds since 1970, or undefined if it is no date. */
export function toIndexedDate(value: unknown): number | undefined {
  const interval = parseDateInterval(value);
  return interval && Math.floor(interval[0]);
}

/**
 * Returns a query that has a row of `ITEM_COLUMNS` for each item. PostgreSQL's `box` cannot wrap, so the east of an
 * `area` that crosses the antimeridian is above 180.
 */
export function toRowsQuery(items: readonly Item[]): Sql {
  const rows = items.map((item) => {
    const {
      properties: { [DEVICE_NOTE]: _, ...properties },
      ...rest
    } = item;
    const [box, interval] = [computeItemBbox(item), getItemInterval(item)];
    return {
      id: item.id,
      collection: item.collection,
      area: box && String([box[0], box[1], box[2] < box[0] ? box[2] + 360 : box[2], box[3]]),
      first: interval && Math.min(...interval),
      last: interval && Math.max(...interval),
      instant: getItemInstant(item),
      dates: Object.fromEntries(DATE_FIELDS.map((field) => [field, toIndexedDate(properties[field])])),
      properties,
      rest,
    };
  });
  // `rest` is json rather than jsonb, because jsonb would change the order of the assets.
  return sql`select id, collection, area,
      case when first is not null then tstzrange(${toTimestamp(sql`first`)}, ${toTimestamp(sql`last`)}, '[]') end as during,
      ${toTimestamp(sql`instant`)} as instant, dates, properties, rest
    from json_to_recordset(${toJsonText(rows)}::json) as given (id text, collection text, area box, first float8,
      last float8, instant float8, dates jsonb, properties jsonb, rest json)`;
}

/** A row of `ITEM_ROW_COLUMNS`. */
export interface ItemRow {
  readonly properties: Item["properties"];
  /** Every member of the item except its properties. */
  readonly rest: Item;
  /** It is null for an item that a program added. */
  readonly drive: Drive | null;
}

interface Drive {
  readonly name: string;
  readonly root: string;
  readonly note: string | null;
}

/** Returns the address at which a file can be read, given its path on a drive. */
export type LocateFile = (drive: Drive, path: string) => string;

/** Returns a file's `file:` URL, under the folder in which its drive was last scanned. */
export const locateOnThisMachine: LocateFile = ({ root }, path) => pathToFileURL(join(root, path)).href;

/** The columns to select from the `items` table for `rowToItem`. */
export const ITEM_ROW_COLUMNS = sql`properties, rest, (select json_build_object('name', name, 'root', root, 'note', note)
  from rasterlens.devices where devices.device = items.device) as drive`;

/**
 * Converts a row to a STAC item. The hrefs of its files are built here and not stored, so that a drive can be mounted
 * somewhere else without any item being rewritten.
 */
export function rowToItem({ properties, rest, drive }: ItemRow, locate: LocateFile): Item {
  const assets = Object.entries(rest.assets).map(([key, asset]) => {
    const path = asObject(asset)["index:path"];
    return [key, drive && typeof path === "string" ? { ...asset, href: locate(drive, path) } : asset];
  });
  const withDeviceNote = drive?.note ? { ...properties, [DEVICE_NOTE]: drive.note } : properties;
  return { ...rest, properties: withDeviceNote, assets: Object.fromEntries(assets) };
}

import type { RowGroup } from "hyparquet";
import { bboxesIntersect } from "../query/geometry.js";
import type { ItemFilter } from "../query/parse-query.js";

/**
 * The column that holds each side of a row's bounding box (GeoParquet 1.1, `covering`). A nested column's path is
 * joined with dots.
 */
export type BboxCovering = Readonly<Record<"xmin" | "ymin" | "xmax" | "ymax", string>>;

const findColumnChunk = (group: RowGroup, path: string) =>
  group.columns.find(({ meta_data }) => meta_data?.path_in_schema.join(".") === path)?.meta_data;

/** Returns the range of a column of numbers or dates in a row group. An unknown end is infinite. */
function getColumnRange(group: RowGroup, path: string): [min: number, max: number] {
  const { min_value, max_value } = findColumnChunk(group, path)?.statistics ?? {};
  const toBound = (value: unknown, otherwise: number): number =>
    (typeof value === "number" || value instanceof Date) && !Number.isNaN(Number(value)) ? Number(value) : otherwise;
  return [toBound(min_value, -Infinity), toBound(max_value, Infinity)];
}

function mayIntersectBbox(
  group: RowGroup,
  { bbox }: ItemFilter,
  covering: BboxCovering,
  geometryColumn: string,
): boolean {
  if (!bbox) return true;
  // Parquet's own geometry type has a box in its statistics. One that is half the Earth wide may come of a footprint
  // that was not cut at the antimeridian, so it rules nothing out.
  const nativeBbox = findColumnChunk(group, geometryColumn)?.geospatial_statistics?.bbox;
  if (
    nativeBbox &&
    !bboxesIntersect([nativeBbox.xmin, nativeBbox.ymin, nativeBbox.xmax, nativeBbox.ymax], bbox) &&
    nativeBbox.xmax - nativeBbox.xmin < 180
  )
    return false;
  const [west, south, east, north] = [covering.xmin, covering.ymin, covering.xmax, covering.ymax].map((path) =>
    getColumnRange(group, path),
  );
  // The box of a row that crosses the antimeridian has its west far to the east of its east. If the group may hold such
  // a row, the statistics say nothing about its longitudes.
  const mayCross = west[1] - east[0] > 180 || east[1] - west[0] > 300;
  return bboxesIntersect([mayCross ? -180 : west[0], south[0], mayCross ? 180 : east[1], north[1]], bbox);
}

function mayOverlapInterval(group: RowGroup, { during }: ItemFilter): boolean {
  if (!during) return true;
  const hasDates = (path: string): boolean => {
    const chunk = findColumnChunk(group, path);
    return chunk !== undefined && chunk.statistics?.null_count !== group.num_rows;
  };
  const ranges = ["datetime", "start_datetime", "end_datetime"]
    .filter(hasDates)
    .map((path) => getColumnRange(group, path));
  // The statistics are read without their microseconds, so each may be out by up to a millisecond.
  return ranges.some(([min]) => min - 1 < during[1]) && ranges.some(([, max]) => max + 1 > during[0]);
}

function mayContainName(group: RowGroup, path: string, names: readonly string[] | undefined): boolean {
  const { min_value: min, max_value: max } = findColumnChunk(group, path)?.statistics ?? {};
  if (!names || typeof min !== "string" || typeof max !== "string") return true;
  // Parquet orders text by its UTF-8 bytes, which JavaScript's order is sure to match for ASCII. A writer may also
  // truncate a long maximum, so only that many characters are compared.
  return names.some((name) => /\P{ASCII}/u.test(name) || (name >= min && name.slice(0, max.length) <= max));
}

/** Returns false only if a row group's statistics prove that none of its rows matches a filter. */
export function rowGroupMayMatch(
  group: RowGroup,
  filter: ItemFilter,
  covering: BboxCovering,
  geometryColumn: string,
): boolean {
  return (
    mayIntersectBbox(group, filter, covering, geometryColumn) &&
    mayOverlapInterval(group, filter) &&
    mayContainName(group, "id", filter.ids) &&
    mayContainName(group, "collection", filter.collections)
  );
}

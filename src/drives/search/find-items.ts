import { footprintIntersectsBbox } from "../../catalog/query/geometry.js";
import type { ItemFilter, ItemSearch } from "../../catalog/query/parse-query.js";
import type { Condition, Item } from "../../catalog/types.js";
import type { RunSql } from "../db/database.js";
import { ITEM_ROW_COLUMNS, type ItemRow, type LocateFile, rowToItem } from "../db/rows.js";
import { joinWithAnd, joinWithOr, type Sql, sql } from "../db/sql.js";
import { compileCondition, compileFilter, isTextSearch, TEXT_COLUMNS, toSqlBoxes } from "./conditions.js";
import { compileOrdering, type PageCursor } from "./ordering.js";

const FIRST_PAGE_ROWS = 250;
const MAX_PAGE_ROWS = 8000;
/** Up to this many matches, it is cheap to find and sort them all again for each page. */
const MAX_ROWS_TO_SORT = 10_000;

/**
 * Chooses between finding all the matches and sorting them (`findsAll`), and walking an index that is already in order.
 * The walk is fast for a common value, but reads the whole index for a rare one. PostgreSQL cannot choose well itself,
 * because it has no statistics on boxes or on the content of JSON.
 */
async function chooseQueryPlan(run: RunSql, search: ItemSearch): Promise<{ matching: Sql; findsAll: boolean }> {
  const matching = compileFilter(search);
  const isEquality = ({ field, op }: Condition): boolean => (op === "=" || op === "in") && !TEXT_COLUMNS.has(field);
  const onContent = search.where.filter((condition) => isEquality(condition) || isTextSearch(condition));
  if (search.bbox || onContent.length === 0) return { matching, findsAll: search.bbox !== undefined };
  const [{ count }] = await run<{ count: number }>(sql`
    with found as materialized (select from rasterlens.items where ${matching})
    select count(*)::int from (select from found limit ${MAX_ROWS_TO_SORT}) as first`);
  if (count < MAX_ROWS_TO_SORT) return { matching, findsAll: true };
  const others = compileFilter({
    ...search,
    where: search.where.filter((condition) => !onContent.includes(condition)),
  });
  // The planner assumes that a condition inside `coalesce` is often true, and so it walks the index.
  return {
    matching: sql`${others} and coalesce(${joinWithAnd(onContent.map(compileCondition))}, false)`,
    findsAll: false,
  };
}

/**
 * Yields the items that match a search, starting after `cursor`. Each comes with the cursor from which a later search
 * can continue. The caller stops at `limit`, which here only sets the size of the first page.
 */
export async function* findItems(
  run: RunSql,
  search: ItemSearch,
  locate: LocateFile,
  cursor?: PageCursor,
): AsyncGenerator<{ item: Item; cursor: PageCursor }> {
  const { bbox, limit, signal } = search;
  const ordering = compileOrdering(search);
  const { matching, findsAll } = await chooseQueryPlan(run, search);
  // `offset 0` keeps the planner from merging the subquery into the outer one, so the matches are found before the
  // sort.
  const fence = findsAll ? sql`offset 0` : sql``;
  for (let size = Math.min(limit, FIRST_PAGE_ROWS); ; size = Math.min(4 * size, MAX_PAGE_ROWS)) {
    signal?.throwIfAborted();
    const rows = await run<ItemRow & { position: PageCursor }>(sql`
      select ${ITEM_ROW_COLUMNS}, ${ordering.cursor} as position from (
        select * from (
          select * from rasterlens.items where ${matching} and ${cursor ? ordering.after(cursor) : sql`true`} ${fence}
        ) as items order by ${ordering.orderBy} limit ${size}
      ) as items order by ${ordering.orderBy}`);
    for (const row of rows) {
      signal?.throwIfAborted();
      if (!bbox || footprintIntersectsBbox(row.rest, bbox))
        yield { item: rowToItem(row, locate), cursor: row.position };
    }
    if (rows.length < size) return;
    cursor = rows[size - 1].position;
  }
}

/**
 * Compiles a filter to an SQL condition that is exact for `bbox` too. It reads the geometries of only those items whose
 * boxes lie across the edge of the filter's box, and excludes by id the ones that miss it.
 */
export async function compileExactFilter(run: RunSql, filter: ItemFilter): Promise<Sql> {
  const { bbox, signal } = filter;
  signal?.throwIfAborted();
  if (!bbox) return compileFilter(filter);
  const onEdge = await run<Item>(sql`select id, rest -> 'geometry' as geometry, rest -> 'bbox' as bbox
    from rasterlens.items where ${compileFilter(filter)} and not ${joinWithOr(toSqlBoxes(bbox).map((box) => sql`area <@ ${box}`))}`);
  const misses = onEdge.filter((item) => !footprintIntersectsBbox(item, bbox)).map(({ id }) => id);
  return sql`${compileFilter(filter)} and id <> all(${misses}::text[])`;
}

/** Counts the items that match a filter. */
export async function countItems(run: RunSql, filter: ItemFilter): Promise<number> {
  const matching = await compileExactFilter(run, filter);
  return (await run<{ count: number }>(sql`select count(*)::float8 from rasterlens.items where ${matching}`))[0].count;
}

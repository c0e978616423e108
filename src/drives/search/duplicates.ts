import type { ItemFilter } from "../../catalog/query/parse-query.js";
import type { Item } from "../../catalog/types.js";
import type { RunSql } from "../db/database.js";
import { ITEM_ROW_COLUMNS, type ItemRow, locateOnThisMachine, rowToItem } from "../db/rows.js";
import { type Sql, sql } from "../db/sql.js";
import { compileExactFilter } from "./find-items.js";

/** Up to this many repeated fingerprints, each is looked up. With more, the planner may start from the filter instead. */
const MAX_LOOKUPS = 50_000;

/**
 * Returns a condition that every duplicate meets. It is of no help if the index is still of version 1, or if the user
 * was given rights only to that version's tables.
 */
async function compileMayRepeat(run: RunSql): Promise<Sql> {
  const [{ mayRead }] = await run<{ mayRead: boolean | null }>(
    sql`select has_table_privilege(to_regclass('rasterlens.repeated'), 'select') as "mayRead"`,
  );
  if (!mayRead) return sql`true`;
  const hasMany = (await run(sql`select from rasterlens.repeated offset ${MAX_LOOKUPS} limit 1`)).length > 0;
  const repeated = sql`select fingerprint from rasterlens.repeated`;
  return hasMany ? sql`fingerprint in (${repeated})` : sql`fingerprint = any(array(${repeated}))`;
}

/**
 * Returns the sets of files that share a fingerprint, largest file first. If any file of a set passes the filter, the
 * whole set is returned.
 */
export async function findDuplicates(run: RunSql, filter: ItemFilter, maxSets: number): Promise<Item[][]> {
  const matching = await compileExactFilter(run, filter);
  const rows = await run<ItemRow & { fingerprint: string }>(sql`
    with sets as (
      select fingerprint, max(properties ->> 'index:size')::float8 as size from rasterlens.items
      where archived is null and fingerprint = any(array(
        select distinct fingerprint from rasterlens.items where ${matching} and ${await compileMayRepeat(run)}))
      group by fingerprint having count(*) > ${filter.archived ? 0 : 1}
      order by size desc, fingerprint limit ${Number.isFinite(maxSets) ? maxSets : null}
    )
    select fingerprint, ${ITEM_ROW_COLUMNS} from sets join rasterlens.items using (fingerprint)
    where archived is null and fingerprint = any(array(select fingerprint from sets)) order by size desc, fingerprint, collection, path`);
  const sets = new Map<string, Item[]>(rows.map(({ fingerprint }) => [fingerprint, []]));
  for (const row of rows) sets.get(row.fingerprint)?.push(rowToItem(row, locateOnThisMachine));
  return [...sets.values()];
}

import type { Item } from "../../catalog/types.js";
import type { Database, RunSql } from "./database.js";
import { ITEM_COLUMNS, toRowsQuery } from "./rows.js";
import { sql, toJsonb } from "./sql.js";

const ROWS_PER_PAGE = 50_000;

/** What the index records about a file beside a raster, so that a change to it has the raster read again. */
export interface SidecarRecord {
  readonly name: string;
  readonly size: number;
  /** The modification time, in ISO 8601. */
  readonly modified: string;
}

/** The size and modification time that the last scan recorded for a file. */
export interface IndexedFile {
  readonly size: number;
  readonly modified: number;
  readonly sidecars?: readonly SidecarRecord[];
}

/** Returns the files of a drive that are not archived, by path. */
export async function listIndexedFiles(run: RunSql, device: number): Promise<Map<string, IndexedFile>> {
  const files = new Map<string, IndexedFile>();
  for (let after = ""; ; ) {
    const rows = await run<{ path: string; size: string; modified: string; sidecars: SidecarRecord[] | null }>(sql`
      select path, properties ->> 'index:size' as size, properties ->> 'index:modified' as modified,
        properties -> 'index:sidecars' as sidecars
      from rasterlens.items where device = ${device} and archived is null and path > ${after}::text order by path limit ${ROWS_PER_PAGE}`);
    for (const { path, size, modified, sidecars } of rows)
      files.set(path, { size: Number(size), modified: Date.parse(modified), sidecars: sidecars ?? undefined });
    if (rows.length < ROWS_PER_PAGE) return files;
    after = rows[ROWS_PER_PAGE - 1].path;
  }
}

/**
 * Records that a scan of a drive has begun, and returns the number of the drive's partition. A trigger creates the
 * partition of a new drive.
 */
export async function beginScan(run: RunSql, name: string, root: string, identity: string): Promise<number> {
  const [{ device }] = await run<{ device: number }>(sql`
    insert into rasterlens.devices (name, root, identity) values (${name}, ${root}, ${identity})
    on conflict (name) do update set root = excluded.root, identity = excluded.identity, unfinished = true
    returning device`);
  return device;
}

/**
 * Inserts or replaces the items of some files. A file that was indexed before keeps its note, and is restored if it was
 * archived.
 */
export async function saveFiles(run: RunSql, device: number, items: readonly Item[]): Promise<void> {
  if (items.length === 0) return;
  // The rows are locked in the order of their ids, so that two scans of one drive cannot deadlock.
  await run(sql`insert into rasterlens.items (device, ${ITEM_COLUMNS})
    select ${device}::int, * from (${toRowsQuery(items)}) as given order by id
    on conflict (id, device) do update set
      area = excluded.area, during = excluded.during, instant = excluded.instant, dates = excluded.dates,
      rest = excluded.rest, archived = null,
      properties = excluded.properties || jsonb_strip_nulls(jsonb_build_object('index:note', items.properties -> 'index:note'))`);
}

/** Archives the files whose paths are in `gone`, and records the scan as complete, in one transaction. */
export function finishScan(
  database: Database,
  device: number,
  { gone, mounts, hasChanged }: { gone: readonly string[]; mounts: readonly string[]; hasChanged: boolean },
): Promise<void> {
  return database.transaction(async (run) => {
    await run(
      sql`update rasterlens.items set archived = now() where device = ${device} and path = any(${gone}::text[])`,
    );
    // A file that was moved or renamed is recognised by its fingerprint, and keeps its note.
    await run(sql`update rasterlens.items
      set properties = items.properties || jsonb_build_object('index:note', old.properties -> 'index:note')
      from rasterlens.items as old
      where old.device = ${device} and old.path = any(${gone}::text[]) and old.properties ? 'index:note'
        and items.device = ${device} and items.fingerprint = old.fingerprint and items.archived is null
        and not items.properties ? 'index:note'`);
    await run(sql`update rasterlens.devices set mounts = ${toJsonb(mounts)}, scanned = now(), unfinished = false
      where device = ${device}`);
    // PGlite has no autovacuum, which would otherwise update the query planner's statistics.
    if (hasChanged) await run(sql`select rasterlens.analyze_device(${device})`);
  });
}

import { hasCode, RasterLensError } from "../../model/error.js";
import type { Database, RunSql } from "./database.js";
import { type Sql, sql } from "./sql.js";

/**
 * All the text among an item's properties, as a JSON array in lower case. A search has to use this very expression for
 * its index to apply, so it belongs to version 2 and must not change.
 */
export const INDEXED_TEXT = sql`lower(jsonb_path_query_array(properties, 'strict $.** ? (@.type() == "string")')::text)`;

/**
 * Each entry holds the statements that lead from one version of the schema to the next. Never change an entry that has
 * been released: add another.
 */
const MIGRATIONS: readonly (readonly Sql[])[] = [
  [
    sql`create schema if not exists rasterlens`,
    sql`create table rasterlens.version (version int not null)`,
    sql`insert into rasterlens.version values (0)`,
    sql`create table rasterlens.devices (
      device int generated always as identity primary key,
      name text collate "C" not null unique,
      root text not null,
      identity text not null,
      mounts jsonb not null default '[]',
      note text,
      scanned timestamptz,
      unfinished boolean not null default true
    )`,
    sql`create table rasterlens.items (
      device int not null,
      id text collate "C" not null,
      collection text collate "C",
      area box,
      during tstzrange,
      instant timestamptz,
      dates jsonb not null,
      properties jsonb not null,
      rest json not null,
      path text collate "C" generated always as (properties ->> 'index:path') stored,
      extension text collate "C" generated always as (properties ->> 'index:extension') stored,
      fingerprint text collate "C" generated always as (properties ->> 'index:fingerprint') stored,
      archived timestamptz,
      primary key (id, device)
    ) partition by list (device)`,
    sql`create table rasterlens.items_0 partition of rasterlens.items for values in (0)`,
    sql`create index items_area_during on rasterlens.items using gist (area, during)`,
    sql`create index items_during on rasterlens.items using gist (during)`,
    sql`create index items_latest on rasterlens.items (coalesce(instant, '-infinity'))`,
    sql`create index items_collection on rasterlens.items (collection)`,
    sql`create index items_path on rasterlens.items (path)`,
    sql`create index items_extension on rasterlens.items (extension)`,
    sql`create index items_fingerprint on rasterlens.items (fingerprint)`,
    sql`create index items_properties on rasterlens.items using gin (properties jsonb_path_ops)`,
    // A table's name cannot be a bound parameter, so the database builds it from the number that it gave the drive.
    sql`create function rasterlens.add_partition() returns trigger language plpgsql as $$ begin
      execute format('create table rasterlens.%I partition of rasterlens.items for values in (%s)',
        'items_' || new.device, new.device);
      return new;
    end $$`,
    sql`create trigger add_partition after insert on rasterlens.devices
      for each row execute function rasterlens.add_partition()`,
    sql`create function rasterlens.analyze_device(device int) returns void language plpgsql as $$ begin
      execute format('analyze rasterlens.%I', 'items_' || device);
    end $$`,
  ],
  // Version 2 only makes searches faster. It indexes the items' text, and lists the fingerprints that occur twice.
  [
    // A server may lack pg_trgm, or not let this user add it. A search for text then reads every item.
    sql`do $$ begin
      create extension if not exists pg_trgm with schema rasterlens;
      execute format($index$ create index items_text on rasterlens.items
        using gin ((${INDEXED_TEXT}) %s.gin_trgm_ops) with (gin_pending_list_limit = 256) $index$,
        (select extnamespace::regnamespace from pg_extension where extname = 'pg_trgm'));
    exception when insufficient_privilege or undefined_file or feature_not_supported then null;
    end $$`,
    // A fingerprint is never removed from this table, so it holds at least those of all duplicates.
    sql`create table rasterlens.repeated (fingerprint text collate "C" primary key)`,
    sql`insert into rasterlens.repeated select fingerprint from rasterlens.items
      where fingerprint is not null group by fingerprint having count(*) > 1`,
    sql`analyze rasterlens.items, rasterlens.repeated`,
    // Two scans that saved copies of one file at the same moment would not see each other's, so writers take turns.
    sql`create function rasterlens.take_turn() returns trigger language plpgsql as $$ begin
      perform pg_advisory_xact_lock(hashtext('rasterlens.repeated'));
      return null;
    end $$`,
    sql`create trigger take_turn before insert or update on rasterlens.items execute function rasterlens.take_turn()`,
    sql`create function rasterlens.note_repeated() returns trigger language plpgsql
      security definer set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off as $$ begin
      insert into rasterlens.repeated select fingerprint from saved
        where exists (select from rasterlens.items where items.fingerprint = saved.fingerprint offset 1)
        on conflict do nothing;
      return null;
    end $$`,
    sql`create trigger note_inserted after insert on rasterlens.items
      referencing new table as saved execute function rasterlens.note_repeated()`,
    sql`create trigger note_updated after update on rasterlens.items
      referencing new table as saved execute function rasterlens.note_repeated()`,
    sql`create or replace function rasterlens.analyze_device(device int) returns void language plpgsql as $$ begin
      execute format('analyze rasterlens.%I, rasterlens.repeated', 'items_' || device);
    end $$`,
  ],
];

/** The number of the partition for items that a program added, rather than a scan. */
export const NO_DEVICE = 0;

async function readSchemaVersion(run: RunSql, name: string): Promise<number> {
  const tables = await run(sql`select from pg_tables where schemaname = 'rasterlens' and tablename = 'version'`);
  if (tables.length === 0) return 0;
  const [{ version }] = await run<{ version: number }>(sql`select version from rasterlens.version`);
  if (version <= MIGRATIONS.length) return version;
  const fault = `The index in ${name} has version ${version}, and this rasterlens knows up to ${MIGRATIONS.length}.`;
  throw new RasterLensError("unsupported", `${fault} Upgrade rasterlens to open it.`);
}

/**
 * Brings a database to the current version of the schema, in one transaction. A database that is already current is
 * only read. For a user who may not change its tables, it stays as it is, since version 1 still works.
 */
export async function migrate(database: Database, mayCreate: boolean): Promise<void> {
  const found = await readSchemaVersion(database.run, database.name);
  if (found === MIGRATIONS.length) return;
  if (found === 0 && !mayCreate)
    throw new RasterLensError("not-found", `${database.name} holds no index. Make one with rasterlens index.`);
  try {
    await database.transaction(async (run) => {
      await run(sql`select pg_advisory_xact_lock(hashtext('rasterlens.version'))`);
      const statements = MIGRATIONS.slice(await readSchemaVersion(run, database.name)).flat();
      for (const statement of statements) await run(statement);
      await run(sql`update rasterlens.version set version = ${MIGRATIONS.length}`);
    });
  } catch (error) {
    if (found === 0 || !hasCode(error, "forbidden")) throw error;
  }
}

import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { migrate } from "../../src/drives/db/schema.ts";
import { Sql, sql } from "../../src/drives/db/sql.ts";
import { compileCondition } from "../../src/drives/search/conditions.ts";
import { found } from "../support/catalog-contract.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { fixture, makeDrive, scanned } from "./drives.js";

const UTM = "2021/utm_20210304.tif";

/** The columns, indexes, triggers and functions, without the partitions. */
const LAYOUT = sql`
  with tables as (
    select oid, relname from pg_class
    where relnamespace = 'rasterlens'::regnamespace and relkind in ('r', 'p') and not relispartition
  )
  select concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull,
      pg_get_expr(adbin, adrelid)) as line
    from tables join pg_attribute on attrelid = tables.oid left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
    where attnum > 0 and not attisdropped
  union select pg_get_indexdef(indexrelid) from tables join pg_index on indrelid = tables.oid
  union select pg_get_triggerdef(pg_trigger.oid) from tables join pg_trigger on tgrelid = tables.oid
  union select pg_get_functiondef(oid) from pg_proc where pronamespace = 'rasterlens'::regnamespace
  order by line`;

/** This suite replaces what the index holds, so it must run last. */
export function storedSuite(index) {
  const scratch = scratchFolder();
  describe("an index of version 1", () => {
    const paths = async (query) => (await found(index.catalog, query)).map((item) => item.properties["index:path"]);
    let newLayout;
    beforeAll(async () => {
      newLayout = await index.database.run(LAYOUT);
      await index.database.transaction(async (run) => {
        await run(sql`drop schema rasterlens cascade`);
        for (const text of readFileSync(join(FIXTURES, "index/version-1.sql"), "utf8").split("\n\n"))
          await run(new Sql([text], []));
      });
      await migrate(index.database, false);
    });

    test("has, once opened, the tables of a new one", async () => {
      expect(newLayout.length).toBeGreaterThan(30);
      expect(await index.database.run(LAYOUT)).toEqual(newLayout);
    });

    test("is searched, with its notes and its archive", async () => {
      expect(await found(index.catalog, { bbox: [15, 52, 16, 53], datetime: "2021-03" })).toMatchObject([
        {
          properties: { "index:note": "Before the flood", "index:device_note": "Shelf 3", "proj:code": "EPSG:32633" },
          assets: { data: { href: `file:///media/field-a/${UTM}` } },
        },
      ]);
      expect(await paths({ bbox: [-179, 52, -179, 52] })).toEqual(["aleutians.tif"]);
      expect(await paths({ archived: true })).toEqual(["gone.tif"]);
    });

    test("gains the index that a search for text uses", async () => {
      const where = [{ field: "index:text", op: "like", value: "%THE FLOOD%" }];
      expect(await paths({ where })).toEqual([UTM]);
      const plan = await index.database.transaction(async (run) => {
        await run(sql`set local enable_seqscan = off`);
        return run(sql`explain select from rasterlens.items where ${compileCondition(where[0])}`);
      });
      expect(JSON.stringify(plan)).toContain("Bitmap Index Scan");
    });

    test("is scanned into, and its files keep their ids and fingerprints", async () => {
      const files = { [UTM]: fixture("views/utm.tif"), "aleutians.tif": fixture("views/antimeridian-utm.tif") };
      const root = makeDrive(scratch, { ...files, "roads.shp": "12345" });
      for (const path of await paths({})) utimesSync(join(root, path), 1e9, 1e9);
      const marks = async () =>
        (await found(index.catalog, {})).map(({ id, properties }) => [id, properties["index:fingerprint"]]);
      const before = await marks();
      expect(await scanned(index.database, root, "field-a")).toMatchObject({ unchanged: 3, added: 0, archived: 0 });
      expect(await scanned(index.database, root, "field-a", { reread: true })).toMatchObject({ updated: 3 });
      expect(await marks()).toEqual(before);
      expect(await scanned(index.database, root, "field-b")).toMatchObject({ added: 3 });
    });

    test("is refused if its version is a later one", async () => {
      await index.database.run(sql`update rasterlens.version set version = 1000`);
      await expect(migrate(index.database, true)).rejects.toThrow("Upgrade rasterlens");
    });
  });
}

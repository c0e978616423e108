import { createHash } from "node:crypto";
import fs, {
  appendFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, describe, expect, test, vi } from "vitest";
import { open } from "../../dist/lib/index.js";
import { findDevice, setFileNote } from "../../src/drives/db/devices.ts";
import { sql } from "../../src/drives/db/sql.ts";
import { found } from "../support/catalog-contract.js";
import { scratchFolder } from "../support/fixtures.js";
import { writeCube, zipOf } from "../support/made-data.js";
import { serve } from "../support/server.js";
import { fixture, makeDrive, put, scanned, tiff } from "./drives.js";
import { stacFaults } from "./stac-schemas.js";

/** Makes a function of node:fs/promises misbehave for one path, since a test cannot make a real disk fail. */
function faking(name, path, fake) {
  const real = fs.promises[name];
  vi.spyOn(fs.promises, name).mockImplementation((given, ...rest) =>
    given === path ? fake(real(given, ...rest)) : real(given, ...rest),
  );
  syncBuiltinESMExports();
}

function stopFaking() {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}

/** `index` holds the `address` of an index, and its open `database` and `catalog`. */
export function scanSuite(index) {
  const scratch = scratchFolder();
  const scan = (...given) => scanned(index.database, ...given);
  const byPath = async (device, query) =>
    Object.fromEntries(
      (await found(index.catalog, { collections: [device], ...query })).map((item) => [
        item.properties["index:path"],
        item,
      ]),
    );
  const pathsOn = async (device, query) => Object.keys(await byPath(device, query)).sort();
  const three = () => makeDrive(scratch, { "a.tif": tiff(1), "in/b.tif": tiff(2), "in/c.tif": tiff(3) });
  const THREE = ["a.tif", "in/b.tif", "in/c.tif"];
  afterEach(stopFaking);

  describe("a scan", () => {
    test("records a raster as gdalinfo describes it", async () => {
      const root = makeDrive(scratch, { "x/utm_20210304.TIF": fixture("views/utm.tif") });
      const file = join(root, "x/utm_20210304.TIF");
      utimesSync(file, 1e9, 1e9);
      await scan(root, "one");
      const [item] = await found(index.catalog, { collections: ["one"] });
      expect(item.properties).toMatchObject({
        datetime: "2021-03-04T00:00:00Z",
        "index:device": "one",
        "index:path": "x/utm_20210304.TIF",
        "index:extension": "tif",
        "index:size": readFileSync(file).length,
        "index:modified": "2001-09-09T01:46:40.000Z",
        "index:data_type": "uint8",
        "proj:code": "EPSG:32633",
        "proj:shape": [20, 24],
        "proj:transform": [25000, 0, 200000, 0, -25000, 6000000],
      });
      expect(item.assets.data.href).toBe(pathToFileURL(file).href);
      const corners = [
        [10.4151182, 54.0606797],
        [10.8496047, 49.5780793],
        [19.1503953, 49.5780793],
        [19.5848818, 54.0606797],
      ];
      for (const corner of corners)
        expect(item.geometry.coordinates[0]).toContainEqual(corner.map((degrees) => expect.closeTo(degrees, 6)));
    });

    test("finds rasters by their footprints, when rotated, over the antimeridian and over a pole", async () => {
      const names = ["rotated.tif", "antimeridian-utm.tif", "north-pole.tif", "longitudes-0-360.zarr"];
      await scan(
        makeDrive(scratch, Object.fromEntries(names.map((name) => [name, fixture(`views/${name}`)]))),
        "places",
      );
      const at = async (lon, lat) =>
        (await pathsOn("places", { bbox: [lon, lat, lon, lat] })).filter((name) => name.endsWith("tif"));
      expect(await at(0.11, -0.04)).toEqual(["rotated.tif"]);
      expect(await at(0.01, -0.15)).toEqual([]);
      expect([await at(179, 52), await at(-179, 52), await at(0, 52)]).toEqual([[names[1]], [names[1]], []]);
      expect(await at(-33, 89.9)).toEqual(["north-pole.tif"]);
      expect(await pathsOn("places", { bbox: [-100, 0, -99, 1] })).toEqual(["longitudes-0-360.zarr"]);
    });

    test("records the footprint, the dates and the variables of a NetCDF file", async () => {
      await scan(makeDrive(scratch, { "model/run.nc": fixture("netcdf/records.nc") }), "netcdf");
      expect((await byPath("netcdf"))["model/run.nc"]).toMatchObject({
        bbox: [9.5, 47.5, 14.5, 50.5],
        properties: {
          start_datetime: "2000-01-01T00:00:00Z",
          end_datetime: "2000-03-02T00:00:00Z",
          "index:format": "NetCDF 64-bit offset",
          "index:variables": expect.arrayContaining(["i2", "f4"]),
        },
        assets: { data: { type: "application/netcdf" } },
      });
    });

    test("takes a store as one record, lists other geospatial files, and leaves the rest", async () => {
      const root = makeDrive(scratch, {
        "cube.zarr": writeCube,
        "odd #var=1 100% é'.tif": fixture("bands/dates.tif"),
        "nul.tif": tiff(1, { items: { odd: "a\0b \\u0000" } }),
        "refs/references-1.json": fixture("containers/references-1.json"),
        "refs/cube.nc": fixture("containers/cube.nc"),
        "tiffs.zip": fixture("containers/tiffs.zip"),
        "roads.shp": "12345",
        "roads.zip": zipOf([["roads.shp", "12345"]]),
        "zones.json": '{"type": "FeatureCollection", "features": []}',
        "letters.zip": zipOf([["a.txt", "a"]]),
        "settings.json": "{}",
        "notes.txt": "",
        ".Trash/old.tif": tiff(2),
        "loop.tif": (place) => symlinkSync(".", place),
      });
      expect(await scan(root, "mixed")).toMatchObject({ added: 9, links: 1, unreadable: 0 });
      const items = await byPath("mixed");
      expect(Object.keys(items).sort()).toEqual([
        ...["cube.zarr", "nul.tif", "odd #var=1 100% é'.tif", "refs/cube.nc", "refs/references-1.json"],
        ...["roads.shp", "roads.zip", "tiffs.zip", "zones.json"],
      ]);
      expect(items["cube.zarr"]).toMatchObject({
        bbox: [-20, -10, 20, 10],
        properties: { datetime: null, start_datetime: "2020-01-01T00:00:00Z", end_datetime: "2020-06-01T00:00:00Z" },
      });
      expect(items["roads.shp"]).toMatchObject({
        geometry: null,
        properties: { "index:size": 5, "index:format": "Shapefile" },
      });
      expect((await open(items["odd #var=1 100% é'.tif"].assets.data.href)).variableNames).toHaveLength(1);
      expect(Object.values(items).flatMap(stacFaults)).toEqual([]);

      appendFileSync(join(root, "cube.zarr/salt/5.2.0.1"), "x");
      expect(await scan(root, "mixed")).toMatchObject({ added: 0, updated: 1, unchanged: 8 });
    });

    test("reads no values, and fetches nothing that a file refers to", async () => {
      const host = await serve({ "/": scratch });
      const array = (shape) =>
        JSON.stringify({
          zarr_format: 2,
          shape,
          chunks: shape,
          dtype: "<f8",
          order: "C",
          compressor: null,
          fill_value: null,
        });
      const refs = {
        ".zgroup": '{"zarr_format": 2}',
        "v/.zarray": array([2, 2]),
        "v/.zattrs": '{"_ARRAY_DIMENSIONS": ["lat", "lon"]}',
      };
      for (const name of ["lat", "lon"])
        Object.assign(refs, {
          [`${name}/.zarray`]: array([2]),
          [`${name}/.zattrs`]: `{"_ARRAY_DIMENSIONS": ["${name}"]}`,
          [`${name}/0`]: [`${host.url}/far.nc`, 0, 16],
        });
      const root = makeDrive(scratch, {
        "far.json": JSON.stringify({ version: 1, refs }),
        "not-deflate.tif": tiff(1, { compression: 8 }),
      });
      expect(await scan(root, "headers")).toMatchObject({ added: 2, unreadable: 0 });
      expect(host.log).toEqual([]);
      await host.close();
    });

    test("fingerprints the first 10 MiB and the size", async () => {
      const start = Buffer.concat([tiff(1)], 10 * 2 ** 20);
      const files = { "a.tif": Buffer.concat([start, Buffer.from("ab")]), "small.tif": tiff(1) };
      await scan(makeDrive(scratch, files), "prints");
      const hash = (bytes, size) => createHash("sha256").update(bytes).update(size).digest("hex");
      const items = await byPath("prints");
      expect(items["a.tif"].properties["index:fingerprint"]).toBe(hash(start, "10485762"));
      expect(items["small.tif"].properties["index:fingerprint"]).toBe(hash(tiff(1), "4352"));
    });

    test("reports an unreadable file, and goes on", async () => {
      const root = put(three(), { "empty.tif": "", "cut.tif": tiff(1).subarray(0, 30), "bad.zarr/zarr.json": "{" });
      const problems = ["skipped bad.zarr", "skipped cut.tif", "skipped empty.tif"];
      expect(await scan(root, "damaged")).toMatchObject({ added: 3, unreadable: 3, problems });
      expect(await pathsOn("damaged")).toEqual(THREE);
    });

    test("says so when a name is not UTF-8", async () => {
      const [root, reasons] = [three(), []];
      fs.writeFileSync(Buffer.concat([Buffer.from(root), Buffer.from("/caf\xe9.tif", "latin1")]), tiff(4));
      const tally = await scan(root, "latin", { onProblem: ({ error }) => reasons.push(error) });
      expect([tally.added, reasons]).toEqual([3, [expect.stringContaining("not UTF-8")]]);
    });
  });

  describe("a rescan", () => {
    test("rewrites no row when nothing has changed", async () => {
      const root = three();
      const rows = () =>
        index.database.run(sql`select id, xmin::text from rasterlens.items where collection = 'same' order by id`);
      await scan(root, "same");
      const before = await rows();
      expect(await scan(root, "same")).toMatchObject({ added: 0, updated: 0, unchanged: 3, archived: 0 });
      expect(await rows()).toEqual(before);
      expect(await scan(root, "same", { reread: true })).toMatchObject({ added: 0, updated: 3 });
    });

    test("adds, updates, archives and restores, and notes stay with their files", async () => {
      const root = three();
      await scan(root, "changing");
      const device = await findDevice(index.database.run, "changing");
      for (const path of THREE) await setFileNote(index.database.run, device, path, `on ${path}`);
      const { id } = (await byPath("changing"))["in/c.tif"];
      put(root, { "a.tif": fixture("views/utm.tif") });
      renameSync(join(root, "in/b.tif"), join(root, "moved.tif"));
      rmSync(join(root, "in/c.tif"));
      expect(await scan(root, "changing")).toMatchObject({ added: 1, updated: 1, archived: 2 });
      expect(await pathsOn("changing", { archived: true })).toEqual(["in/b.tif", "in/c.tif"]);
      expect(await pathsOn("changing", { bbox: [15, 52, 15, 52] })).toEqual(["a.tif"]);
      await scan(put(root, { "in/c.tif": tiff(3) }), "changing");
      expect(await byPath("changing")).toMatchObject({
        "a.tif": { properties: { "index:note": "on a.tif" } },
        "moved.tif": { properties: { "index:note": "on in/b.tif" } },
        "in/c.tif": { id, properties: { "index:note": "on in/c.tif" } },
      });
    });

    test("follows a drive to another mount point, reading nothing", async () => {
      const [root, elsewhere] = [three(), join(scratch, "elsewhere")];
      await scan(root, "roaming");
      cpSync(root, elsewhere, { recursive: true });
      for (const path of THREE) for (const top of [root, elsewhere]) utimesSync(join(top, path), 1e9, 1e9);
      await scan(root, "roaming");
      expect(await scan(elsewhere, "roaming")).toMatchObject({ unchanged: 3 });
      expect((await byPath("roaming"))["a.tif"].assets.data.href).toBe(pathToFileURL(join(elsewhere, "a.tif")).href);
    });

    test("does not mistake a bare mount point, or another drive, for an emptied drive", async () => {
      const root = three();
      await scan(root, "unplugged");
      for (const name of ["a.tif", "in"]) rmSync(join(root, name), { recursive: true });
      await expect(scan(put(root, { "README.txt": "" }), "unplugged")).rejects.toThrow("plugged in");
      const other = makeDrive(scratch, { "a.tif": tiff(1), "z.tif": tiff(9) });
      await expect(scan(other, "unplugged")).rejects.toThrow("only 1 of the 3");
      expect((await findDevice(index.database.run, "unplugged")).root).toBe(root);
      expect(await pathsOn("unplugged")).toEqual(THREE);
      expect(await scan(root, "unplugged", { force: true })).toMatchObject({ archived: 3 });
    });

    test("archives nothing if the drive is pulled out meanwhile", async () => {
      const root = three();
      await scan(root, "pulled");
      rmSync(join(root, "a.tif"));
      const between = () => {
        renameSync(root, `${root}-away`);
        mkdirSync(root);
      };
      await expect(scan(root, "pulled", { between })).rejects.toThrow("went away");
      expect(await pathsOn("pulled")).toEqual(THREE);
    });

    test("keeps the files of a folder that cannot be listed", async () => {
      const root = three();
      await scan(root, "locked");
      faking("readdir", join(root, "in"), () => Promise.reject(new Error("EIO")));
      expect(await scan(root, "locked")).toMatchObject({ archived: 0, problems: ["skipped in"] });
    });

    test("keeps the files of a drive that was mounted within the folder", async () => {
      const root = three();
      faking("lstat", join(root, "in"), async (status) => ({ dev: (await status).dev + 1 }));
      await scan(root, "nested");
      stopFaking();
      for (const path of THREE.slice(1)) rmSync(join(root, path));
      for (const _ of [1, 2])
        expect(await scan(root, "nested")).toMatchObject({ archived: 0, problems: ["skipped in"] });
      expect(await scan(root, "nested", { force: true })).toMatchObject({ archived: 2 });
    });
  });

  test("each device has a partition, whatever its name", async () => {
    const name = `x'; drop table "items" --`;
    await scan(three(), name);
    const rows = await index.database.run(sql`select count(distinct collection)::int as devices, min(collection) as name
      from rasterlens.items where device > 0 group by tableoid`);
    expect(rows).toContainEqual({ devices: 1, name });
    expect(rows.filter(({ devices }) => devices !== 1)).toEqual([]);
  });
}

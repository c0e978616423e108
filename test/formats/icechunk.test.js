import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { walkDrive } from "../../src/drives/scan/walk.ts";
import { rasterlens } from "../support/command.js";
import { expectFailure } from "../support/failures.js";
import { casesIn, FIXTURES, scratchFolder } from "../support/fixtures.js";
import { copyRepository, dayValues, EMPTY_DAY, REPOSITORIES, readRepository } from "../support/icechunk.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
const mounts = { "/made/": made, "/fixtures/": FIXTURES, "/": REPOSITORIES };
const host = await serve(mounts);
beforeEach(() => void Object.assign(host, { log: [], intercept: undefined }));
afterAll(() => host.close());

const read = async (source, name, selection) => [
  ...(await (await (await open(source)).variable(name)).read(selection)).data,
];
const FIRST = [...dayValues(0), ...dayValues(1)];
const TRIAL = [...dayValues(0, 2), ...dayValues(1)];
const LAST = [...dayValues(0, 1), ...dayValues(1), ...EMPTY_DAY, ...dayValues(3)];

describe.each(casesIn("icechunk").histories)("$path", ({ path, first, trial, last, main }) => {
  const url = `${host.url}/${path}`;

  test.each([
    ["", LAST],
    ["/", LAST],
    ["#branch=trial", TRIAL],
    ["#tag=v1.0", FIRST],
    ["#tag=été-2024", FIRST],
    [`#snapshot=${trial}`, TRIAL],
    [`#snapshot=${first.toLowerCase()}&var=heat`, FIRST],
  ])("ROOT%s has the values of that version", async (ending, values) => {
    expect(await read(url + ending)).toEqual(values);
  });

  test("it has dates and places, as a Zarr store would", async () => {
    const heat = await (await open(url)).variable();
    expect((await heat.labels("time")).at(-1)).toBe("2024-01-04T00:00:00Z");
    expect([...(await heat.sample({ lon: -14, lat: 6 }, { time: 1 })).data]).toEqual([dayValues(1)[7]]);
  });

  test("a snapshot wins over a branch, with a notice", async () => {
    const source = `${url}#branch=trial&snapshot=${first}`;
    expect(await read(source)).toEqual(FIRST);
    expect((await open(source)).notices).toEqual([`branch=trial is ignored, because snapshot=${first} is given too.`]);
  });

  test.each([
    ["tag=withdrawn", /"withdrawn" .* has been deleted/],
    ["tag=trial", /has no tag "trial"\. Its tags are: v1\.0, été-2024\.$/],
    ["branch=v1.0", /has no branch "v1.0"\. Its branches are: main, trial\.$/],
    ["branch=x/../branch.trial", /has no branch/],
    ["snapshot=../repo", /is not the id of a snapshot/],
    ["snapshot=00000000000000000000", /Snapshot 0+ of .* was not found/],
  ])("%s is not found", (keys, message) =>
    expectFailure(open(`${join(REPOSITORIES, path)}#${keys}`), "not-found", message),
  );

  test("the first snapshot holds no raster", () =>
    expectFailure(read(`${url}#snapshot=${main.at(-1).id}`), "not-raster", /holds no array that is a raster/));

  test.each([{ absent: 403 }, { lists: true }, { ranges: false }, { hasContentRange: false }])(
    "it opens on a host with %j",
    async (quirks) => {
      const odd = await serve(mounts, quirks);
      onTestFinished(() => odd.close());
      expect(await read(`${odd.url}/${path}/#tag=v1.0`)).toEqual(FIRST);
    },
  );

  test("it opens on a host that sends its home page for what it does not have", async () => {
    const files = readRepository(path);
    host.intercept = (entry, response) => files.has(entry.path.slice(path.length + 2)) || response.end("<html></html>");
    expect(await read(`${url}#tag=v1.0`)).toEqual(FIRST);
  });

  test("it opens from a bucket, a folder, a dropped folder and a zip", async () => {
    const files = [...readRepository(path)];
    writeFileSync(
      join(made, `${path}.zip`),
      zipSync(Object.fromEntries(files.map(([key, bytes]) => [`top/${key}`, bytes]))),
    );
    expect(await read(`s3://${path}?endpoint=${host.url}#branch=trial`)).toEqual(TRIAL);
    expect(await read(join(REPOSITORIES, path))).toEqual(LAST);
    expect(await read(new Map(files.map(([key, bytes]) => [`dropped/${key}`, new Blob([bytes])])))).toEqual(LAST);
    expect(await read(`${host.url}/made/${path}.zip#tag=v1.0`)).toEqual(FIRST);
  });

  test("info names the format and the snapshot", async () => {
    const { stdout } = await rasterlens(["info", `${join(REPOSITORIES, path)}#tag=v1.0`, "--json"]);
    const { message, writtenAt } = main.find(({ id }) => id === first);
    const commit = { id: first, message, date: new Date(writtenAt).toISOString() };
    expect(JSON.parse(stdout)).toMatchObject({ format: `Icechunk v${path.at(-1)}`, commit, variables: ["heat"] });
  });

  test.each([
    ["chunks", /The file chunks\/\w+ of .* was not found/],
    ["manifests", /Manifest \w+ of .* was not found/],
  ])("without its %s it is an error, and not no data", (folder, message) => {
    const copy = copyRepository(path, join(made, `${path}-${folder}`));
    rmSync(join(copy, folder), { recursive: true });
    return expectFailure(read(copy), "not-found", message);
  });

  test("the address of one of its files gets advice", () =>
    expectFailure(open(`${url}/snapshots/${last}`), "not-raster", /one file of an Icechunk repository/));
});

describe.each(["layouts-v1", "layouts-v2"])("%s", (path) => {
  const url = `${host.url}/${path}`;
  const allDays = [0, 1, 2, 3].flatMap((time) => dayValues(time));

  test.each([
    ["ocean/inline", allDays],
    ["split", allDays],
    ["sharded", [...FIRST, ...EMPTY_DAY, ...EMPTY_DAY]],
    ["empty", Array(96).fill(0)],
  ])("%s has its values", async (name, values) => expect(await read(url, name)).toEqual(values));

  test("each of the split manifests is fetched when a read first needs it", async () => {
    const split = await (await open(url)).variable("split");
    await split.labels("time");
    const counts = [];
    for (const time of [0, 1, 3, 2]) {
      host.log = [];
      await split.read({ time });
      counts.push(host.log.length);
    }
    expect(counts).toEqual([1, 0, 1, 0]);
  });
});

test.each(["tiffs/strips.tif", "zarr3/group.zarr"])("opening %s asks for no file of a repository", async (path) => {
  await open(`${host.url}/fixtures/${path}`);
  expect(host.log.filter((entry) => /\/repo$|\/refs\//.test(entry.path))).toEqual([]);
});

test("a scan of a drive takes a repository as one dataset, and goes into a folder that only looks like one", async () => {
  const drive = join(made, "drive");
  for (const name of ["history-v1", "history-v2"]) copyRepository(name, join(drive, name));
  for (const folder of ["snapshots", "refs"])
    cpSync(join(FIXTURES, "tiffs/strips.tif"), join(drive, "other", folder, "a.tif"));
  const { entries } = await walkDrive(drive, 1, { signal: new AbortController().signal, onProgress() {} });
  expect(entries.map(({ path, storeFormat }) => [path, storeFormat?.name])).toEqual([
    ["history-v1", "Icechunk"],
    ["history-v2", "Icechunk"],
    ["other/refs/a.tif", undefined],
    ["other/snapshots/a.tif", undefined],
  ]);
});

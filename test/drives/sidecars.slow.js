import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { casesIn, scratchFolder } from "../support/fixtures.js";
import { command, fixture, makeDrive, served } from "./drives.js";

const scratch = scratchFolder();
const cases = casesIn("sidecars").filter(({ path }) => ["short.tif", "baseline.jpg"].includes(path));
const files = Object.fromEntries(
  cases.flatMap(({ files }) => files.map((name) => [name, fixture(`sidecars/${name}`)])),
);

async function expectPlaced(url, { points: [[lon, lat, ...values]] }) {
  expect([...(await (await (await open(url)).variable()).sample({ lon, lat })).data]).toEqual(values);
}

test("a scan sees sidecars and their changes, and the index serves them", async () => {
  const root = makeDrive(scratch, { ...files, "holiday.jpg": fixture("sidecars/both.jpg"), "short.txt": "private" });
  const index = join(scratch, "index");
  const scan = async () =>
    JSON.parse((await command(["index", root, "--device", "d", "--db", index, "--json"])).stdout);
  expect(await scan()).toMatchObject({ added: 2, unreadable: 0 });
  rmSync(join(root, "short.tif.aux.xml"));
  expect(await scan()).toMatchObject({ updated: 1, unchanged: 1 });
  fixture("sidecars/short.tif.aux.xml")(join(root, "short.tif.aux.xml"));
  expect(await scan()).toMatchObject({ updated: 1, unchanged: 1 });

  const server = await served(index);
  onTestFinished(server.close);
  for (const wanted of cases) await expectPlaced(`${server.url}drives/d/${wanted.path}`, wanted);
  expect((await fetch(`${server.url}drives/d/short.txt`)).status).toBe(404);
  const { features } = await (await fetch(`${server.url}stac/search?bbox=14,46,16,48`)).json();
  expect(features).toHaveLength(2);
}, 120_000);

test("a single file is served with its sidecars, and with nothing else", async () => {
  const server = await served(join(makeDrive(scratch, files), "short.tif"));
  onTestFinished(server.close);
  await expectPlaced(`${server.url}short.tif`, cases[0]);
  expect((await fetch(`${server.url}baseline.jgw`)).status).toBe(404);
});

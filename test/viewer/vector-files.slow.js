import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { open, series, toCsv, zonalStatistics } from "../../dist/lib/index.js";
import { keysIn, LARGE, PATIENTLY, ready, useViewer } from "../support/viewer.js";
import { FROM_OGR, RELIEF, readSample } from "../vector/samples.js";

const viewer = useViewer();
const openRelief = (keys) => viewer.open(`url=samples/global-relief.tif&map=5/46.5/9&${keys}`, { viewport: LARGE });
const soon = (get) => expect.poll(get, PATIENTLY);
const toUpload = (name, buffer = readSample(name)) => ({ name, mimeType: "application/octet-stream", buffer });
const relief = await (await open(RELIEF)).variable();

async function saveCsv(page) {
  const button = page.getByRole("button", { name: "Save CSV", exact: true });
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await download.path(), "utf8").replace("\uFEFF", "");
}

/** Expects the panel's table to be the library's for ogr2ogr's GeoJSON of a sample. */
async function expectZones(page, key) {
  const { rows } = await zonalStatistics(relief, { zones: FROM_OGR[key] });
  await soon(() => page.locator(".key button").allInnerTexts()).toEqual(rows.map(({ zone }) => zone));
  const [header, ...lines] = (await saveCsv(page))
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const means = lines.map((fields) => Number(fields[header.indexOf("mean")]));
  expect(means).toEqual(rows.map(({ mean }) => expect.closeTo(mean, 4)));
}

async function drop(page, selector, ...names) {
  const dataTransfer = await page.evaluateHandle(
    (files) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of files) transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    names.map((name) => [name, [...readSample(name)]]),
  );
  await page.dispatchEvent(selector, "drop", { dataTransfer });
}

test("zones come from a URL, from picked files and from a drop, and the panel asks for what is open", async () => {
  const page = await openRelief("panel=zones&zones.url=DATA/vector/utm.shp");
  await expectZones(page, "utm.shp");
  const pick = (...names) =>
    page.getByLabel("File of zones", { exact: true }).setInputFiles(names.map((name) => toUpload(name)));
  await pick("layers.gpkg");
  expect(await page.getByRole("alert").innerText()).toMatch(/2 layers/);
  await page.getByRole("combobox", { name: "Layer", exact: true }).selectOption("laea");
  await expectZones(page, "layers.gpkg laea");
  expect(keysIn(page.url())["zones.url"]).toBe("local:layers.gpkg#layer=laea");
  await pick("utm.dbf", "utm.shp", "utm.cpg");
  await page.getByLabel("Coordinate system").fill("+proj=utm +zone=32 +datum=WGS84");
  await page.keyboard.press("Enter");
  await expectZones(page, "utm.shp");
  await drop(page, "body", "deleted.zip");
  await expectZones(page, "deleted.zip");
  await drop(page, ".key", "indexed.fgb");
  await expectZones(page, "indexed.fgb");
});

test("a dropped zip of a shapefile is outlines over the map, which can then be the zones", async () => {
  const page = await openRelief("l2.url=DATA/vector/zones.kmz");
  await drop(page, "body", "swiss.zip");
  await soon(() => keysIn(page.url())).toMatchObject({ url: "samples/global-relief.tif", "l3.url": "local:swiss.zip" });
  await (await ready(page)).getByRole("button", { name: "Zonal statistics" }).click();
  await page.getByLabel("Use the zones of a layer").selectOption("local:swiss.zip");
  await expectZones(page, "swiss.zip");
});

test("a vector file opens alone, with the layer that its address names", async () => {
  const page = await viewer.open(`url=DATA/vector/encodings.zip${encodeURIComponent("#layer=sjis")}`, {
    viewport: LARGE,
  });
  await page.mouse.move(LARGE.width / 2, LARGE.height / 2);
  await soon(() => page.locator(".readout").innerText()).toContain("東京");
});

test("the series panel reads all the points of a CSV file, once it knows the columns", async () => {
  const lines = Array.from({ length: 12 }, (_, at) => `<b>site ${at}</b>;${5 + at},5;46,25`);
  const page = await openRelief("panel=series");
  await page
    .getByLabel("File of points", { exact: true })
    .setInputFiles(toUpload("sites.csv", Buffer.from(["Sites", "name;a;b", ...lines].join("\r\n"))));
  await page.getByLabel("x (lon)").selectOption("a");
  await soon(() => page.getByRole("alert").innerText()).toMatch(/"a" and/);
  await page.getByLabel("y (lat)").selectOption("b");
  await soon(() => page.locator(".key button").first().innerText()).toBe("<b>site 0</b>");
  const { rows } = await series(
    relief,
    lines.map((_, at) => ({ lon: 5.5 + at, lat: 46.25 })),
  );
  expect(await saveCsv(page)).toBe(
    toCsv(rows.map(({ lon, lat, ...rest }, at) => ({ lon, lat, point: `<b>site ${at}</b>`, ...rest }))),
  );
});

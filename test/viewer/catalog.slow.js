import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { madeItem } from "../support/catalog-contract.js";
import { itemCollection, Refusal, serveApi, writeJson } from "../support/made-catalogs.js";
import { ANSWERS, BURN_RATIO, DATES, expectBurnRatio, reflectance, sceneItems } from "../support/scenes.js";
import { failure, greyOf, keysIn, LARGE, PATIENTLY, ready, screen, set, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const [WEST, EAST] = ANSWERS.points;
const URL_KEY = "url=DATA/scenes/collection.json";
const itemsHere = () => sceneItems(`${viewer.data.url}/scenes`);
const opened = () => [...new Set(viewer.data.requestsFor(".tif").map(({ path }) => path.slice("/scenes/".length)))];
const keysOf = async (page) => keysIn(`a:#${await page.$eval("raster-lens", ({ permalink }) => permalink)}`);

/** The near infrared close up, so that the middle of the screen is one cell. */
const closeUp = ({ lat, lon }) => `bands=nir&cmap=gray&range=0.3,0.4&basemap=none&ui=none&map=21/${lat}/${lon}`;
async function expectCell(page, place, date) {
  const { width, height, at } = await screen(page);
  expect(Math.abs(greyOf(at(width / 2, height / 2)) - 2550 * (reflectance(place)[date] - 0.3))).toBeLessThan(1.5);
}

test("a pasted API lists scenes, filters them, and shows one or all", async () => {
  const items = itemsHere();
  items[4].id = "<img src=x onerror=alert(1)>";
  const api = await serveApi(items, { methods: ["POST"], extensions: ["item-search#query"] });
  onTestFinished(api.close);
  const page = await viewer.open(`url=${api.url}`, { viewport: LARGE });
  const results = page.getByRole("list", { name: "Scenes" }).getByRole("button");
  const expectListed = (ids) => expect.poll(() => results.locator(".quiet").allInnerTexts(), PATIENTLY).toEqual(ids);
  await expectListed(items.map(({ id }) => id));

  await page.getByLabel("From", { exact: true }).fill("2024-06-05");
  await page.getByLabel("Cloud at most").fill("50");
  await page.getByRole("button", { name: "Search", exact: true }).click();
  await expectListed([items[3].id, items[4].id]);
  expect(api.searches().at(-1).body).toMatchObject({
    datetime: "2024-06-05T00:00:00Z/..",
    query: { "eo:cloud_cover": { lte: 50 } },
  });
  expect(await keysOf(await ready(page))).toMatchObject({
    var: "stack",
    tlabel: `0:${DATES[1]}`,
    bands: "red,green,blue",
  });

  await results.last().click();
  expect(await keysOf(await ready(page))).toMatchObject({ var: `scenes/${items[4].id}`, tlabel: `0:${DATES[2]}` });
  await page.getByRole("button", { name: "View the search as one variable" }).click();
  await ready(page);
  await page.getByRole("slider", { name: /time/i }).press("End");
  await expect.poll(async () => (await keysOf(page)).tlabel, PATIENTLY).toBe(`1:${DATES[2]}`);

  await page.getByLabel("To", { exact: true }).fill("2024-06-06");
  await page.getByRole("button", { name: "Search", exact: true }).click();
  await page.getByText("No scenes match. Widen the search.").waitFor();
});

test("an API that needs a collection opens, and offers each page of its collections as it comes", async () => {
  const others = ["b", "c", "d"].map((id) => madeItem(id, id, [0, 0, 1, 1], { datetime: DATES[0] }));
  const api = await serveApi([...others, ...itemsHere()], { needsCollection: true });
  onTestFinished(api.close);
  let sendLastPage;
  const lastPage = new Promise((resolve) => {
    sendLastPage = resolve;
  });
  api.alter = (reply, { search }) => (search.includes("offset") ? lastPage.then(() => reply) : reply);
  const page = await viewer.open(`url=${api.url}`, { viewport: LARGE });
  await page.getByText("Choose a collection.").waitFor();
  const choice = page.getByRole("combobox", { name: "Collection" });
  const listChoices = () => choice.locator("option").allTextContents();
  await expect.poll(listChoices, PATIENTLY).toEqual(["Choose…", "b", "c"]);
  sendLastPage();
  await choice.selectOption("scenes");
  await page.getByText("5 scenes").waitFor();
  expect(await keysOf(await ready(page))).toMatchObject({ var: "stack", "catalog.collections": "scenes" });
  expect(await listChoices()).toEqual(["All", "b", "c", "d", "scenes"]);
});

test("a server's refusal is shown in its own words, as text", async () => {
  const api = await serveApi(itemsHere());
  onTestFinished(api.close);
  const description = "<img src=x onerror=alert(1)> is not a queryable";
  api.alter = (reply, { path }) => (path === "/search" ? new Refusal(400, { description }) : reply);
  expect((await failure(await viewer.start(`url=${api.url}`))).text).toContain(description);
});

test("a file on an unplugged drive is not blamed on the host", async () => {
  viewer.data.intercept = (_, response) =>
    response.writeHead(409).end("<Error><Code>PlugInTheDriveOrScanItAgain</Code><Drive>field-a</Drive></Error>");
  const { text } = await failure(await viewer.start("url=DATA/drives/a.tif"));
  expect(text).toMatch(/^A drive is not plugged in\s+Plug in the drive "field-a"/);
});

test("the map shows through the footprint of a global file", async () => {
  const items = [madeItem("world", "global", [-180, -90, 180, 90], { datetime: DATES[0] }), ...itemsHere()];
  writeJson(join(viewer.made, "global.json"), itemCollection(items));
  const page = await viewer.open("url=DATA/made/global.json&basemap=none&ui=none&map=3/0/-30");
  const readCentre = async () => (await screen(page)).at(240, 180);
  const tinted = await readCentre();
  await set(page, { opacity: 0 });
  await expect.poll(readCentre, PATIENTLY).not.toEqual(tinted);
  const ground = await readCentre();
  expect(Math.max(...ground.map((value, channel) => Math.abs(value - tinted[channel])))).toBeLessThan(50);
});

test("footprints are drawn without opening a file, and the view narrows the search", async () => {
  const page = await viewer.open(`${URL_KEY}&var=footprints&panel=catalog&basemap=none&opacity=0`, { viewport: LARGE });
  await page.getByText("5 scenes").waitFor();
  const outlines = async () => {
    const { at } = await screen(page);
    const isBlue = (x) => x >= 0 && at(x, 320)[2] - at(x, 320)[0] > 40;
    return Array.from({ length: 580 }, (_, x) => isBlue(x) && !isBlue(x - 1)).filter(Boolean).length;
  };
  // Both sides of both tiles, which are fitted to the left of the panel.
  await expect.poll(outlines, PATIENTLY).toBe(4);
  await set(page, { map: `20/${EAST.lat}/${EAST.lon}` });
  await (await ready(page)).getByRole("button", { name: "Only the area in view" }).click();
  await page.getByText("2 scenes").waitFor();
  expect(opened()).toEqual([]);
});

test("a mosaic across zones has GDAL's values, and opens only the band, date and tile in view", async () => {
  const items = itemsHere();
  const far = { nir: { href: `${viewer.data.url}/scenes/far/B08.tif` } };
  items.push(madeItem("far", "scenes", [11.9, 46, 11.905, 46.005], items[2].properties, { assets: far }));
  writeJson(join(viewer.made, "wide.json"), itemCollection(items));
  const page = await viewer.open(`url=DATA/made/wide.json&tidx=1&${closeUp(EAST)}`);
  await expectCell(page, EAST, 1);
  expect(opened().filter((path) => !path.endsWith("2024-06-11/B08.tif"))).toEqual([]);
  await set(page, { tidx: 0, map: `21/${WEST.lat}/${WEST.lon}` });
  await expectCell(await ready(page), WEST, 0);
});

test("a link shows the same date and band after the catalog grows, and says when its date has gone", async () => {
  const items = itemsHere();
  const publish = (list) => writeJson(join(viewer.made, "growing.json"), itemCollection(list));
  publish(items.slice(2));
  const page = await viewer.open(`url=DATA/made/growing.json&tidx=1&${closeUp(WEST)}`);
  await expect.poll(() => keysIn(page.url()).tlabel, PATIENTLY).toBe(`1:${DATES[2]}`);
  const link = page.url();

  items[0].assets.coastal = items[0].assets.SCL;
  publish(items);
  const later = await ready(await viewer.visit(link));
  expect(await keysOf(later)).toMatchObject({ tidx: "2", tlabel: `2:${DATES[2]}`, bands: "nir" });
  await expectCell(later, WEST, 2);

  publish(items.slice(0, 4));
  await (await viewer.visit(link.replace("&ui=none", ""))).getByText(`slice 1 was ${DATES[2]}`).waitFor();
});

test("an asset that fails is an error, not a gap", async () => {
  viewer.data.intercept = ({ path }, response) => path.includes("east-2024-06-01/B03") && response.writeHead(404).end();
  const page = await viewer.start(`${URL_KEY}&var=stack`);
  expect(await failure(page)).toEqual({ code: "not-found", text: expect.stringContaining("east-2024-06-01") });
  viewer.data.intercept = undefined;
  await page.getByRole("button", { name: "Try again" }).click();
  await page.waitForSelector("raster-lens[state=ready]");
});

test("expressions, export, series and statistics work on a stack", async () => {
  const keys = new URLSearchParams({ "catalog.bbox": ANSWERS.bbox, expr: BURN_RATIO, panel: "export" });
  const page = await viewer.open(`${URL_KEY}&${keys}`, { viewport: LARGE });
  await page.getByLabel("All 3").check();
  await page.getByText(/time.3 × y.37/).waitFor();
  const saved = async (name) => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
    return readFileSync(await download.path());
  };
  expectBurnRatio(await (await (await open(new Blob([await saved("Download")]))).variable()).read());

  const { lon, lat } = WEST;
  const triangle = [lon, lat, lon + 1e-6, lat, lon, lat + 1e-6];
  for (const [panel, column] of [
    [`series&series.at=${lon},${lat}`, "value"],
    [`zones&zones.shape=${triangle}`, "mean"],
  ]) {
    await show(page, `url=${viewer.data.url}/scenes/collection.json&expr=B08&panel=${panel}`);
    const [head, ...rows] = String(await saved(/CSV/))
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
    expect(rows.map((row) => Number(row[head.indexOf(column)]))).toEqual(
      reflectance(WEST).map((value) => expect.closeTo(value, 6)),
    );
  }
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeLong } from "../analysis/scene.js";
import { cubeValue, writeCube } from "../support/made-data.js";
import { gate } from "../support/server.js";
import { AS_GREY, failure, greys, keysIn, LARGE, PATIENTLY, ready, set, show, useViewer } from "../support/viewer.js";
import { box, namedZones } from "../support/zones.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}&map=4/0/0`;
const open = (keys) => viewer.open(`${CUBE}&${keys}`, { viewport: LARGE });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const soon = (get) => expect.poll(get, PATIENTLY);
const values = (page) => soon(() => page.locator(".key strong").allInnerTexts());
/** Near the equator at zoom 4. */
const pixelOf = (lon, lat) => [LARGE.width / 2 + (lon * 8192) / 360, LARGE.height / 2 - (lat * 8192) / 360];

async function savedLines(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save CSV")]);
  return readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
}

test("an expression is checked, mapped, reduced and carried in the link", async () => {
  const page = await open("tidx=2&panel=calculate");
  const enter = async (text) => {
    await page.getByLabel("Expression").fill(text);
    await page.keyboard.press("Enter");
  };
  await enter("heat + <b>");
  expect(await page.getByRole("alert").locator("pre").textContent()).toBe("  heat + <b>\n         ^");
  expect(await greys(await ready(page))).toEqual([50, 50]);
  await enter("(heat + salt) / 2");
  await soon(() => keysIn(page.url())).toMatchObject({ expr: "(heat + salt) / 2", tidx: "2" });
  await page.getByLabel("Reduction").selectOption("max");
  await press(page, "Show on the map");
  await page.getByText("This view reads 24 blocks").waitFor();
  await soon(() => keysIn(page.url()).reduce).toBe("max:time");
  await page.reload();
  await set(await ready(page), { range: "0,255" });
  expect(await greys(await ready(page))).toEqual([170, 170]);

  const cube = CUBE.replace("DATA", viewer.data.url);
  expect(await greys(await show(page, `${cube}&reduce=diff:time=4-1`))).toEqual([60, 60]);
  await set(page, { expr: "heat + warmth" });
  expect(await failure(page)).toEqual({ code: "bad-expression", text: expect.stringContaining('"warmth"') });
});

test("a click charts a series that fills as it comes, follows the slider, and is saved whole", async () => {
  const page = await open("panel=series");
  const { released, release } = gate();
  viewer.data.intercept = ({ path }) => path.includes("heat/5.") && released;
  await page.getByText("Click the map").waitFor();
  await page.mouse.click(...pixelOf(-4.5, 2.5));
  await values(page).toEqual(["10 K"]);
  await set(page, { tidx: 4 });
  await values(page).toEqual(["90 K"]);
  expect(await page.getByRole("button", { name: "Save CSV" }).isDisabled()).toBe(true);
  await press(page, "Cancel");
  await soon(() => viewer.data.requestsFor("heat/5.").map(({ wasCancelled }) => wasCancelled)).toEqual([true]);
  release();

  await page.getByLabel("Add a point").fill("-3, 7");
  await page.keyboard.press("Enter");
  await values(page).toEqual(["90 K", "90 K"]);
  const [header, ...rows] = await savedLines(page);
  expect(header).toEqual(["lon", "lat", "time", "depth", "value"]);
  expect(rows.map((row) => [row[0], row[1], row[4]].map(Number))).toEqual(
    [
      [expect.closeTo(-4.5, 1), expect.closeTo(2.5, 1)],
      [7, -3],
    ].flatMap((place) => [0, 1, 2, 3, 4, 5].map((time) => [...place, cubeValue("heat", time)])),
  );
  await page.locator(".plot-area").click({ position: { x: 2, y: 40 } });
  await soon(() => keysIn(page.url()).tidx).toBe("0");
  await page.getByLabel("Along", { exact: true }).selectOption("depth");
  expect((await savedLines(page)).slice(1, 4).map((row) => row.slice(3).join())).toEqual(["0,10", "50,15", "200,20"]);
});

test("zones are drawn or opened, and their names stay text", async () => {
  const page = await open("tidx=1&panel=zones");
  await press(page, "Draw a shape");
  for (const [at, corner] of [
    [-8, -2],
    [-4, -2],
    [-4, 2],
  ].entries()) {
    await page.mouse.click(...pixelOf(...corner));
    await page.getByText(`${at + 1} so far`).waitFor();
  }
  await press(page, "Finish");
  const figure = (name) =>
    soon(async () => Number.parseFloat(await page.locator(`dt:text-is("${name}") + dd`).innerText()));
  await figure("Mean").toBe(30);
  await figure("Cells").toBeCloseTo(8, 0);
  await soon(() => keysIn(page.url())["zones.shape"]?.split(",").map(Math.round)).toEqual([-8, -2, -4, -2, -4, 2]);

  const zones = namedZones({ "=<img src=x onerror=alert(1)>": box(-1, 0, 1.5, 1), east: box(5, 0, 6, 1) });
  const buffer = Buffer.from(`\uFEFF${JSON.stringify(zones)}`, "utf16le");
  await page
    .getByLabel("File of zones", { exact: true })
    .setInputFiles({ name: "zones.geojson", mimeType: "application/json", buffer });
  await values(page).toEqual(["30 K", "30 K"]);
  const [header, first, ...rest] = await savedLines(page);
  expect([header.slice(0, 7), first.slice(0, 7), rest.length]).toEqual([
    ["zone", "time", "depth", "count", "min", "max", "mean"],
    ["'=<img src=x onerror=alert(1)>", "2020-01-01T00:00:00Z", "0", "2.5", "10", "10", "10"],
    11,
  ]);
});

test("work over the budget is not begun until it is agreed to", async () => {
  writeLong(join(viewer.made, "long.zarr"), 6, 256);
  const page = await viewer.open("url=DATA/made/long.zarr&budget=1&panel=zones&zones.shape=all", { viewport: LARGE });
  await page.getByText("This will read 6 blocks").waitFor();
  expect(viewer.data.requestsFor("v/3.")).toEqual([]);
  await press(page, "Go on");
  expect(await savedLines(page)).toHaveLength(7);
});

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exampleUnder } from "../support/doc-examples.js";
import { firstOf } from "../support/export-cases.js";
import { cubeValue, writeCube, writeZarr } from "../support/made-data.js";
import { gate } from "../support/server.js";
import { LARGE, PATIENTLY, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
const openPanel = (keys) =>
  viewer.open(`url=DATA/made/cube.zarr&basemap=none&panel=export&${keys}`, { viewport: LARGE });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const choose = (page, label) => page.getByRole("combobox", { name: "Format" }).selectOption({ label });

async function downloaded(page, start = "Download") {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, start)]);
  return new File([readFileSync(await download.path())], download.suggestedFilename());
}

test("the slice on the map downloads as a COG, and a typed box of all dates as zipped Zarr", async () => {
  const page = await openPanel("var=salt&tidx=4&sel.depth=1");
  await page.getByText(/It will read 2 blocks/).waitFor();
  const file = await downloaded(page);
  const slice = await firstOf(file);
  expect([file.name, await slice.labels("time"), await slice.labels("depth")]).toEqual([
    "cube-salt.tif",
    ["2020-05-01T00:00:00Z"],
    [50],
  ]);
  expect([...(await slice.sample({ lon: -19, lat: 9 })).data]).toEqual([cubeValue("salt", 4, 1)]);

  const box = page.getByRole("textbox", { name: /^Box/ });
  await box.fill("50, 0, 60, 5");
  await box.press("Enter");
  await page
    .getByRole("alert")
    .getByText(/holds no cell/)
    .waitFor();
  expect(await page.getByRole("button", { name: "Download" }).getAttribute("aria-disabled")).toBe("true");
  await box.fill("1, 2, 4, 4");
  await box.press("Enter");
  await page.getByRole("checkbox", { name: "All 6" }).check();
  await choose(page, "Zarr v3");
  await page.locator(".drawer").getByText("More options").click();
  await page.getByRole("combobox", { name: "Codec" }).selectOption("zstd");
  const zip = await downloaded(page);
  const series = await firstOf(zip);
  expect([zip.name, await series.labels("lon"), await series.labels("lat")]).toEqual([
    "cube-salt.zarr.zip",
    [1.5, 2.5, 3.5],
    [3.5, 2.5],
  ]);
  expect([...(await series.sample({ lon: 2, lat: 3 })).data]).toEqual(
    [0, 1, 2, 3, 4, 5].map((time) => cubeValue("salt", time, 1)),
  );
});

test("a coordinate system and a cell size go into the link, and put the download on that grid", async () => {
  const page = await openPanel("var=salt&tidx=4&sel.depth=1&export.crs=EPSG:3857");
  const field = page.getByRole("textbox", { name: "Cell size" });
  await field.fill("fine");
  await field.press("Enter");
  await page.getByText(/"fine" is not a resolution/).waitFor();
  await field.fill("50000");
  await field.press("Enter");
  await expect.poll(() => page.url(), PATIENTLY).toContain("export.resolution=50000");
  const slice = await firstOf(await downloaded(page));
  // The size is that of gdalwarp -t_srs EPSG:3857 -tr 50000 50000.
  expect(slice.dims.slice(-2).map(({ size }) => size)).toEqual([45, 89]);
  expect([...(await slice.sample({ lon: -19, lat: 9 })).data]).toEqual([cubeValue("salt", 4, 1)]);
});

test("a reduced expression is exported by a drawn box, and through a plugin's writer", async () => {
  const writer = exampleUnder("how-to/extend.md", "Add a writer").replace(/^import .*/, "");
  writeFileSync(join(viewer.made, "plugin.js"), `export default ({ registerWriter }) => { ${writer} }`);
  // At this zoom a degree is 10 pixels.
  const page = await openPanel(`expr=salt-heat&reduce=sum:time&map=${Math.log2(3600 / 512)}/0/0`);
  await page.$eval(
    "raster-lens",
    (lens, url) => void Object.assign(lens, { plugins: [url] }),
    `${viewer.data.url}/made/plugin.js`,
  );
  await choose(page, "ascii");
  await press(page, "Draw a box");
  await page.mouse.click(LARGE.width / 2 - 25, LARGE.height / 2 - 15);
  await page.getByText("the opposite corner").waitFor();
  await page.mouse.click(LARGE.width / 2 + 5, LARGE.height / 2 - 5);
  await page.getByText(/lat.2 × lon.4/).waitFor();
  const row = Array(4)
    .fill(6 * (cubeValue("salt", 0) - cubeValue("heat", 0)))
    .join(" ");
  expect(await (await downloaded(page)).text()).toBe(
    `ncols 4\nnrows 2\nxllcorner -3\nyllcorner 0\ncellsize 1\nNODATA_value -99999\n${row}\n${row}\n`,
  );
});

test("a folder gets nothing from a cancelled export, a store from a whole one, and is not overwritten", async () => {
  const page = await openPanel("var=heat&tidx=0");
  await page.evaluate(() => Object.assign(globalThis, { showDirectoryPicker: () => navigator.storage.getDirectory() }));
  const namesIn = (name) =>
    page.evaluate(async (within) => {
      const root = await navigator.storage.getDirectory();
      return Array.fromAsync((within ? await root.getDirectoryHandle(within) : root).keys());
    }, name);
  const { released, release } = gate();
  viewer.data.intercept = ({ path }) => path.includes("heat/3.") && released;
  await page.getByRole("checkbox", { name: "All 6" }).check();
  await choose(page, "Zarr v2");
  await press(page, "Save to a folder…");
  await expect.poll(namesIn, PATIENTLY).toEqual(["cube-heat.zarr"]);
  await page.getByRole("progressbar", { name: "Working" }).waitFor();
  await press(page, "Cancel");
  await expect.poll(namesIn, PATIENTLY).toEqual([]);
  release();
  await press(page, "Start again");
  await page.getByText(/cube-heat\.zarr .* is in/).waitFor();
  expect(await namesIn("cube-heat.zarr")).toEqual(expect.arrayContaining([".zmetadata", "heat", "time"]));
  await press(page, "Save to a folder…");
  await page.getByText("cube-heat.zarr is already in that folder").waitFor();
  expect(await namesIn("cube-heat.zarr")).toContain(".zmetadata");
});

test("a large export is asked about before a block is read, and a failed one downloads nothing", async () => {
  writeZarr(join(viewer.made, "long.zarr"), {
    v: { dims: ["time", "y", "x"], shape: [9000, 512, 512], chunks: [1, 512, 512], dtype: "|u1" },
  });
  const page = await viewer.open("url=DATA/made/long.zarr&tidx=0&panel=export", { viewport: LARGE });
  const downloads = [];
  page.on("download", (download) => downloads.push(download));
  viewer.data.intercept = ({ path }, response) => path.endsWith("/v/9.0.0") && response.writeHead(400).end();
  await page.getByRole("checkbox", { name: "All 9,000" }).check();
  await press(page, "Download");
  await page
    .getByRole("alert")
    .getByText(/9,000 blocks.*2\.2 GB/)
    .waitFor();
  expect(viewer.data.requestsFor("/v/9.")).toEqual([]);
  await press(page, "Go on");
  await page.getByRole("alert").getByText(/400/).waitFor();
  expect(downloads).toEqual([]);
});

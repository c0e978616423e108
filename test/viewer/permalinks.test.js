import { join } from "node:path";
import { expect, test } from "vitest";
import { cubeValue, writeCube } from "../support/made-data.js";
import { AS_GREY, failure, greys, keysIn, LARGE, PATIENTLY, ready, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}`;
const both = (...slice) => [cubeValue(...slice), cubeValue(...slice)];

test("a copied link opens the very same picture", async () => {
  const page = await viewer.open("url=samples/ocean-temperature.tif", { viewport: LARGE });
  await page.getByRole("slider", { name: "depth" }).fill("3");
  await page.getByRole("button", { name: "Next slice" }).click();
  await page.mouse.move(600, 300);
  await page.mouse.down();
  await page.mouse.move(500, 350, { steps: 3 });
  await page.mouse.up();
  await ready(page);
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(keysIn(link)).toMatchObject({ var: "temperature", tidx: "1", tlabel: "1:February", "sel.depth": "3" });
  expect(Number(keysIn(link).map.split("/")[2])).toBeGreaterThan(20);

  const other = await viewer.open(new URL(link).hash.slice(1), { viewport: LARGE });
  const pictures = [page, other].map((one) => one.$eval("raster-lens canvas", (canvas) => canvas.toDataURL()));
  expect(await pictures[1]).toBe(await pictures[0]);
  expect((await pictures[0]).length).toBeGreaterThan(20_000);
});

test("reload, back and forward restore the view", async () => {
  const page = await viewer.open(`${CUBE}&var=salt&map=4/1/2`, { viewport: LARGE });
  const expectSlice = async (...slice) => {
    await expect.poll(() => greys(page), PATIENTLY).toEqual(both("salt", ...slice));
    expect(await page.getByRole("slider", { name: "Time" }).inputValue()).toBe(String(slice[0]));
    expect(keysIn(page.url()).map).toBe("4/1/2");
  };
  await page.getByRole("slider", { name: "Time" }).fill("3");
  await page.getByRole("slider", { name: "depth" }).fill("1");
  await page.reload();
  await expectSlice(3, 1);
  await page.goBack();
  await expectSlice(3, 0);
  await page.goBack();
  await expectSlice(0, 0);
  await page.goForward();
  await expectSlice(3, 0);
});

test("a pasted URL opens, at the slice that its own fragment names, and Back returns to the start", async () => {
  const page = await viewer.open("", { viewport: LARGE });
  await page.getByRole("textbox").fill(` ${viewer.data.url}/made/cube.zarr/#var=salt&tidx=2 `);
  await page.keyboard.press("Enter");
  await ready(page);
  await set(page, { cmap: "gray", range: "0,255", basemap: "none" });
  expect(await greys(await ready(page))).toEqual(both("salt", 2));
  await page.goBack();
  await page.getByRole("heading", { name: "Or try a sample" }).waitFor();
});

test.each(["tidx=6", "tidx=-1", "tidx=1.5", "sel.depth=3"])(
  "%s is an error, and no neighbour is fetched",
  async (key) => {
    const page = await viewer.start(`${CUBE}&${key}`);
    expect(await failure(page)).toEqual({ code: "bad-selection", text: expect.stringContaining(key) });
    expect(viewer.data.requestsFor("/heat/")).toEqual([]);
    expect(page.url()).toContain(key);
  },
);

test("a link whose slice now has another date says so", async () => {
  const page = await viewer.open(`${CUBE}&tidx=1&tlabel=1:2019-12-01T00:00:00Z`);
  expect(await page.getByRole("status").innerText()).toMatch(/was 2019-12-01.*now 2020-02-01/);
});

// Links of this form are stored by users, and must open in every release.
test("a link with every key opens, and unknown keys are ignored", async () => {
  const keys = "var=salt&tidx=3&sel.depth=2&tlabel=3:2020-03-01T00:00:00Z&bands=1&map=5/2.5/-3&ui=none&later=1";
  const page = await viewer.open(`${CUBE}&${keys}`);
  expect(await greys(page)).toEqual(both("salt", 3, 2));
  expect(await page.locator("button, input, select").count()).toBe(0);
});

test("the element leaves ready at once for each attribute that changes the picture", async () => {
  const page = await viewer.open(CUBE);
  const src = `${viewer.data.url}/tiffs/multidimensional.tif`;
  for (const change of [
    { tidx: 1 },
    { "sel.depth": 1 },
    { map: "1/0/0" },
    { range: "0,9" },
    { cmap: "magma" },
    { src },
  ]) {
    expect(await set(page, change)).toBe("loading");
    await ready(page);
  }
  await page.$eval("raster-lens", (lens) => lens.remove());
  await expect.poll(() => page.workers().length, PATIENTLY).toBe(0);
});

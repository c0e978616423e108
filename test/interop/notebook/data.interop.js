// What the notebook widget shows, in a real JupyterLab, beside what xarray and the library say.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { FIXTURES } from "../../support/fixtures.js";
import { serve } from "../../support/server.js";
import { PATIENTLY } from "../../support/viewer.js";
import { SETUP_MS } from "./environment.js";
import { drawn, settled, useJupyterLab } from "./jupyterlab.js";
import { AS_GREY, locate, readGreys } from "./pixels.js";

vi.setConfig({ testTimeout: 300_000 });
const lab = useJupyterLab();
let [notebook, map, host] = [];

beforeAll(async () => {
  host = await serve({ "/": FIXTURES }, { cors: false });
  notebook = await lab.open("data");
  await notebook.run("import pathlib, dask.array, numpy as np, xarray as xr, rasterlens, cases");
  map = await drawn(await notebook.show(`w = rasterlens.view(cases.make_field(), height=300, ${AS_GREY}); w`));
}, SETUP_MS);
afterAll(() => host?.close());

/** Gives the map a source and some keys in Python, with no others left over, and waits for its state. */
async function display(source, keys = "") {
  await notebook.run(`w.update(**{"var": None, "tidx": None, "sel": None, "url": ${source}}); w.update(${keys})`);
  await expect.poll(() => map.getAttribute("src"), PATIENTLY).toBe(await notebook.evaluate("w.url"));
  return settled(map);
}

/** Clicks a position on the map, and gives the click that Python gets. */
async function clickAt(position) {
  await notebook.run('w.set_trait("click", None)');
  await map.click({ position });
  const read = () => notebook.evaluate('w.click and {**w.click, "value": str(w.click["value"]), "values": None}');
  await expect.poll(read, PATIENTLY).not.toBeNull();
  return read();
}

test("each kind of xarray object has xarray's values, at PROJ's places", async () => {
  for (const name of await notebook.evaluate("list(cases.CASES)")) {
    await notebook.run(`case = cases.CASES[${JSON.stringify(name)}]()`);
    const [cells, label] = await notebook.evaluate("[case.list_cells(), case.label]");
    const [lon, lat] = [0, 1].map((axis) => cells.reduce((sum, cell) => sum + cell[axis], 0) / cells.length);
    const span = Math.max(...cells.map((cell) => Math.abs(cell[1] - lat)));
    const camera = [Math.log2(55 / span), lat, lon];
    const state = await display("case.source", `map=${JSON.stringify(camera)}, **case.keys`);
    expect.soft([state, await notebook.evaluate("w.error")], name).toEqual(["ready", null]);
    expect.soft(await readGreys(map, camera, cells), name).toEqual(cells.map(([, , value]) => value ?? 0));
    const permalink = new URLSearchParams(await map.evaluate((element) => element.permalink));
    if (label) expect.soft(permalink.get("tlabel"), name).toContain(`:${label}`);
  }
});

test("a click gives Python the place, the cell and the exact value", async () => {
  await notebook.run("field = (cases.make_field('f8') / 3).where(cases.GREYS != 14)");
  const camera = [4.5, 43, 14];
  await display("field", `map=${JSON.stringify(camera)}`);
  const box = await map.boundingBox();
  const found = await clickAt(locate(box, camera, 15.5, 42.5));
  expect(found).toMatchObject({ column: 5, row: 2, lon: expect.closeTo(15.5, 1), lat: expect.closeTo(42.5, 1) });
  expect(Number(found.value)).toBe(await notebook.evaluate("field.sel(lon=15.5, lat=42.5).item()"));
  expect((await clickAt(locate(box, camera, 11.5, 40.5))).value).toBe("nan");
});

test("a dask array of 100 GB computes the chunks in view, once each, and no others", async () => {
  await notebook.run("cube, computed = cases.make_counted((250, 10_000, 10_000), (1, 500, 500))");
  const camera = [10, 5, 5];
  expect(await display("cube", `tidx=77, range=None, map=${JSON.stringify(camera)}`)).toBe("ready");
  // The map is about 0.7° wide and 0.2° high, and its centre is a corner of four chunks that are 0.5° wide.
  const corner = (step) => [9, 10].flatMap((row) => [9, 10].map((column) => [step, row, column]));
  expect(await notebook.evaluate("sorted(computed.elements())")).toEqual(corner(77));

  // After two steps one way, the viewer fetches the next slice of any other source.
  for (const tidx of [78, 79]) {
    await notebook.run(`w.update(tidx=${tidx}, range=(0, 255))`);
    await expect.poll(() => readGreys(map, camera, [[5.01, 5.01]]), PATIENTLY).toEqual([tidx]);
  }
  expect(await notebook.evaluate("sorted(computed.elements())")).toEqual([77, 78, 79].flatMap(corner));
});

test("with no camera, it opens on a part that is well within the budget, and refuses a view that is not", async () => {
  await notebook.run("cube, computed = cases.make_counted((250, 10_000, 10_000), (1, 500, 500))");
  expect(await display("cube", "map=None")).toBe("ready");
  const count = await notebook.evaluate("computed.total()");
  expect(count).toBeGreaterThan(0);
  expect(count).toBeLessThan(100);
  await notebook.run("w.map = (3, 5, 5)");
  await expect.poll(() => notebook.evaluate("w.error"), PATIENTLY).toContain("Zoom in, or load it all");
  expect(await notebook.evaluate("computed.total()")).toBe(count);
});

test("while chunks are being computed, cells still run, and chunks that leave the view are not computed", async () => {
  await notebook.run(`
import threading
started, release = [], threading.Event()
cube, computed = cases.make_counted((3, 2000, 2000), (1, 100, 100), lambda: (started.append(1), release.wait(200)))
w.update(url=cube, tidx=1, map=(9, 1, 1))`);
  await expect.poll(() => notebook.evaluate("len(started)"), PATIENTLY).toBe(4);
  const countAsked = (step) => notebook.listRequests().filter(({ url }) => url?.includes(`/v/${step}.`)).length;
  await expect.poll(() => countAsked(1), PATIENTLY).toBeGreaterThan(20);
  await notebook.run("w.tidx = 2");
  await expect.poll(() => countAsked(2), PATIENTLY).toBeGreaterThan(20);
  // The page cancels the old slice's requests after it has sent the new ones.
  const countCancelled = () => notebook.evaluate("sum(event.is_set() for event in w._runner._cancellations.values())");
  await expect.poll(async () => countAsked(1) - (await countCancelled()), PATIENTLY).toBe(0);
  await notebook.run("release.set()");
  await drawn(map);
  expect(await notebook.evaluate("sum(step == 1 for step, _, _ in computed.elements())")).toBe(4);
});

test("an exception in a chunk shows on the map, as text", async () => {
  await notebook.run(`
def fail():
    raise ValueError("<b>no</b> such day")
cube, _ = cases.make_counted((1, 10, 10), (1, 10, 10), fail)`);
  expect(await display("cube", "map=None")).toBe("error");
  expect(await map.getByRole("alert").innerText()).toContain("Python raised ValueError: <b>no</b> such day (in fail,");
});

/** Checks that a click near the centre of the map gives what the library reads there from a fixture. */
async function expectFixtureValue(source, fixture) {
  const state = await display(source, "map=None, view=None");
  expect([state, await notebook.evaluate("w.error")]).toEqual(["ready", null]);
  const { width, height } = await map.boundingBox();
  const { lon, lat, value } = await clickAt({ x: width / 2 + 17, y: height / 2 + 13 });
  const { data } = await (await (await open(join(FIXTURES, fixture))).variable()).sample({ lon, lat });
  expect(data[0]).not.toBeNaN();
  expect(Number(value)).toBe(data[0]);
}

test.each([
  "sidecars/short.tif",
  "netcdf/records.nc",
  "grib/forecast.grib2",
  "containers/cube.nc",
  "containers/nested.zarr",
  "zarr3/group.zarr/gzip",
  "containers/tiffs.zip/a.tif",
  "containers/references-1.json",
  "icechunk/history-v2",
  "rasters/overlap.vrt",
  "series/day{009..011}.tif",
])("the local source %s gives the library's value", async (fixture) => {
  await expectFixtureValue(`pathlib.Path(${JSON.stringify(join(FIXTURES, fixture))})`, fixture);
});

test("a relative path with odd characters opens, with a shapefile over it", async () => {
  cpSync(join(FIXTURES, "containers/cube.nc"), join(lab.folder, "50% #1 é?.nc"));
  await expectFixtureValue('"50% #1 é?.nc"', "containers/cube.nc");
  await notebook.run(`w.l2 = {"url": ${JSON.stringify(join(FIXTURES, "vector/utm.shp"))}}`);
  await expect.poll(() => map.getAttribute("l2.url"), PATIENTLY).toContain("utm.shp");
  await drawn(map);
  expect(notebook.listRequests().map(({ path }) => path)).toContainEqual(expect.stringMatching(/utm\.prj$/));
  await notebook.run("w.l2 = None");
});

test("a file that Python was not given cannot be opened from the page", async () => {
  const other = pathToFileURL(join(FIXTURES, "sidecars/cog.tif")).href;
  await map.evaluate((element, src) => element.setAttribute("src", src), other);
  expect(await settled(map)).toBe("error");
  expect(await map.getByRole("alert").innerText()).toContain("is not among the files that this map was given");
});

test.each(["sidecars/short.tif", "zarr3/group.zarr/gzip", "series/day{009..011}.tif"])(
  "%s on a host without CORS is read through the kernel",
  async (fixture) => {
    await expectFixtureValue(JSON.stringify(`${host.url}/${fixture}`), fixture);
    expect(host.log.map(({ headers }) => headers["user-agent"])).toContain("rasterlens");
  },
);

test("a host that allows CORS is read by the browser alone", async () => {
  const bucket = await serve({ "/": FIXTURES });
  onTestFinished(() => bucket.close());
  await expectFixtureValue(JSON.stringify(`${bucket.url}/containers/cube.nc`), "containers/cube.nc");
  expect(bucket.log.map(({ headers }) => headers["user-agent"])).not.toContain("rasterlens");
});

// How the notebook widget behaves in a real JupyterLab.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { ROOT } from "../../support/fixtures.js";
import { PATIENTLY } from "../../support/viewer.js";
import { SETUP_MS } from "./environment.js";
import { drawn, useJupyterLab } from "./jupyterlab.js";
import { AS_GREY, locate, readGreys } from "./pixels.js";

vi.setConfig({ testTimeout: 300_000 });
const CAMERA = [4.5, 43, 14];
/** A place whose value in the cube is 94 plus the index of the time. */
const PLACE = [15.5, 42.5];
const lab = useJupyterLab();
let [notebook, map] = [];

const pollPython = (expression) => expect.poll(() => notebook.evaluate(expression), PATIENTLY);
const pollGrey = (element) => expect.poll(async () => (await readGreys(element, CAMERA, [PLACE]))[0], PATIENTLY);
const showCube = async (name) =>
  drawn(await notebook.show(`${name} = rasterlens.view(cube, height=420, map=[${CAMERA}], ${AS_GREY}); ${name}`));

beforeAll(async () => {
  notebook = await lab.open("widget");
  await notebook.run(`
import cases, ipywidgets, pandas as pd, rasterlens, xarray as xr
cube = cases.make_cube(pd.date_range("2020", periods=5)).expand_dims({"Sea level": 2})
cube = cube + xr.DataArray([0, 50], dims="Sea level")`);
  map = await showCube("w");
}, SETUP_MS);

test("keys go from Python to the map, and from the keyboard to Python without acting as shortcuts", async () => {
  await notebook.run('w.tidx = 2; w["sel.Sea level"] = 1');
  await pollGrey(map).toBe(146);
  await map.click();
  for (const key of [".", "d", "d", "a", "b", "m", "x", "ArrowUp", "ArrowDown"])
    await notebook.page.keyboard.press(key);
  await pollPython("[w.tidx, w.sel, w.state]").toEqual([3, { "Sea level": 1 }, "ready"]);
  await pollGrey(map).toBe(147);
  const listCells = () => window.jupyterapp.shell.currentWidget.content.widgets.map(({ model }) => model.type);
  expect(await notebook.page.evaluate(listCells)).toEqual(["code", "code"]);

  await notebook.page.keyboard.press("+");
  await pollPython("w.map[0]").toBe(5.5);
  expect(await notebook.evaluate("w.permalink")).toContain("tlabel=3:2020-01-04");
  await notebook.run(`w.update(map=[${CAMERA}], tidx=0); w.sel = {}`);
  await pollGrey(map).toBe(94);
});

test("a shape that is drawn comes to Python as GeoJSON", async () => {
  await notebook.run('w.update(ui=True, panel="zones")');
  await map.getByRole("button", { name: "Draw a shape" }).click();
  const corners = [
    [12, 42],
    [14, 42],
    [13, 44],
  ];
  const box = await map.boundingBox();
  for (const [count, corner] of corners.entries()) {
    await map.click({ position: locate(box, CAMERA, ...corner) });
    await map.getByText(`${count + 1} so far`).waitFor();
  }
  await map.getByRole("button", { name: "Finish" }).click();
  const ring = [...corners, corners[0]].map((corner) => corner.map((degrees) => expect.closeTo(degrees, 1)));
  await pollPython("w.shapes").toMatchObject({ features: [{ geometry: { type: "Polygon", coordinates: [ring] } }] });
  await notebook.run("w.update(ui=False, panel=None); w.zones = {}");
});

test("an exception in a callback shows below the map", async () => {
  await notebook.run("w.on_click(lambda click: 1 / 0)");
  await map.click();
  const notice = notebook.page.locator(".rasterlens-notice:visible");
  expect(await notice.innerText()).toContain("Python raised ZeroDivisionError: division by zero");
  await notice.getByRole("button", { name: "Dismiss" }).click();
  expect(await notice.count()).toBe(0);
});

test("two views of a widget follow each other, and another widget goes its own way", async () => {
  const [twin, other] = [await drawn(await notebook.show("w")), await showCube("other")];
  await twin.getByRole("application").press(".");
  await pollGrey(map).toBe(95);
  await pollGrey(other).toBe(94);
  await pollPython("[w.tidx, other.tidx]").toEqual([1, 0]);
});

test("closing a widget ends its workers, and the page fetches each part of the viewer once", async () => {
  const before = notebook.page.workers().length;
  await notebook.run("other.close()");
  await expect.poll(() => notebook.page.workers().length, PATIENTLY).toBe((before * 2) / 3);
  await notebook.run('w.update(ui=True, panel="info")');
  await map.getByText("Zarr").filter({ visible: true }).first().waitFor();
  await notebook.run("w.update(ui=False, panel=None)");
  const parts = notebook.listRequests().flatMap(({ kind, name }) => (kind === "code" ? name : []));
  expect(parts.length).toBeGreaterThan(5);
  expect(parts).toEqual([...new Set(parts)]);
});

test("a page that is reloaded shows the same view, and the notebook holds no code or data", async () => {
  await notebook.command("docmanager:save");
  expect(readFileSync(join(lab.folder, "widget.ipynb")).length).toBeLessThan(10_000);
  await notebook.page.reload();
  await notebook.waitForKernel();
  await pollGrey(await drawn(map)).toBe(95);
});

test("of many widgets, those out of sight give up their graphics, and return when scrolled to", async () => {
  await notebook.show(
    `box = ipywidgets.VBox([rasterlens.view(cube, height=250, tidx=4, map=[${CAMERA}], ${AS_GREY}) for _ in range(18)]); box`,
  );
  const containers = notebook.page.locator(".widget-vbox .rasterlens-map");
  await expect.poll(() => containers.count(), PATIENTLY).toBe(18);
  for (const container of [containers.last(), containers.first()]) {
    await container.scrollIntoViewIfNeeded();
    await pollGrey(await drawn(container.locator("raster-lens"))).toBe(98);
  }
  expect(await notebook.page.locator("raster-lens").count()).toBeLessThanOrEqual(10);
  await notebook.run("for child in box.children: child.close()");
});

test("a map whose kernel has died says so, and running the cell again brings it back", async () => {
  const orphan = await showCube("w");
  await notebook.page.evaluate(() => window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.restart());
  await orphan.getByRole("application").press(".");
  const notice = notebook.page.locator(".rasterlens-notice:visible").last();
  expect(await notice.innerText()).toContain("The kernel that made this map has stopped");
  await notebook.waitForKernel();
  await notebook.run("import cases, rasterlens; cube = cases.make_field()");
  await pollGrey(await showCube("w")).toBe(94);
});

test("a map whose kernel crashes while it computes a chunk does not wait for ever", async () => {
  await notebook.run(`
import os, time
doomed, _ = cases.make_counted((1, 10, 10), (1, 10, 10), lambda: (time.sleep(1), os._exit(1)))`);
  const last = await showCube("w");
  await notebook.run("w.update(url=doomed, map=None)");
  await last.getByText("The kernel that made this map has stopped").waitFor();
});

test("the example notebook has no outputs, and runs", async () => {
  await notebook.page.close();
  const example = JSON.parse(readFileSync(join(ROOT, "python/examples/tour.ipynb"), "utf8"));
  expect(example.cells.flatMap(({ outputs = [] }) => outputs)).toEqual([]);
  notebook = await lab.open("tour", example);
  await notebook.command("notebook:run-all-cells");
  const containers = notebook.page.locator(".rasterlens-map");
  for (const index of [1, 0]) {
    await containers.nth(index).scrollIntoViewIfNeeded();
    map = await drawn(containers.nth(index).locator("raster-lens"));
  }
  await map.click();
  await pollPython("len(clicks)").toBe(1);
  const nearest = 'ds.temperature[6].sel(lon=clicks[0][0] % 360, lat=clicks[0][1], method="nearest").item()';
  expect(await notebook.evaluate("clicks[0][2]")).toBe(await notebook.evaluate(nearest));
  expect(await notebook.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count()).toBe(0);
});

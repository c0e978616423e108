// The widget and `rasterlens/element` on somebody else's page: they leave it as they found it, and start promptly.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { PANELS } from "../../src/viewer/panels/panel-list.ts";
import { save } from "../support/figures.js";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { cubeValue, writeCube } from "../support/made-data.js";
import { gate, serve } from "../support/server.js";
import { AS_GREY, greys, LARGE, PATIENTLY, ready, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
const [pages, bundled] = [scratchFolder(), scratchFolder()];
const [site, widget, secondWidget, element] = await Promise.all([
  serve({ "/": pages }),
  serve({ "/": join(ROOT, "dist/widget") }, { cors: false }),
  serve({ "/": join(ROOT, "dist/widget") }, { cors: false }),
  serve({ "/": bundled }),
]);
afterAll(() => Promise.all([site, widget, secondWidget, element].map((host) => host.close())));

beforeAll(async () => {
  const rolldownOptions = { input: join(ROOT, "dist/lib/element.js"), output: { entryFileNames: "element.js" } };
  const options = { outDir: bundled, emptyOutDir: false, reportCompressedSize: false, rolldownOptions };
  await build({ configFile: false, publicDir: false, base: "./", logLevel: "error", build: options });
});

const FORMS = [
  { name: "the widget", host: widget, script: `<script src="${widget.url}/raster-lens.js"></script>` },
  {
    name: "the package's element",
    host: element,
    script: `<script type="module" src="${element.url}/element.js"></script>`,
  },
];
const createLens = (path) =>
  `<raster-lens src="${viewer.data.url}/${path}" cmap="gray" range="0,255" basemap="none" style="height: 100vh"></raster-lens>`;

function visit(html, options) {
  writeFileSync(join(pages, "index.html"), `<!doctype html><link rel="icon" href="data:,">${html}`);
  return viewer.visit(`${site.url}/`, options);
}

// It is a declaration, and so is not itself a property of `window`.
const WATCH_GLOBALS = `<script>
  const listGlobals = () =>
    Object.entries({ window, document, Symbol, Object, Array: Array.prototype, Element: Element.prototype })
      .flatMap(([name, object]) => Reflect.ownKeys(object).map((key) => name + "." + String(key)));
  const globalsBefore = listGlobals();
</script>`;

describe.each(FORMS)("$name", ({ host, script }) => {
  test("sets no global, whichever panels are used", { timeout: 180_000 }, async () => {
    const page = await visit(WATCH_GLOBALS + script + createLens("made/cube.zarr"), { viewport: LARGE });
    await ready(page);
    const cube = `url=${viewer.data.url}/made/cube.zarr&${AS_GREY}`;
    await show(page, `url=${viewer.data.url}/tiffs/webp.tif&view=EPSG:3035&labels=on&graticule=on&cmap=batlow`);
    for (const { name } of PANELS) {
      await show(page, `${cube}&panel=${name}`);
      await page.waitForLoadState("networkidle");
    }
    await show(page, `${cube}&panel=figure&figure.format=webm&figure.pixels=320`);
    await save(page, "Save the video");
    const added = await page.evaluate(() => listGlobals().filter((name) => !globalsBefore.includes(name)));
    expect(added.filter((name) => !/playwright/i.test(name))).toEqual([]);
  });

  test("draws under the manual's security policy", async () => {
    const policy = `default-src 'none'; script-src ${host.url} blob: 'wasm-unsafe-eval'; worker-src blob:;
      connect-src ${viewer.data.url} data:; style-src 'unsafe-inline'`;
    const page = await visit(
      `<meta http-equiv="Content-Security-Policy" content="${policy}">${script}${createLens("made/cube.zarr")}`,
    );
    await ready(page);
    for (const path of ["webp", "int16-lerc", "int32-zstd-bigtiffyes", "datum-shift"])
      await show(page, `url=${viewer.data.url}/tiffs/${path}.tif`);
    await show(page, `url=${viewer.data.url}/made/cube.zarr&${AS_GREY}&ui=none&tidx=2`);
    expect(await greys(page)).toEqual([0, 0].fill(cubeValue("heat", 2)));
  });

  test.each(["views/utm.tif", "made/cube.zarr"])("fetches the workers' code for %s in one round trip", async (path) => {
    // No part is answered until the format's own has been asked for, which the workers therefore cannot have caused.
    const { released, release } = gate();
    const isPart = ({ path }) => /\/(reader|decoder|open-|proj4)/.test(path);
    Object.assign(host, { log: [], intercept: (entry) => isPart(entry) && released });
    let atFirstData;
    viewer.data.intercept = () => {
      atFirstData ??= host.log.length;
    };
    // The page does not finish loading while its scripts are held.
    const loading = visit(script + createLens(path));
    try {
      await expect.poll(() => host.requestsFor("/open-").length, PATIENTLY).toBeGreaterThan(0);
      await setTimeout(500);
    } finally {
      host.intercept = undefined;
    }
    const whileHeld = host.log.length;
    release();
    await ready(await loading);
    expect(host.log.slice(whileHeld, atFirstData).map(({ path }) => path)).toEqual([]);
    expect(atFirstData).toBeLessThanOrEqual(16);
    expect(host.log.filter(({ path }) => /jpeg|grib|netcdf|icechunk/.test(path))).toEqual([]);
  });
});

test("two copies of the widget and the package's element share a page that has module loaders of its own", async () => {
  const loaders = `<script>
    var module = { exports: {} }, exports = module.exports, define = Object.assign(() => { throw new Error("AMD"); }, { amd: {} });
  </script>`;
  const scripts = `${FORMS.map(({ script }) => script).join("")}<script src="${secondWidget.url}/raster-lens.js"></script>`;
  const page = await visit(loaders + scripts + createLens("made/cube.zarr"));
  await ready(page);
  await show(page, `url=${viewer.data.url}/made/cube.zarr&${AS_GREY}&ui=none&tidx=3`);
  expect(await greys(page)).toEqual([0, 0].fill(cubeValue("heat", 3)));
  expect(await page.evaluate(() => module.exports)).toEqual({});
});

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { coordinate, cubeValue, steps, writeCube, writeZarr } from "../support/made-data.js";
import { serve } from "../support/server.js";
import { AS_GREY, failure, greys, LARGE, PATIENTLY, ready, screen, set, useViewer } from "../support/viewer.js";

describe("with WebGL2", () => {
  const viewer = useViewer();

  test.each([
    ["not a url", "bad-url", /"not a url" is not a URL/],
    ["javascript:alert(1)", "bad-url", /cannot be read/],
    ["DATA/absent.tif", "not-found", /absent\.tif was not found/],
    ["DATA/views/utm.png", "not-raster", /PNG.*not a raster/],
    ["DATA/rasters/warped.vrt", "unsupported", /warping/],
  ])("%s says %s", async (url, code, text) => {
    expect(await failure(await viewer.start(`url=${url}`))).toEqual({ code, text: expect.stringMatching(text) });
  });

  test("a host without CORS is told from one that does not answer", async () => {
    const host = await serve({ "/": FIXTURES }, { cors: false });
    const fragment = `url=${host.url}/tiffs/planar.tif`;
    expect(await failure(await viewer.start(fragment))).toEqual({
      code: "cors",
      text: expect.stringContaining(viewer.app.url),
    });
    host.intercept = (_, response) => response.destroy();
    expect(await failure(await viewer.start(fragment))).toEqual({
      code: "network",
      text: expect.stringMatching(/could not be reached/),
    });
    await host.close();
  });

  test("a good URL after a bad one opens", async () => {
    const page = await viewer.start("url=DATA/absent.tif", { viewport: LARGE });
    await failure(page);
    await page.getByRole("combobox", { name: "Samples" }).selectOption("Global relief");
    await ready(page);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("a group that cannot be listed asks for an array's name", async () => {
    const page = await viewer.start("url=DATA/zarr2/unconsolidated", { viewport: LARGE });
    expect((await failure(page)).code).toBe("needs-name");
    await page.getByLabel("Array name").fill("v");
    await page.keyboard.press("Enter");
    expect(await (await ready(page)).locator(".when strong").innerText()).toBe("2001-02-03 04:05 UTC");
  });

  test("a huge array opens zoomed in, and loads the rest only when told to, with its size", async () => {
    writeZarr(join(viewer.made, "huge.zarr"), {
      v: { dims: ["lat", "lon"], shape: [9000, 18000], chunks: [1000, 1000], dtype: "<f4" },
      lat: coordinate("lat", steps(9000, -44.995, 0.01)),
      lon: coordinate("lon", steps(18000, -89.995, 0.01)),
    });
    const chunks = () => new Set(viewer.data.requestsFor("/v/").map(({ path }) => path)).size;
    const page = await viewer.open("url=DATA/made/huge.zarr", { viewport: LARGE });
    expect(chunks() * 4e6).toBeLessThanOrEqual(50 * 2 ** 20);
    await page.getByRole("img", { name: "The part of the data that is in view" }).waitFor();

    await set(page, { map: "1/0/0" });
    expect(await failure(page)).toEqual({ code: "limit", text: expect.stringMatching(/618 MB.*Zoom in/s) });
    // The footprint's east edge, at 90° E.
    await expect.poll(async () => (await screen(page)).at(500 + 256, 440)[2], PATIENTLY).toBeLessThan(150);
    await set(page, { map: "7/5/5" });
    await ready(page);
    expect(chunks()).toBeLessThan(20);
    await page.getByRole("button", { name: "Load all 618 MB" }).click();
    await ready(page);
    expect(chunks()).toBe(9 * 18);
  });

  test("a lost WebGL context and a worker that dies without a word are each recovered from", async () => {
    writeCube(join(viewer.made, "cube.zarr"));
    const page = await viewer.open(`url=DATA/made/cube.zarr&${AS_GREY}&ui=none`);
    const workerNamed = async (wanted) => {
      const names = await Promise.all(page.workers().map((worker) => worker.evaluate(() => self.name).catch(() => "")));
      return page.workers()[names.lastIndexOf(wanted)];
    };
    const faults = [
      () =>
        page.$eval("raster-lens canvas", (canvas) =>
          canvas.getContext("webgl2").getExtension("WEBGL_lose_context").loseContext(),
        ),
      async () => (await workerNamed("reader")).evaluate(() => void setTimeout(() => self.close())),
      async () => (await workerNamed("decoder")).evaluate(() => void setTimeout(() => self.close())),
    ];
    for (const [at, fault] of faults.entries()) {
      await fault();
      await set(page, { tidx: at + 1 });
      await expect.poll(() => greys(page), PATIENTLY).toEqual([0, 0].fill(cubeValue("heat", at + 1)));
      await ready(page);
    }
  });

  test("workers that cannot start are an error, not a loop", async () => {
    viewer.app.intercept = ({ path }, response) =>
      /\/decoder-[\w-]{8}\.js/.test(path) && response.end("throw new Error()");
    expect(await failure(await viewer.start("url=DATA/tiffs/planar.tif"))).toEqual({
      code: "internal",
      text: expect.stringMatching(/keeps failing/),
    });
  });
});

describe("without WebGL2", () => {
  const viewer = useViewer(["--disable-3d-apis"]);

  test("the page says so", async () => {
    const page = await viewer.start("url=samples/global-relief.tif");
    expect(await failure(page)).toEqual({
      code: "no-webgl",
      text: expect.stringMatching(/WebGL2.*hardware acceleration/s),
    });
  });
});

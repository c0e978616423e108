// Contours are compared with contourpy's, and arrows with PROJ's directions, in the pixels of screenshots.
// scripts/generate/overlays/make-fixtures.py describes the fields.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { keysIn, LARGE, PATIENTLY, ready, screen, set, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const answers = JSON.parse(readFileSync(join(FIXTURES, "overlays/answers.json"), "utf8"));
const SIZE = { width: 468, height: 324 };
/** With these keys, only the overlays are dark. */
const ALONE = "opacity=0&basemap=none&ui=none";
const open = (file, keys, options) => viewer.open(`url=DATA/overlays/${file}&${keys}`, { viewport: SIZE, ...options });
const switchTo = (page, file, keys) => show(page, `url=${viewer.data.url}/overlays/${file}&${keys}`);

/** The centres of the dark pixels of a screenshot, each with how dark it is. */
function listInk({ width, height, at }) {
  const ink = [];
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) if (at(x, y)[0] < 190) ink.push([x + 0.5, y + 0.5, 255 - at(x, y)[0]]);
  return ink;
}

const findInk = async (page) => listInk(await screen(page));

/** The direction of the arrow round a place, in degrees clockwise from up, and its length. Its head has most ink. */
function measureArrow(ink, x, y) {
  const near = ink.map(([a, b, weight]) => [a - x, b - y, weight]).filter(([a, b]) => Math.hypot(a, b) < 17);
  const sum = (term) => near.reduce((total, [a, b, weight]) => total + weight * term(a, b), 0);
  const axis =
    Math.atan2(
      sum((a, b) => 2 * a * b),
      sum((a, b) => a * a - b * b),
    ) / 2;
  const along = (a, b) => a * Math.cos(axis) + b * Math.sin(axis);
  const reach = near.map(([a, b]) => along(a, b));
  const degrees = (axis * 180) / Math.PI + (sum(along) > 0 ? 90 : 270);
  return { degrees, length: Math.max(...reach) - Math.min(...reach) };
}

const measureTurn = (from, to) => Math.abs(((((to - from) % 360) + 540) % 360) - 180);

/** Records the texts that are written on the overlays' canvas since it was last cleared, with their boxes. */
function recordLabels(page) {
  return page.evaluate(() => {
    const { prototype } = CanvasRenderingContext2D;
    const { fillText, setTransform } = prototype;
    prototype.setTransform = function (...given) {
      if (this.canvas.className === "overlays") window.labels = [];
      setTransform.apply(this, given);
    };
    prototype.fillText = function (text, x, y) {
      const { e, f } = this.getTransform();
      if (this.canvas.className === "overlays")
        window.labels.push({ text, x: e, y: f, radius: this.measureText(text).width / 2 + 6 });
      fillText.call(this, text, x, y);
    };
  });
}

const readLabels = (page) => page.evaluate(() => window.labels);

function measureDistanceToLines(lines, x, y) {
  let least = Infinity;
  for (const line of lines) {
    for (let at = 2; at < line.length; at += 2) {
      const [fromX, fromY, toX, toY] = line.slice(at - 2, at + 2);
      const [dx, dy] = [toX - fromX, toY - fromY];
      const along = Math.max(0, Math.min(1, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1)));
      least = Math.min(least, Math.hypot(fromX + along * dx - x, fromY + along * dy - y));
    }
  }
  return least;
}

describe("contours", () => {
  test("lie on contourpy's lines across the antimeridian and the grid's seam, and stop at no data", async () => {
    const page = await open("hills.nc", ALONE);
    await recordLabels(page);
    for (const { keys, lines, hole } of answers.contours) {
      await switchTo(page, "hills.nc", `contours=-40,0,20,60&${keys}&${ALONE}`);
      const [ink, labels] = [await findInk(page), await readLabels(page)];
      const isClear = (x, y) => labels.every((label) => Math.hypot(label.x - x, label.y - y) > label.radius);
      const isInside = (x, y) => x > 0 && x < SIZE.width && y > 0 && y < SIZE.height;
      // The lattice ends up to one step short of the globe's rim.
      const isOffRim = (x, y) => !keys.includes("globe") || Math.hypot(x - 234, y - 162) < 155;
      const strays = ink.filter(
        ([x, y]) => isClear(x, y) && isOffRim(x, y) && measureDistanceToLines(lines, x, y) > 1.25,
      );
      expect(strays, keys).toEqual([]);
      // A line may stop up to one square of the lattice short of no data.
      const vertices = lines
        .flatMap((line) => line.flatMap((x, at) => (at % 2 ? [] : [[x, line[at + 1]]])))
        .filter(([x, y]) => measureDistanceToLines([hole], x, y) > 4.5);
      const checked = vertices.filter(([x, y]) => isInside(x, y) && isClear(x, y) && isOffRim(x, y));
      expect(checked.length).toBeGreaterThan(50);
      expect(
        checked.filter(([x, y]) => !ink.some(([a, b]) => Math.hypot(a - x, b - y) < 1.25)),
        keys,
      ).toEqual([]);
    }
  });

  test("have round labels that do not touch, in the unit that is shown, and each side of a swipe has its own", async () => {
    const page = await open("hills.nc", ALONE);
    await recordLabels(page);
    await switchTo(page, "hills.nc", `contours=on&range=-100,100&units=km&view=mercator&map=0/0/0&${ALONE}`);
    const labels = await readLabels(page);
    expect(labels.map(({ text }) => text)).toEqual(expect.arrayContaining(["−0.06", "0", "0.02", "0.08"]));
    for (const [at, a] of labels.entries())
      for (const b of labels.slice(0, at)) expect(Math.hypot(a.x - b.x, a.y - b.y)).toBeGreaterThan(20);

    await switchTo(page, "hills.nc", `contours=25&vs.tidx=1&view=mercator&map=0/0/0&${ALONE}`);
    const sides = (await readLabels(page)).map(({ text, x }) => `${x > 234} ${Number(text) > 800}`);
    expect(new Set(sides)).toEqual(new Set(["true true", "false false"]));
  });

  test("are those of the slice on the map in every frame", async () => {
    const page = await open("hills.nc", `view=mercator&map=0/0/0&cmap=gray&range=0,1000&basemap=none`);
    await recordLabels(page);
    await set(page, { contours: "50" });
    await ready(page);
    const frames = await page.$eval("raster-lens", async (lens) => {
      const seen = [];
      lens.setAttribute("tidx", "1");
      while (seen.length < 2 || lens.getAttribute("state") !== "ready") {
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
        const [map, overlays] = ["canvas", ".overlays"].map((name) => lens.shadowRoot.querySelector(name));
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(map, 100, 100, 1, 1, 0, 0, 1, 1);
        const isSecond = copy.getImageData(0, 0, 1, 1).data[0] > 128;
        seen.push(`${isSecond} ${overlays.hidden ? isSecond : Number(window.labels[0].text) > 800}`);
      }
      return seen;
    });
    expect(frames.filter((frame) => frame === "true false" || frame === "false true")).toEqual([]);
    expect((await readLabels(page)).every(({ text }) => Number(text) > 800)).toBe(true);
    expect(frames.at(-1)).toBe("true true");
  });
});

describe("vectors", () => {
  test("point where PROJ says, for components along the Earth and along polar, rotated, WRF and GRIB grids", async () => {
    const page = await open("global.nc", ALONE);
    for (const { file, keys, arrows } of answers.vectors) {
      await switchTo(page, file, `${keys}&vectorscale=10&${ALONE}`);
      const ink = await findInk(page);
      expect(arrows.length).toBeGreaterThan(8);
      for (const [x, y, expected] of arrows) {
        const { degrees, length } = measureArrow(ink, x, y);
        expect(measureTurn(degrees, expected), `${file} ${keys} at ${x}, ${y}`).toBeLessThan(1.5);
        expect(Math.abs(length - 27)).toBeLessThan(3);
      }
    }
  });

  test("along a grid keep one direction in that grid's own projection", async () => {
    const page = await open("global.nc", ALONE);
    for (const [file, keys] of [
      ["polar.nc", "vectors=along,across&view=native"],
      ["polar.nc", "vectors=along,across&view=EPSG:3413"],
      ["polar.nc", "l2.var=a&l2.opacity=0&l2.vectors=a,b&l2.vectoraxes=grid&view=native"],
      ["wrf.nc", "var=U&vectors=U,V&view=native"],
    ]) {
      const ink = await findInk(await switchTo(page, file, `${keys}&${ALONE}`));
      for (const [x, y] of [
        [162, 90],
        [306, 90],
        [162, 234],
        [306, 234],
        [270, 162],
      ])
        expect(measureTurn(measureArrow(ink, x, y).degrees, 36.87), `${keys} at ${x}, ${y}`).toBeLessThan(1.5);
    }
  });

  test("that are staggered are each read on their own grid", async () => {
    // Each component is its grid's own coordinate, so every arrow points away from the middle.
    const ink = await findInk(await open("wrf.nc", `var=U&vectors=U_ramp,V_ramp&vectorscale=6&view=native&${ALONE}`));
    for (const [x, y] of [
      [234, 126],
      [270, 162],
      [198, 198],
      [270, 198],
    ])
      expect(measureTurn(measureArrow(ink, x, y).degrees, (Math.atan2(x - 234, 162 - y) * 180) / Math.PI)).toBeLessThan(
        3,
      );
  });

  test("come from the slice with the layer's date and level, or from a level of their own", async () => {
    const page = await open("turning.nc", ALONE);
    for (const [keys, expected] of [
      ["var=u&tidx=0&sel.level=1", 90],
      ["var=v&tidx=1&sel.level=0", 180],
      ["var=later&tidx=0&vectorslice=1", 270],
    ]) {
      const ink = await findInk(
        await switchTo(page, "turning.nc", `${keys}&vectors=u,v&view=mercator&map=1/0/0&${ALONE}`),
      );
      expect(measureTurn(measureArrow(ink, 234, 162).degrees, expected), keys).toBeLessThan(1.5);
    }
  });

  test("are arrows in a saved picture, even while they are streaks on the map", async () => {
    const keys = "vectors=u,v&vectorstyle=streaks&view=mercator&map=1/0/0&opacity=0&basemap=none";
    const page = await open("global.nc", keys, { viewport: LARGE });
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Save a PNG" }).click(),
    ]);
    const { width, height, data } = PNG.sync.read(readFileSync(await download.path()));
    const ink = listInk({ width, height, at: (x, y) => [data[4 * (y * width + x)]] });
    expect(measureTurn(measureArrow(ink, 234, 162).degrees, 36.87)).toBeLessThan(1.5);
  });

  test("are suggested by the panel, and have a key arrow and a reading at the cursor", async () => {
    const page = await open("polar.nc", "var=u&view=globe&map=2/70/45&panel=overlays", {
      viewport: { width: 1400, height: 640 },
    });
    const pair = page.getByLabel("Pair of components");
    await expect
      .poll(() => pair.locator("option").allInnerTexts(), PATIENTLY)
      .toEqual(["None", "along and across", "u and v", "Another pair"]);
    await pair.selectOption("along,across");
    await expect
      .poll(() => keysIn(page.url()), PATIENTLY)
      .toMatchObject({ vectors: "along,across", vectorscale: "10" });
    expect(await page.getByRole("group", { name: "Key arrow" }).first().innerText()).toMatch(/10 m\/s\s+along, across/);
    await page.mouse.move(700, 320);
    // At 45° E the x of EPSG:3413 points south and its y east, so the wind blows towards 126.87°.
    await expect
      .poll(() => page.getByRole("group", { name: "Under the cursor" }).innerText(), PATIENTLY)
      .toContain("10 m/s from 307° (NW)");
  });

  test("as streaks move, stop when hidden, and are arrows for those who ask for less motion", async () => {
    const page = await open("global.nc", `vectors=u,v&vectorstyle=streaks&view=mercator&map=1/0/0&${ALONE}`);
    const copyStreaks = () =>
      page.$eval("raster-lens", (lens) => lens.shadowRoot.querySelector(".streaks").toDataURL());
    const isMoving = async () => {
      const before = await copyStreaks();
      await page.waitForTimeout(300);
      return before !== (await copyStreaks());
    };
    await expect.poll(isMoving, PATIENTLY).toBe(true);
    await page.$eval("raster-lens", (lens) => lens.style.setProperty("translate", "0 -5000px"));
    await expect.poll(isMoving, PATIENTLY).toBe(false);
    await page.$eval("raster-lens", (lens) => lens.style.removeProperty("translate"));
    await expect.poll(isMoving, PATIENTLY).toBe(true);
    await page.emulateMedia({ reducedMotion: "reduce" });
    await expect.poll(isMoving, PATIENTLY).toBe(false);
    expect(measureTurn(measureArrow(await findInk(page), 234, 162).degrees, 36.87)).toBeLessThan(1.5);
  });
});

test("what is unclear or cannot be drawn gets a notice, and leaves the map ready", async () => {
  const page = await open("polar.nc", "", { viewport: LARGE });
  for (const [file, keys, notice] of [
    ["polar.nc", "vectors=a,b", "does not say what a, b point along"],
    ["polar.nc", "vectors=u,w", 'There is no variable "w"'],
    ["polar.nc", "vectors=u", "does not name two variables"],
    ["turning.nc", "var=later&tidx=1&vectors=u,v", '"u" has no slice at 2020-01-03'],
    ["hills.nc", "contours=0.01", "more than 200 levels"],
    ["hills.nc", "contours=many", "contours=many is not understood"],
  ]) {
    await switchTo(page, file, keys);
    expect(await page.locator(".messages").innerText()).toContain(notice);
  }
});

import { join } from "node:path";
import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { writeCube } from "../support/made-data.js";
import { failure, LARGE, set, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));

const CUBE = "url=DATA/made/cube.zarr";

const PANELS = [
  "tidx=0&cmap=none",
  "panel=map",
  "panel=compare&vs.tidx=2",
  "panel=info",
  "panel=network",
  "panel=export",
  "panel=figure",
  "panel=overlays&contours=on",
  "panel=layers&l2.url=DATA/made/cube.zarr",
];
/** The keys of each analysis, and a selector for its result. */
const ANALYSES = [
  ["panel=calculate&expr=salt-heat&reduce=mean:depth", ":text('This view reads')"],
  ["panel=series&series.at=1,1,-5,2", ":text('10 K')"],
  ["panel=zones&zones.shape=0,0,5,0,5,5&zones.percentiles=on&zones.classes=on", "ul[aria-label='Class shares']"],
  ["panel=zones&zones.url=absent.geojson", ":text('no such file')"],
];

describe.each([
  ["light", LARGE],
  ["dark", { width: 390, height: 760 }],
])("axe finds no serious violation, and every card fits, %s at %j", (colorScheme, viewport) => {
  async function start() {
    const page = await viewer.open("", { colorScheme, viewport });
    await page.evaluate(axe.source);
    return page;
  }
  const go = (page, keys) => show(page, keys.replaceAll("DATA", viewer.data.url));

  async function check(page) {
    const edges = await page
      .locator(".card, .drawer")
      .evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().right));
    expect(Math.max(...edges)).toBeLessThanOrEqual(viewport.width);
    const { violations } = await page.evaluate(() => globalThis.axe.run());
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`))).toEqual([]);
  }

  test("on the start screen, and in the panels", async () => {
    const page = await start();
    await check(page);
    for (const keys of PANELS) {
      await go(page, `${CUBE}?key=1&${keys}`);
      await check(page);
    }
  });

  test("in the style controls, and in a catalog", async () => {
    const page = await start();
    await go(page, `${CUBE}&steps=4`);
    await page.locator(".variable").evaluate((card) => Object.assign(card, { open: true }).open);
    for (const [name, control] of [
      ["Colours", "Custom colours"],
      ["More options", "Gamma"],
    ]) {
      await page.getByRole("button", { name }).click();
      await page.getByLabel(control).first().waitFor();
      await check(page);
    }
    await go(page, "url=DATA/scenes/collection.json&catalog.where=id~*&panel=catalog");
    await page.getByRole("list", { name: "Scenes" }).waitFor();
    await check(page);
  });

  test("in the results of analyses, and in an error", async () => {
    const page = await start();
    for (const [keys, result] of ANALYSES) {
      await go(page, `${CUBE}&${keys}`);
      await page.locator(".drawer").locator(result).first().waitFor();
      await check(page);
    }
    await set(page, { tidx: 9 });
    await failure(page);
    await check(page);
  });
});

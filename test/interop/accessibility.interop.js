import { join } from "node:path";
import axe from "axe-core";
import { expect, test } from "vitest";
import { writeCube } from "../support/made-data.js";
import { failure, LARGE, set, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));

test.each([
  ["light", LARGE],
  ["dark", { width: 390, height: 760 }],
])("axe finds no serious violation, and every panel fits, %s at %j", async (colorScheme, viewport) => {
  const page = await viewer.open("", { colorScheme, viewport });
  await page.evaluate(axe.source);
  const violations = () =>
    page.evaluate(async () => {
      const found = (await globalThis.axe.run()).violations.filter(
        ({ impact }) => impact === "serious" || impact === "critical",
      );
      return found.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`));
    });
  expect(await violations()).toEqual([]);
  for (const keys of [
    "tidx=0&cmap=none",
    "panel=map",
    "panel=compare&vs.tidx=2",
    "panel=info",
    "panel=network",
    "panel=export",
  ]) {
    await show(page, `url=${viewer.data.url}/made/cube.zarr?key=1&${keys}`);
    const edges = await page
      .locator(".card")
      .evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().right));
    expect(Math.max(...edges)).toBeLessThanOrEqual(viewport.width);
    expect(await violations()).toEqual([]);
  }
  await show(page, `url=${viewer.data.url}/made/cube.zarr&steps=4`);
  await page.locator(".variable").evaluate((card) => Object.assign(card, { open: true }).open);
  for (const [name, control] of [
    ["Colours", "Custom colours"],
    ["More options", "Gamma"],
  ]) {
    await page.getByRole("button", { name }).click();
    await page.getByLabel(control).first().waitFor();
    expect(await violations()).toEqual([]);
  }
  await show(page, `url=${viewer.data.url}/scenes/collection.json&catalog.where=id~*&panel=catalog`);
  await page.getByRole("list", { name: "Scenes" }).waitFor();
  expect(await violations()).toEqual([]);
  const analysis = {
    "panel=calculate&expr=salt-heat&reduce=mean:depth": "This view reads",
    "panel=series&series.at=1,1,-5,2": "10 K",
    "panel=zones&zones.shape=0,0,5,0,5,5&zones.percentiles=on&zones.classes=on": "Class 10",
    "panel=zones&zones.url=absent.geojson": "answered 404",
  };
  for (const [keys, text] of Object.entries(analysis)) {
    await show(page, `url=${viewer.data.url}/made/cube.zarr&${keys}`);
    await page.locator(".drawer").getByText(text).first().waitFor();
    const { x, width } = await page.locator(".drawer").boundingBox();
    expect(x + width).toBeLessThanOrEqual(viewport.width);
    expect(await violations()).toEqual([]);
  }
  await set(page, { tidx: 9 });
  await failure(page);
  expect(await violations()).toEqual([]);
});

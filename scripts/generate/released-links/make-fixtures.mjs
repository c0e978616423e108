// Records the links that a released viewer copies, and what it draws for each, in test/fixtures/released-links.
// Usage: node scripts/generate/released-links/make-fixtures.mjs FOLDER, where FOLDER is dist/app of release 0.1.0.
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { PNG } from "pngjs";
import { launch } from "../../../test/support/launch.js";
import { serve } from "../../../test/support/server.js";
import { LINK_WINDOW, thinScreen } from "../../../test/support/thinned-screen.js";

const FOLDER = join(import.meta.dirname, "../../../test/fixtures/released-links");
const VIEWS = {
  landsat: "landsat-olinda.tif",
  relief: "global-relief.tif",
  winds: "monthly-winds.zarr",
  hillshade: "europe-relief.zarr&shade=12",
  ocean: "ocean-temperature.tif",
  swipe: "ocean-temperature.tif&vs.tidx=6",
  "swipe-of-sources": "monthly-winds.zarr&vs.url=samples/global-relief.tif",
  globe: "monthly-winds.zarr&view=globe",
  native: "europe-relief.zarr&view=native",
};

const [app, browser] = await Promise.all([serve({ "/": resolve(process.argv[2]) }), launch()]);
const context = await browser.newContext({ viewport: LINK_WINDOW, permissions: ["clipboard-read", "clipboard-write"] });

async function open(keys) {
  const page = await context.newPage();
  await page.goto(`${app.url}/#${keys}`);
  await page.waitForSelector("raster-lens[state=ready]");
  return page;
}

const links = {};
for (const [name, keys] of Object.entries(VIEWS)) {
  const page = await open(`url=samples/${keys}`);
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  links[name] = new URL(await page.evaluate(() => navigator.clipboard.readText())).hash.slice(1);
  const bare = await open(`${links[name]}&ui=none`);
  writeFileSync(join(FOLDER, `${name}.png`), PNG.sync.write(await thinScreen(bare)));
  await Promise.all([page.close(), bare.close()]);
}
writeFileSync(join(FOLDER, "links.json"), `${JSON.stringify(links, null, 2)}\n`);
await Promise.all([browser.close(), app.close()]);

// Builds examples/ outside the checkout, from the packed tarball and with each bundler, and looks at the pages.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { interpolateMagma } from "d3-scale-chromatic";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../support/fixtures.js";
import { serve } from "../support/server.js";
import { PATIENTLY, screen, useViewer } from "../support/viewer.js";
import { createProjectsFolder, INSTALL, pack, run, SLOW, serving } from "./packed.js";

const PAGES = ["maplibre", "leaflet", "openlayers", "deck", "react", "script-tag"];
const VIEWPORT = { width: 720, height: 480 };
const CENTRE = [VIEWPORT.width / 2, VIEWPORT.height / 2];
/** Every page is centred on 34.5° N, 39.5° W. These are gdallocationinfo's temperatures there. */
const [JANUARY, JULY] = [18.82, 24.72];

const viewer = useViewer();
const folder = createProjectsFolder();
const project = join(folder, "examples");

beforeAll(async () => {
  const filter = (path) => !/examples.(node_modules|public|dist)$/.test(path);
  cpSync(join(ROOT, "examples"), project, { recursive: true, filter });
  await run(project, `npm pkg set dependencies.rasterlens=file:${await pack(join(folder, "built"))}`);
  await run(project, INSTALL);
}, SLOW);

/** Waits until the centre has d3's magma for a temperature, to within two of its 256 steps. */
async function expectColour(page, celsius) {
  const wanted = Array.from(interpolateMagma(celsius / 30).matchAll(/\w\w/g), ([hex]) => Number.parseInt(hex, 16));
  const measureError = async () =>
    Math.max(...(await screen(page)).at(...CENTRE).map((level, channel) => Math.abs(level - wanted[channel])));
  await expect.poll(measureError, { ...PATIENTLY, interval: 300 }).toBeLessThanOrEqual(4);
}

async function checkPage(site, name) {
  const page = await viewer.visit(`${site}${name}/`, { viewport: VIEWPORT });
  await expectColour(page, JANUARY);
  await page.getByRole("slider").first().fill("6");
  await expectColour(page, JULY);
  await page.mouse.click(...CENTRE);
  await page.getByText(`${JULY}`).first().waitFor();
}

describe.each(["vite", "webpack", "esbuild"])("built with %s", (bundler) => {
  let host;
  beforeAll(async () => {
    await run(project, `npm run build:${bundler}`);
    host = await serve({ "/": join(project, "dist", bundler) });
  }, SLOW);
  afterAll(() => host?.close());

  test.each(PAGES)("%s draws January and July, and reads a value", (name) => checkPage(`${host.url}/`, name));
});

test("Vite's development server, which `npm start` runs, shows every page", { timeout: SLOW }, async () => {
  await run(project, "node copy-files.js");
  await serving(project, "vite", ["--host", "127.0.0.1"], async (url) => {
    for (const name of PAGES) await checkPage(url, name);
  });
});

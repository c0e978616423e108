// Makes the manual's pictures in docs/images: npm run build && node scripts/generate/make-doc-pictures.mjs
// It follows the steps of the tutorial and the how-to pages in a real browser, so it fails if a control that they name
// has gone. It uses only the bundled samples, on loopback.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { launch } from "../../test/support/launch.js";
import { serve } from "../../test/support/server.js";

const FOLDER = "docs/images";
const VIEWPORT = { width: 1100, height: 660 };

const [host, browser] = await Promise.all([serve({ "/": "dist/app" }), launch()]);
const page = await browser.newPage({ viewport: VIEWPORT, permissions: ["clipboard-read", "clipboard-write"] });
const devTools = await page.context().newCDPSession(page);

const click = (name) => page.getByRole("button", { name, exact: true }).click();
const readClipboard = () => page.evaluate(() => navigator.clipboard.readText());
const waitForMap = () => page.waitForSelector("raster-lens[state=ready]");
const waitForChart = () => page.getByRole("button", { name: "Save CSV", disabled: false }).waitFor();

async function fill(label, text) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
  await waitForMap();
}

async function openLink(fragment) {
  await page.goto("about:blank");
  await page.goto(`${host.url}/#${fragment}`);
  await waitForMap();
}

/** Saves the page as WebP, which is a fraction of the size of a PNG. Playwright's own screenshots cannot be WebP. */
async function savePicture(name, clip) {
  // This lets the controls' transitions end.
  await page.waitForTimeout(700);
  const { data } = await devTools.send("Page.captureScreenshot", {
    format: "webp",
    quality: 80,
    clip: clip && { ...clip, scale: 1 },
  });
  writeFileSync(`${FOLDER}/${name}.webp`, data, "base64");
}

async function followTutorial() {
  await page.goto(host.url);
  await savePicture("tutorial-start");
  await page.getByRole("link", { name: "Ocean temperature" }).click();
  await waitForMap();
  await page.mouse.move(480, 330);
  await savePicture("tutorial-open");

  await page.getByRole("button", { name: "Colours" }).click();
  await page.getByRole("radio", { name: "RdBu", exact: true }).check();
  await page.getByRole("button", { name: "Colours" }).click();
  await page.getByLabel("Flip").check();
  await fill("minimum", "0");
  await fill("maximum", "30");
  await savePicture("tutorial-style");

  for (let month = 1; month < 8; month++) await click("Next slice");
  await waitForMap();
  await savePicture("tutorial-time");

  await click("Series and profiles");
  await fill("Add a point", "41, -41");
  await fill("Add a point", "-41, -21");
  await waitForChart();
  await savePicture("tutorial-chart");
  await page.getByLabel("Along", { exact: true }).selectOption("depth");
  await waitForChart();
  await click("Close");

  await click("Copy link");
  console.log(await readClipboard());
  await click("Embed");
  const embedCode = await readClipboard();
  console.log(embedCode);
  const html = `<!doctype html><meta charset="utf-8" /><h1>The ocean in August</h1>${embedCode}`;
  await page.route("**/my-map.html", (route) => route.fulfill({ contentType: "text/html", body: html }));
  await page.goto(`${host.url}/my-map.html`);
  await waitForMap();
  await savePicture("tutorial-embed", { x: 0, y: 0, width: VIEWPORT.width, height: 580 });
}

async function compareSlices() {
  await openLink("url=samples/ocean-temperature.tif&cmap=magma&range=0,30&map=1.3/20/-25");
  await click("Compare");
  await click("With another slice of this source");
  await page.getByRole("region", { name: "Compare" }).getByLabel("month", { exact: true }).fill("6");
  await waitForMap();
  await savePicture("compare");
}

async function drawZone() {
  await openLink("url=samples/monthly-winds.zarr&map=1.8/42/-28");
  await click("Calculate");
  await page.getByLabel("Expression", { exact: true }).fill("hypot(eastward_wind, northward_wind)");
  await click("Apply");
  await page.getByRole("button", { name: "Show the stored data", exact: true }).waitFor();
  await click("Zonal statistics");
  await click("Draw a shape");
  for (const [count, [x, y]] of [
    [440, 370],
    [610, 370],
    [610, 190],
    [470, 190],
  ].entries()) {
    await page.mouse.click(x, y);
    await page.getByText(`${count + 1} so far`).waitFor();
  }
  await page.mouse.click(470, 190);
  await waitForChart();
  await savePicture("zones");
}

async function makeFigures() {
  await openLink("url=samples/ocean-temperature.tif&panel=transect&transect.line=-30,-60,-25,10,-40,55");
  await waitForChart();
  await savePicture("transect");

  await openLink("url=samples/monthly-winds.zarr&graticule=on&panel=figure&figure.dpi=150");
  const [download] = await Promise.all([page.waitForEvent("download"), click("Save the figure")]);
  const source = `data:image/png;base64,${readFileSync(await download.path(), "base64")}`;
  await page.goto("about:blank");
  await page.setContent(`<img src="${source}" style="max-height: 600px" />`);
  await savePicture("figure", await page.locator("img").boundingBox());
}

async function showViewer() {
  // At this width, the whole world fits between the card and the toolbar.
  await page.setViewportSize({ width: 1360, height: 680 });
  await openLink("url=samples/ocean-temperature.tif&tidx=6&graticule=on");
  await page.mouse.move(640, 300);
  await savePicture("viewer");
  await page.setViewportSize(VIEWPORT);
}

mkdirSync(FOLDER, { recursive: true });
try {
  for (const takePictures of [showViewer, followTutorial, compareSlices, drawZone, makeFigures]) await takePictures();
} finally {
  await Promise.all([browser.close(), host.close()]);
}

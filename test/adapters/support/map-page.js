// A page with somebody else's map on it, for the tests of the layers. Its functions work with Playwright's pages, which
// are Chromium's, and with Puppeteer's, which are Firefox's.
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { requireSystem } from "../../../scripts/system-packages.mjs";
import { casesIn, FIXTURES, ROOT, scratchFolder } from "../../support/fixtures.js";
import { launch } from "../../support/launch.js";
import { serve } from "../../support/server.js";
import { SMALL } from "../../support/viewer.js";

/** With these props, a pixel's grey is its cell's value. */
export const GREY = { cmap: "gray", range: [0, 255] };

/** PROJ's pictures of rasters in Web Mercator, for `misplaced`. `zoom` is MapLibre's, which is Leaflet's less 1. */
export const MERCATOR_VIEWS = casesIn("views")
  .filter(({ view }) => !view)
  .map((view) => {
    const [zoom, lat, lon] = view.map.split("/").map(Number);
    return { ...view, zoom, lat, lon };
  });

// The ground is tinted, so that it is never taken for a grey. `liveWorkers` holds the names of our running workers.
const HTML = `<!doctype html><link rel="icon" href="data:,"><link rel="stylesheet" href="page.css">
<body style="margin: 0; background: #036"><div id="map" style="position: relative; height: 100vh; background: #036"></div>
<script>
  const workers = new Map();
  globalThis.liveWorkers = () => [...workers.values()].filter((name) => /reader|decoder/.test(name)).sort();
  globalThis.Worker = class extends Worker {
    constructor(url, options) { super(url, options); workers.set(this, options?.name); }
    terminate() { workers.delete(this); super.terminate(); }
  };
  globalThis.crashReader = () =>
    [...workers].find(([, name]) => /reader/.test(name))[0].dispatchEvent(new ErrorEvent("error"));
</script>
<script type="module" src="page.js"></script>`;

/** Bundles a page's script against the built package, and returns the paths of all the modules that went into it. */
async function bundle(script, outDir, aliases) {
  writeFileSync(join(outDir, "index.html"), HTML);
  writeFileSync(join(outDir, "page.css"), "");
  const { output } = await build({
    configFile: false,
    root: ROOT,
    publicDir: false,
    logLevel: "error",
    base: "./",
    resolve: { alias: [...aliases, { find: /^rasterlens\/(\w+)$/, replacement: join(ROOT, "dist/lib/$1.js") }] },
    build: {
      outDir,
      emptyOutDir: false,
      minify: false,
      cssCodeSplit: false,
      reportCompressedSize: false,
      rolldownOptions: { input: script, output: { entryFileNames: "page.js", assetFileNames: "page[extname]" } },
    },
  });
  return output.flatMap(({ moduleIds = [] }) => moduleIds);
}

async function startChromium() {
  const browser = await launch();
  return {
    newPage: (deviceScaleFactor) => browser.newPage({ viewport: SMALL, deviceScaleFactor }),
    close: () => browser.close(),
  };
}

/** Debian's Firefox has WebGL2 only on a display. */
async function startFirefox() {
  requireSystem(
    "firefox-esr --version && which Xvfb && dpkg -s libgl1-mesa-dri libegl1 libgl1",
    "firefox-esr xvfb libgl1-mesa-dri libegl1 libgl1",
  );
  const display = spawn("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x900x24"]);
  const DISPLAY = `:${String((await once(display.stdout, "data"))[0]).trim()}`;
  const browser = await (await import("puppeteer-core")).launch({
    browser: "firefox",
    executablePath: String(execSync("which firefox-esr")).trim(),
    headless: false,
    env: { ...process.env, DISPLAY, HOME: firefoxHome },
    // No name resolves to anything but loopback.
    extraPrefsFirefox: {
      "webgl.force-enabled": true,
      "network.dns.forceResolve": "127.0.0.1",
      "network.proxy.type": 0,
    },
    defaultViewport: SMALL,
  });
  return { newPage: () => browser.newPage(), close: () => browser.close().finally(() => display.kill()) };
}

const firefoxHome = scratchFolder();

/**
 * Serves a page whose script is the file `script`, for the tests of one file. The script may import `rasterlens/NAME`,
 * and draws in `#map`. `site.data` serves the fixtures, and under /made/ whatever the tests write to `site.made`.
 * `mounts` adds folders to the page's own host. A test fails if its page throws.
 */
export function useMapPage(script, { isFirefox = false, mounts = {}, aliases = [] } = {}) {
  const [site, folder, pages, faults] = [{ made: scratchFolder() }, scratchFolder(), [], []];
  let browser;
  beforeAll(async () => {
    [site.modules, site.host, site.data, browser] = await Promise.all([
      bundle(script, folder, aliases),
      serve({ ...mounts, "/": folder }),
      serve({ "/made/": site.made, "/samples/": join(ROOT, "public/samples"), "/": FIXTURES }),
      isFirefox ? startFirefox() : startChromium(),
    ]);
  }, 120_000);
  afterEach(async () => {
    await Promise.all(pages.splice(0).map((page) => page.close()));
    Object.assign(site.data, { log: [], intercept: undefined });
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), site.host?.close(), site.data?.close()]));

  /** Opens the page, once its script has run. Only Chromium takes a pixel ratio. */
  site.open = async (pixelRatio = 1) => {
    const page = await browser.newPage(pixelRatio);
    pages.push(page);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /GL_INVALID|INVALID_(OPERATION|VALUE|ENUM)/.test(message.text()) && faults.push(message.text()),
    );
    await page.goto(`${site.host.url}/`);
    return page;
  };
  return site;
}

// One cold visit to a page in a browser of its own, and what it cost.
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { PNG } from "pngjs";
import { launch } from "../../test/support/launch.js";
import { trafficOf } from "./link.mjs";

export const SCREEN = { width: 1024, height: 768 };
/** The machine counts as at rest after a spell with no more than this share of its time at work. */
const [SPELL_MS, MOST_BUSY, MOST_SPELLS] = [400, 0.1, 15];
const PATIENCE_MS = 40_000;

/** Runs in the page before its own code. A page calls `drawn()` when its picture is complete. */
function instrument() {
  const contexts = new Set();
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (...args) {
    const context = getContext.apply(this, args);
    if (context?.readPixels) contexts.add(context);
    return context;
  };
  window.usesWebGl = () => contexts.size > 0;
  const tasks = [];
  new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: "longtask", buffered: true });
  window.longTasksBefore = (time) =>
    tasks.reduce((sum, { startTime, duration }) => sum + Math.max(0, Math.min(duration, time - startTime)), 0);
  window.nextDrawn = () =>
    new Promise((resolve) => {
      window.drawn = () => {
        window.drawn = () => {};
        const told = performance.now();
        // Reading a pixel waits until the drawing that has been ordered is done.
        for (const gl of contexts) gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
        resolve({ told, ms: performance.now() });
      };
    });
  window.firstDrawn = window.nextDrawn();
  addEventListener("ready", () => window.drawn(), true);
  window.goTo = (tidx) => document.querySelector("raster-lens").setAttribute("tidx", tidx);
  window.stretch = (range) => document.querySelector("raster-lens").setAttribute("range", range);
}

/** Waits for the browser's own processes to finish starting. */
async function atRest() {
  const busyMs = () => cpus().reduce((sum, { times }) => sum + times.user + times.sys, 0) / cpus().length;
  for (let spell = 0; spell < MOST_SPELLS; spell++) {
    const before = busyMs();
    await sleep(SPELL_MS);
    if (busyMs() - before <= MOST_BUSY * SPELL_MS) return;
  }
}

/** Opens `url`, waits for the complete first view, and gives the result of `use`. */
export async function visit(link, url, use) {
  const browser = await launch();
  const timer = setTimeout(() => browser.close(), PATIENCE_MS);
  try {
    const page = await browser.newPage({ viewport: SCREEN });
    page.on("pageerror", (error) => console.error(`${url.split("#")[0]}: ${error.message}`));
    await page.addInitScript(instrument);
    await atRest();
    await link.take();
    await page.goto(url, { waitUntil: "commit" });
    const { told, ms, origin } = await page.evaluate(async () => ({
      ...(await window.firstDrawn),
      origin: performance.timeOrigin,
    }));
    clearTimeout(timer);
    const log = (await link.take()).filter(({ asked }) => asked < origin + told);
    const grey = await greyOf(page);
    const code = log.filter(({ host, path }) => host !== "data" && /\.(m?js|wasm)$/.test(path));
    const first = {
      ms,
      longTasksMs: await page.evaluate((time) => window.longTasksBefore(time), told),
      ...trafficOf(log.filter(({ host }) => host === "data")),
      codeBytes: trafficOf(code).bytes,
    };
    const usesWebGl = await page.evaluate(() => window.usesWebGl());
    return await use({ browser, page, first, grey, log, origin, usesWebGl, codeFiles: code.map(({ path }) => path) });
  } finally {
    clearTimeout(timer);
    await browser.close();
  }
}

/** Calls a function in the page, and gives the time until the picture is complete again. */
export function timeChange(page, change, argument) {
  return page.evaluate(`(async () => {
    const [drawn, start] = [window.nextDrawn(), performance.now()];
    (${change})(${JSON.stringify(argument)});
    return (await drawn).ms - start;
  })()`);
}

/** The screen, on black. */
export async function greyOf(page) {
  const style = "html { background: #000 !important; --raster-lens-ground: #000 }";
  const { data } = PNG.sync.read(await page.screenshot({ style }));
  return Uint8Array.from({ length: data.length / 4 }, (_, pixel) => data[4 * pixel]);
}

// Draws the start screen's pictures of the samples with the viewer itself: npm run build && node
// scripts/generate/make-thumbnails.mjs
import { launch } from "../../test/support/launch.js";
import { serve } from "../../test/support/server.js";

const cameras = {
  "global-relief": "&view=globe&map=0.1/20/80",
  "ocean-temperature": "&view=globe&map=0.1/10/-50",
  "monthly-winds": "&map=0/0/-30",
  "ocean-salinity": "&view=globe&map=0.1/15/-35",
  "gfs-forecast": "&view=globe&map=0.1/45/-100",
};
const [host, browser] = await Promise.all([serve({ "/": "dist/app" }), launch()]);
const start = await browser.newPage();
await start.goto(host.url);
for (const [link, picture] of await start.$$eval(".samples a", (links) =>
  links.map((a) => [a.href, a.firstChild.getAttribute("src")]),
)) {
  const page = await browser.newPage({ viewport: { width: 300, height: 200 }, colorScheme: "dark" });
  await page.goto(`${link}&ui=none${cameras[/([\w-]+)\.jpg/.exec(picture)[1]] ?? ""}`);
  await page.waitForSelector("raster-lens[state=ready]");
  await page.screenshot({ path: `public/${picture}`, quality: 85 });
}
await Promise.all([browser.close(), host.close()]);

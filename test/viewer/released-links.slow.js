import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { LINK_WINDOW, thinScreen } from "../support/thinned-screen.js";
import { useViewer } from "../support/viewer.js";

const viewer = useViewer();
const read = (name) => readFileSync(join(FIXTURES, "released-links", name));
/** Browsers smooth the coastlines a little differently, so this many of the 1,000 pixels may differ. */
const MAX_CHANGED_PIXELS = 10;

// The links are as release 0.1.0 copied them, and the pictures are what it drew for them.
test.each(Object.entries(JSON.parse(read("links.json"))))("a released link keeps its look: %s", async (name, link) => {
  const { data } = await thinScreen(await viewer.open(`${link}&ui=none`, { viewport: LINK_WINDOW }));
  const released = PNG.sync.read(read(`${name}.png`)).data;
  const changed = new Set(
    Array.from(released.keys()).flatMap((at) => (Math.abs(data[at] - released[at]) > 3 ? at >> 2 : [])),
  );
  expect(changed.size).toBeLessThanOrEqual(MAX_CHANGED_PIXELS);
});

import { join } from "node:path";
import { expect, test } from "vitest";
import { BLOSC, bloscChunk, plainChunk, writeLevels } from "../support/made-levels.js";
import { AS_GREY, greys, LARGE, PATIENTLY, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const variables = { plain: [null, plainChunk], blosc: [BLOSC, bloscChunk] };
writeLevels(join(viewer.made, "levels.zarr"), variables);

test.each(Object.keys(variables))("one level of a %s chunk is drawn from a tenth of its bytes", async (name) => {
  const keys = `url=DATA/made/levels.zarr&var=${name}&tidx=0&sel.level=20&budget=1&${AS_GREY}`;
  const page = await viewer.open(keys, { viewport: LARGE });
  expect(await greys(page)).toEqual([100, 100]);
  const requests = viewer.data.requestsFor(`/${name}/0.`);
  const bytes = requests.reduce((total, request) => total + request.bytes, 0);
  expect(bytes).toBeLessThan(variables[name][1].length / 10);

  await page.mouse.move(LARGE.width / 2 + 1, LARGE.height / 2 - 1);
  await expect.poll(() => page.locator(".readout").innerText(), PATIENTLY).toMatch(/^100\.\d/);
  expect(viewer.data.requestsFor(`/${name}/0.`)).toHaveLength(requests.length);
});

import { expect, test } from "vitest";
import { unpackFixture } from "../../support/cf-fixtures.js";
import { LARGE, useViewer } from "../../support/viewer.js";

const viewer = useViewer();
for (const name of ["forecasts", "wrf", "rectilinear.zarr"]) unpackFixture(name, viewer.made);

test.each([
  ["forecasts/steps.zarr&tidx=2", /2024-03-02 18:00/],
  ["forecasts/timedelta-v3.zarr&tidx=1", /valid 2024-03-01 12:00/],
  ["wrf/references.parq&var=T2&tidx=3", /2019-07-01 18:00/],
  ["rectilinear.zarr&var=chunks&tidx=4", /^e\b/],
])("%s is drawn, and its slice is labelled", async (link, label) => {
  const page = await viewer.open(`url=DATA/made/${link}&basemap=none`, { viewport: LARGE });
  expect(await page.locator(".when").innerText()).toMatch(label);
});

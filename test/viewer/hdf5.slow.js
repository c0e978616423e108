import { expect, test } from "vitest";
import { greyOf, LARGE, ready, screen, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();

test("a NetCDF-4 file draws, and its slider shows dates from a coordinate in chunks of one", async () => {
  // The map is centred on the cell at 2° E, 10° N, whose values in make-fixtures.py are 6, 36 and 66.
  const keys = "var=short&cmap=gray&range=0,255&basemap=none&map=6/10/2";
  const page = await viewer.open(`url=DATA/hdf5/records.nc&${keys}`, { viewport: LARGE });
  const describeView = async () => [
    await page.locator(".when strong").innerText(),
    greyOf((await screen(page)).at(LARGE.width / 2, LARGE.height / 2)),
  ];
  expect(await describeView()).toEqual(["2020-02-27", 6]);
  await set(page, { tidx: 2 });
  await ready(page);
  expect(await describeView()).toEqual(["2020-02-29", 66]);
  expect(viewer.data.requestsFor("records.nc")).toHaveLength(1);
});

import { expect, test } from "vitest";
import { failure, greys, LARGE, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const readTimeBar = (page) => page.getByRole("region", { name: "Slices" }).innerText();

test("the steps of a forecast are drawn under their valid times", async () => {
  // The cells of the second step hold 601 to 620, and those on either side of 15° E, 52° N hold 612 and 613.
  const style = "cmap=gray&range=512,767&basemap=none&map=4/52/15";
  const page = await viewer.open(`url=DATA/grib/forecast.grib2&var=t2m&tidx=1&${style}`, { viewport: LARGE });
  expect(await readTimeBar(page)).toContain("2024-03-01 15:00 UTC");
  expect(await greys(page)).toEqual([100, 101]);
});

test("a cube of runs and steps shows the run and the valid time", async () => {
  const page = await viewer.open("url=DATA/grib/ensemble.grib1&tidx=1&sel.step=1", { viewport: LARGE });
  expect(await readTimeBar(page)).toMatch(/2024-03-02 06:00 UTC\s+valid 2024-03-02 12:00 UTC/);
});

test("a file opens on its first variable that can be drawn, and another says why it cannot", async () => {
  const page = await viewer.open("url=DATA/grib/mixed.grib", { viewport: LARGE });
  expect(await page.getByLabel("Variable").inputValue()).toBe("u10");
  const refused = await failure(await viewer.start("url=DATA/grib/mixed.grib&var=vo"));
  expect(refused).toMatchObject({ code: "unsupported", text: expect.stringContaining("spectral") });
});

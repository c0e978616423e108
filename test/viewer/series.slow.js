import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { steps } from "../support/made-data.js";
import { dayLabel, writeDays } from "../support/made-series.js";
import { AS_GREY, failure, greys, keysIn, LARGE, PATIENTLY, ready, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
// Twenty files of three days each, ten days apart from 11 January 2000. A cell's grey is the number of its day.
for (const start of steps(20, 10, 10)) {
  writeDays(viewer.made, `whole/part${start / 10}.zarr`, steps(3, start, 1));
  if (start !== 60) writeDays(viewer.made, `gapped/part${start / 10}.zarr`, steps(3, start, 1));
}
const openedFiles = () => new Set(viewer.data.log.flatMap(({ path }) => /part\d+/.exec(path) ?? []));
const shownDate = (page) => page.locator(".when strong").innerText();

test("a pattern in the URL box shows its first slice from three files, and then slides, plays and is shared", async () => {
  const page = await viewer.open("", { viewport: LARGE });
  const pattern = `${viewer.data.url}/made/whole/part{1..20}.zarr`;
  await page.locator("input[inputmode=url]").fill(pattern);
  await page.keyboard.press("Enter");
  await page.getByText("1 of 60").waitFor();
  await set(page, { cmap: "gray", range: "0,255", basemap: "none" });
  expect([await greys(await ready(page)), await shownDate(page)]).toEqual([[10, 10], "2000-01-11"]);
  expect([...openedFiles()].sort()).toEqual(["part1", "part2", "part20"]);

  await set(page, { tidx: "31" });
  await ready(page);
  await page.getByRole("slider", { name: "Time" }).press("ArrowRight");
  expect([await greys(await ready(page)), await shownDate(page)]).toEqual([[112, 112], "2000-04-22"]);
  expect(openedFiles().size).toBeLessThan(8);
  await expect.poll(() => keysIn(page.url())).toMatchObject({ url: pattern, tidx: "32" });
  const shared = await ready(await viewer.visit(page.url(), { viewport: LARGE }));
  expect([await greys(shared), await shownDate(shared)]).toEqual([[112, 112], "2000-04-22"]);

  await set(shared, { tidx: "52", loop: "off", speed: "16" });
  await (await ready(shared)).getByRole("button", { name: "Play" }).click();
  await expect.poll(() => shared.getAttribute("raster-lens", "tidx"), PATIENTLY).toBe("59");
  expect([await greys(await ready(shared)), await shownDate(shared)]).toEqual([[202, 202], "2000-07-21"]);
});

test("a missing file is named, and trying again leaves it out", async () => {
  const page = await viewer.start(`url=DATA/made/gapped/part{1..20}.zarr&tidx=15&${AS_GREY}`, { viewport: LARGE });
  expect(await failure(page)).toEqual({ code: "not-found", text: expect.stringMatching(/part6\.zarr is missing/) });
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByText("16 of 57").waitFor();
  expect([await greys(await ready(page)), await shownDate(page)]).toEqual([[70, 70], "2000-03-11"]);
  await page.getByText("leaves out part6.zarr").waitFor();
});

test("a chart that meets a missing file names it, and trying again charts the others", async () => {
  const page = await viewer.open(`url=DATA/made/gapped/part{1..20}.zarr&panel=series&map=4/0/0`, { viewport: LARGE });
  await page.getByText(/Click the map/).waitFor();
  await page.mouse.click(LARGE.width / 2 - 20, LARGE.height / 2 - 20);
  await page.getByText("part6.zarr is missing").waitFor();
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByText("1 of 57").waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Save CSV" }).click(),
  ]);
  const rows = readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n")
    .slice(1);
  const days = steps(20, 10, 10).flatMap((start) => (start === 60 ? [] : steps(3, start, 1)));
  expect(rows).toEqual(days.map((day) => expect.stringContaining(`${dayLabel(day)},${day}`)));
});

test("dropped files are one series, in order of date", async () => {
  const page = await viewer.open("", { viewport: LARGE });
  const names = ["rain_20220301.tif", "rain_20220227.tif", "rain_20220228.tif"];
  await page.evaluate(
    (files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [...names.map((name) => [name, [...readFileSync(join(FIXTURES, "series", name))]]), ["rain_20220227.tfw", [49]]],
  );
  await page.getByText("1 of 3").waitFor();
  expect(await shownDate(await ready(page))).toBe("2022-02-27");
  await set(page, { tidx: "2" });
  expect(await shownDate(await ready(page))).toBe("2022-03-01");
});

import { expect, test } from "vitest";
import { AS_GREY, greyOf, SMALL, screen, useViewer } from "../support/viewer.js";

const viewer = useViewer();

test("a VRT is drawn from its sources' overviews", async () => {
  const { at } = await screen(await viewer.open(`url=DATA/rasters/pyramids.vrt&${AS_GREY}&ui=none`));
  expect([-40, 40].map((offset) => greyOf(at(SMALL.width / 2 + offset, SMALL.height / 2)))).toEqual([20, 21]);
});

test.each(["one-tile.jp2", "jxl-lossy.tif", "jxl-floats.tif", "rpc-tag.tif"])(
  "%s is drawn by the decoder workers",
  async (name) => {
    const { at } = await screen(await viewer.open(`url=DATA/rasters/${name}&basemap=none&ui=none`));
    expect(at(SMALL.width / 2, SMALL.height / 2)).not.toEqual(at(0, 0));
  },
);

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportVariable, open } from "../../dist/lib/index.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";
import { LARGE, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const SIDE = 2048;

/** Writes a VRT of one TIFF of 4 MB, and returns the keys that open it with a budget of 3 MB. */
async function writeVrt(name, pyramid) {
  const zarr = join(viewer.made, `${name}.zarr`);
  writeZarr(zarr, {
    v: { dims: ["lat", "lon"], shape: [SIDE, SIDE], dtype: "|u1", chunkAt: () => new Uint8Array(SIDE ** 2).fill(7) },
    lat: coordinate("lat", steps(SIDE, 9.995, -0.01)),
    lon: coordinate("lon", steps(SIDE, 0.005, 0.01)),
  });
  await exportVariable(await (await open(zarr)).variable(), join(viewer.made, `${name}.tif`), { pyramid });
  const source = `<SimpleSource><SourceFilename relativeToVRT="1">${name}.tif</SourceFilename></SimpleSource>`;
  writeFileSync(
    join(viewer.made, `${name}.vrt`),
    `<VRTDataset rasterXSize="${SIDE}" rasterYSize="${SIDE}">
      <SRS>EPSG:4326</SRS><GeoTransform>0, 0.01, 0, 10, 0, -0.01</GeoTransform>
      <VRTRasterBand dataType="Byte" band="1">${source}</VRTRasterBand>
    </VRTDataset>`,
  );
  return `url=DATA/made/${name}.vrt&budget=3&range=0,10`;
}

test("the sources of a VRT count towards the budget in full, unless they have overviews", async () => {
  // Data that is over the budget opens zoomed in, with an offer to load it all.
  const countOffers = async (keys) =>
    (await viewer.open(keys, { viewport: LARGE })).getByRole("button", { name: /^Load/ }).count();
  expect(await countOffers(await writeVrt("plain", false))).toBe(1);
  expect(await countOffers(await writeVrt("pyramid", true))).toBe(0);
});

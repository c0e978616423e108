import { join } from "node:path";
import { expect, test } from "vitest";
import { open, series } from "../../dist/lib/index.js";
import { FIXTURES } from "../support/fixtures.js";
import { AS_GREY, greyOf, SMALL, screen, show, useViewer } from "../support/viewer.js";

// A pixel's grey is the number of its cell. It is compared with what the library gives at the pixel's place, which
// test/grid holds to healpy and PROJ.

const viewer = useViewer();
const DEGREES = 180 / Math.PI;

/** Each takes the view's centre and a pixel's offset from it, in radians of the equator, and gives the pixel's place. */
const UNPROJECT = {
  mercator: (lon, lat, x, y) => ({
    lon: lon + x * DEGREES,
    lat: Math.atan(Math.sinh(Math.asinh(Math.tan(lat / DEGREES)) + y)) * DEGREES,
  }),
  globe(lon, lat, x, y) {
    const [sine, cosine, z] = [Math.sin(lat / DEGREES), Math.cos(lat / DEGREES), Math.sqrt(1 - x * x - y * y)];
    return {
      lon: lon + Math.atan2(x, z * cosine - y * sine) * DEGREES,
      lat: Math.asin(z * sine + y * cosine) * DEGREES,
    };
  },
  // The longer side of the data, which here is the whole equator, spans half of the native square.
  native: (_lon, _lat, x, y) => ({ lon: 2 * x * DEGREES, lat: 2 * y * DEGREES }),
};

const VIEWS = [
  ["healpix-nested.zarr", "mercator", 1, 40, 180],
  ["icon.nc", "globe", 2, 80, 170],
  ["reduced-cfgrib.nc", "globe", 2, -80, 0],
  ["mpas.nc", "native", 2, 0, 0],
  ["ugrid-nodes.nc", "mercator", 4, 63, 180],
  ["centres-scattered.nc", "mercator", 4, 48, 10],
];

test("each pixel shows the cell under it, across the antimeridian and the poles, in every view", async () => {
  const page = await viewer.open("ui=none");
  for (const [path, view, zoom, lat, lon] of VIEWS) {
    const url = `${viewer.data.url}/unstructured/${path}`;
    await show(page, `url=${url}&${AS_GREY}&ui=none&view=${view}&map=${zoom}/${lat}/${lon}`);
    const { at } = await screen(page);
    const pixels = [];
    for (let y = 5; y < SMALL.height - 5; y += 11) for (let x = 5; x < SMALL.width - 5; x += 11) pixels.push([x, y]);
    const radians = (2 * Math.PI) / (512 * 2 ** zoom);
    const places = pixels.map(([x, y]) =>
      UNPROJECT[view](lon, lat, (x + 0.5 - SMALL.width / 2) * radians, (SMALL.height / 2 - y - 0.5) * radians),
    );
    const variable = await (await open(join(FIXTURES, "unstructured", path))).variable();
    const { rows } = await series(variable, places, { selection: { time: 0 } });
    const isShownNear = ([x, y], grey) =>
      [-1, 0, 1].some((down) => [-1, 0, 1].some((across) => greyOf(at(x + across, y + down)) === grey));
    expect(new Set(rows.map(({ value }) => value)).size).toBeGreaterThan(20);
    expect([path, pixels.filter((pixel, index) => !isShownNear(pixel, rows[index].value || 0))]).toEqual([path, []]);
  }
});

test("only the chunks under the view are fetched", async () => {
  // This is the middle of the first base pixel, which is the first third of the first chunk.
  await viewer.open("url=DATA/unstructured/healpix-nested.zarr&map=5/42/45&ui=none");
  const chunks = viewer.data.log.map(({ path }) => /\/v\/0\.(\d)/.exec(path)?.[1]).filter(Boolean);
  expect(chunks).toEqual(["0"]);
});

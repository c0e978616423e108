// Leaflet and OpenLayers colour tiles on the CPU. Here the viewer, which colours them with a shader, is the reference.
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/fixtures.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";
import { screen, show } from "../support/viewer.js";
import { LEAFLET_PAGE } from "./support/host-views.js";
import { useMapPage } from "./support/map-page.js";

const site = useMapPage(LEAFLET_PAGE, { mounts: { "/app/": join(ROOT, "dist/app") } });

const STYLES = [
  ["made/ramp.zarr", { cmap: "magma", range: [-20, 60] }],
  ["made/ramp.zarr", { cmap: "viridis_r", range: [60, -20], gamma: 0.4 }],
  ["made/ramp.zarr", { cmap: "turbo", range: [0.5, 80], scale: "log" }],
  ["made/ramp.zarr", { cmap: "viridis", steps: [-10, 0.1, 5, 20.3, 70] }],
  ["made/ramp.zarr", { cmap: "ff0000,0000ff", range: [-30, 90], steps: 7, smooth: "on" }],
  ["made/ramp.zarr", { variable: "kinds" }],
  ["made/ramp.zarr", { bands: ["ramp", "gaps", "kinds"], range: [-30, 90, 0, 50, 0, 40], gamma: 2 }],
  ["samples/global-relief.tif", {}],
  ["views/hills.tif", { cmap: "viridis", range: [-60, 60], shade: 2 }],
  ["tiffs/quarters-palette.tif", {}],
  ["tiffs/quarters-rgba.tif", {}],
  ["tiffs/lerc-alpha.tif", {}],
];

function writeRamp() {
  const variable = (toValue, attributes) => ({
    dims: ["lat", "lon"],
    shape: [30, 40],
    dtype: "<f4",
    attributes,
    chunkAt: () => Float32Array.from({ length: 1200 }, (_, cell) => toValue(cell)),
  });
  writeZarr(join(site.made, "ramp.zarr"), {
    ramp: variable((cell) => (cell % 97 === 0 ? Number.NaN : (cell - 300) / 10)),
    gaps: variable((cell) => (cell % 7 === 0 ? Number.NaN : cell % 50)),
    kinds: variable((cell) => cell % 37, { flag_values: [1, 2, 30], flag_meanings: "one two thirty" }),
    lat: coordinate("lat", steps(30, 14.5, -1)),
    lon: coordinate("lon", steps(40, -19.5, 1)),
  });
}

/** Fits the map to the data, and returns the viewer's camera for the same view. */
async function showInLeaflet(props) {
  createMap({ zoomSnap: 1, zoomAnimation: false, maxZoom: 24 });
  const ready = () => new Promise((onReady, onError) => layer.setProps({ onReady, onError }));
  globalThis.layer = new RasterLensLayer(props).addTo(map);
  const [west, south, east, north] = (await ready()).bounds;
  // An automatic stretch comes from the first view, so the layer is added again.
  layer.remove();
  map.fitBounds(new L.LatLngBounds([Math.max(south, -80), west], [Math.min(north, 80), east]), { animate: false });
  globalThis.layer = new RasterLensLayer(props).addTo(map);
  await ready();
  const { lat, lng } = map.containerPointToLatLng([240, 180]);
  return `${map.getZoom() - 1}/${lat}/${lng}`;
}

test("every kind of style has the colours that the viewer gives it", async () => {
  writeRamp();
  const [leaflet, viewer] = [await site.open(), await site.open()];
  await viewer.goto(`${site.host.url}/app/#basemap=none&ui=none`);
  const ground = (await screen(await show(viewer, "basemap=none&ui=none"))).at(0, 0);
  await leaflet.$eval("#map", ({ style }, ground) => style.setProperty("background", `rgb(${ground})`), ground);
  for (const [path, props] of STYLES) {
    const src = `${site.data.url}/${path}`;
    const variable = path.endsWith(".zarr") && !props.bands ? { variable: "ramp" } : {};
    const map = await leaflet.evaluate(showInLeaflet, { src, ...variable, ...props });
    const keys = String(new URLSearchParams({ url: src, map, ...variable, ...props })).replace("variable=", "var=");
    const [ours, theirs] = [await screen(leaflet), await screen(await show(viewer, `${keys}&basemap=none&ui=none`))];
    const isSame = (a, b) => a.every((channel, at) => Math.abs(channel - b[at]) <= 2);
    let [drawn, different] = [0, 0];
    for (let y = 0; y < 360; y += 3) {
      for (let x = 0; x < 480; x += 3) {
        if (!isSame(theirs.at(x, y), ground)) drawn++;
        if (!isSame(theirs.at(x, y), ours.at(x, y))) different++;
      }
    }
    expect.soft([keys, drawn > 1000, different]).toEqual([keys, true, 0]);
  }
}, 120_000);

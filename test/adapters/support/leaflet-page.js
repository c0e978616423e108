// The page of the Leaflet tests. It puts what they need in `globalThis`.
import "leaflet/dist/leaflet.css";
import L from "leaflet";
import "proj4leaflet";
import { RasterLensLayer } from "rasterlens/leaflet";

const container = document.getElementById("map");

/** Replaces the page's map. */
function createMap(options) {
  if (globalThis.map instanceof L.Map) globalThis.map.remove();
  const plain = { zoomControl: false, attributionControl: false, zoomSnap: 0, center: [0, 0], zoom: 4 };
  globalThis.map = new L.Map(container, { ...plain, ...options });
}

/** Replaces the map with one that has a view of test/fixtures/host-projections. */
function setView({ code, definition, centre, resolution }) {
  const builtIn = L.CRS[code.replace(":", "")];
  const crs =
    builtIn ?? new L.Proj.CRS(code, definition, { origin: centre, resolutions: [resolution, resolution / 2] });
  const unitsAtZoom0 = code === "EPSG:4326" ? 180 / 256 : (2 * Math.PI * 6378137) / 256;
  const zoom = builtIn ? Math.log2(unitsAtZoom0 / resolution) : 0;
  createMap({ crs, center: crs.unproject(new L.Point(...centre)), zoom });
}

/** Adds a layer to the map as `globalThis.layer`, and resolves when it has loaded. */
function addLayer(props) {
  globalThis.layer = new RasterLensLayer(props).addTo(globalThis.map);
  return loaded();
}

function loaded() {
  return new Promise((done, fail) =>
    globalThis.layer.once("load", () => done()).once("error", ({ error }) => fail(error)),
  );
}

createMap();
Object.assign(globalThis, { L, createMap, setView, addLayer, loaded, RasterLensLayer });

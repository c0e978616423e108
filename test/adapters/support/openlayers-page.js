// The page of the OpenLayers tests. It puts what they need in `globalThis`.
import "ol/ol.css";
import Attribution from "ol/control/Attribution.js";
import Feature from "ol/Feature.js";
import { fromExtent } from "ol/geom/Polygon.js";
import Group from "ol/layer/Group.js";
import Layer from "ol/layer/Layer.js";
import VectorLayer from "ol/layer/Vector.js";
import OlMap from "ol/Map.js";
import { register } from "ol/proj/proj4.js";
import { addCommon, addProjection, clearAllProjections, fromLonLat, get, Projection, useGeographic } from "ol/proj.js";
import VectorSource from "ol/source/Vector.js";
import View from "ol/View.js";
import proj4 from "proj4";
import { RasterLensLayer } from "rasterlens/openlayers";

const map = new OlMap({ target: "map", controls: [], view: new View({ center: [0, 0], zoom: 4 }) });

/** Gives the map a view of test/fixtures/host-projections. A page would define its projection in the same way. */
function setView({ code, definition, centre, resolution, rotation }) {
  clearAllProjections();
  addCommon();
  if (definition) {
    // Only these two are registered, since each pair of codes takes time.
    const defs = Object.assign((name) => proj4.defs(name), { "EPSG:4326": "WGS84", [code]: definition });
    proj4.defs(code, definition);
    register(Object.assign((from, to) => proj4(from, to), { defs }));
  } else if (!get(code)) addProjection(new Projection({ code, units: "m" }));
  const limits = {
    multiWorld: true,
    constrainRotation: false,
    minResolution: resolution / 1e3,
    maxResolution: resolution * 1e3,
  };
  map.setView(new View({ projection: code, center: centre, resolution, rotation, ...limits }));
}

/** Resolves when the map has drawn all that its layers have. */
function complete() {
  map.render();
  return new Promise((done) => map.once("rendercomplete", () => done()));
}

/** Adds a layer to the map as `globalThis.layer`, and resolves when the map is complete. */
function addLayer(props) {
  globalThis.layer = new RasterLensLayer(props);
  map.addLayer(globalThis.layer);
  return complete();
}

/** Returns a layer that covers the map in one colour. */
function createSheet(color, options) {
  const features = [new Feature(fromExtent([-2e7, -2e7, 2e7, 2e7]))];
  return new VectorLayer({ source: new VectorSource({ features }), style: { "fill-color": color }, ...options });
}

Object.assign(globalThis, { map, setView, addLayer, complete, createSheet, RasterLensLayer });
globalThis.ol = { Attribution, Group, Layer, Projection, View, fromLonLat, useGeographic };

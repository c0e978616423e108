import "leaflet/dist/leaflet.css";
import { map } from "leaflet";
import { container, lat, lon, zoom } from "./task.js";

container.style.background = "none";

/** Leaflet's world is 256 pixels wide at zoom 0, and ours is 512. */
export const createMap = () =>
  map(container, {
    center: [lat, lon],
    zoom: zoom + 1,
    zoomSnap: 0,
    zoomControl: false,
    attributionControl: false,
    fadeAnimation: false,
  });

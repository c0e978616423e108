// The parts of the page's own Leaflet that the layer uses. Versions 1.9 and 2 both have them.

export { DomUtil, LatLngBounds, Layer, Util } from "leaflet";

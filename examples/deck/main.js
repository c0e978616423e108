import { Deck } from "@deck.gl/core";
import { RasterLensLayer } from "rasterlens/deck";
import { onMonthChange, showLegend, showValue } from "../shared/card.js";
import { RELIEF, TEMPERATURE } from "../shared/data.js";

let layer;

const deck = new Deck({
  parent: document.querySelector("#map"),
  initialViewState: { longitude: -39.5, latitude: 34.5, zoom: 1 },
  controller: true,
  onHover: ({ coordinate }) => coordinate && showValue(layer, coordinate),
});

// In deck.gl, a new layer with the same id takes over from the old one.
function showMonth(tidx) {
  layer = new RasterLensLayer({ id: "temperature", ...TEMPERATURE, tidx, onReady: () => showLegend(layer) });
  deck.setProps({ layers: [new RasterLensLayer({ id: "relief", ...RELIEF }), layer] });
}

showMonth(0);
onMonthChange(showMonth);

// A deck.gl map, by itself or over a MapLibre map.
import { _GlobeView, Deck, MapView } from "@deck.gl/core";
import { MapLibreOverlay } from "@deck.gl/maplibre";
import { RasterLensLayer } from "rasterlens/deck";
import "./maplibre.js";
import { watchLayer } from "./watch-layer.js";

const { callbacks, next } = watchLayer();

function createDeck(viewState, { isGlobe, ...props } = {}) {
  const views = isGlobe ? new _GlobeView() : new MapView({ repeat: true });
  const deviceProps = { webgl: { antialias: false } };
  globalThis.deck = new Deck({ parent: document.getElementById("map"), views, viewState, deviceProps, ...props });
}

function createOverlay(interleaved) {
  globalThis.deck = new MapLibreOverlay({ interleaved, deviceProps: { webgl: { antialias: false } } });
  globalThis.map.addControl(globalThis.deck);
}

/** Gives the deck one layer, as `deckLayer`, and resolves with what its `onReady` or `onError` is given, once drawn. */
async function showDeckLayer(props, deckProps) {
  const layer = new RasterLensLayer({ id: "data", ...props, ...callbacks });
  globalThis.deckLayer = layer;
  const result = await next(() => globalThis.deck.setProps({ ...deckProps, layers: [layer] }));
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  return result;
}

Object.assign(globalThis, { createDeck, createOverlay, showDeckLayer });

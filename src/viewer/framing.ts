import type { VariableInfo } from "../reader/drawable.js";
import { type Camera, clampCamera, fitCamera, type Size } from "../render/camera.js";
import { formatCamera, parseCamera, type ViewState } from "./view-state.js";

const WHOLE_EARTH = { west: -180, south: -90, east: 180, north: 90 };
const BARE_MARGIN: Size = { width: 8, height: 8 };
/** Keeps the data clear of the bars at the top and the bottom. */
const BAR_MARGIN: Size = { width: 24, height: 84 };
/** And of the side panel, where that starts open. */
const PANEL_MARGIN: Size = { ...BAR_MARGIN, width: 300 };
/** Narrower than this, the side panel starts folded so that the map can be seen. */
export const ROOMY_PIXELS = 640;

/** Where the camera is: where the view says, or else fitted to the data. */
export class Framing {
  #exact: { text: string; camera: Camera } | undefined;

  /** The text for a camera that the user has moved. Its digits are kept, as rounding would jolt a gesture. */
  textFor(camera: Camera): string {
    this.#exact = { text: formatCamera({ ...camera, lon: camera.lon - 360 * Math.round(camera.lon / 360) }), camera };
    return this.#exact.text;
  }

  cameraFor(view: ViewState, info: VariableInfo | undefined, size: Size): { camera: Camera; notices: string[] } {
    const given = view.map === this.#exact?.text ? this.#exact?.camera : parseCamera(view.map ?? "");
    if (given) return { camera: clampCamera(given), notices: [] };
    const margin = size.width >= ROOMY_PIXELS ? PANEL_MARGIN : BAR_MARGIN;
    const fitted = fitCamera(info?.footprint ?? WHOLE_EARTH, size, view.ui === "none" ? BARE_MARGIN : margin);
    return {
      // Through its text, so that a link to this view draws the very same pixels.
      camera: parseCamera(formatCamera(fitted)) ?? fitted,
      notices:
        view.map === undefined ? [] : [`map=${view.map} is not zoom/lat/lon, so the view is fitted to the data.`],
    };
  }
}

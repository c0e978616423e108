import { getErrorMessage, RasterLensError } from "../../model/error.js";
import { BUILT_IN_COLOR_MAPS, type ColorMap } from "../../render/color/color-maps.js";
import { getLoadedValue, LoadCache } from "../../render/load-cache.js";

const MAX_LOADS = 16;

/** Loads the colour maps and the code that a layer's style needs, and that most first views do not. */
export class StyleLoader {
  /** Whether anything that was asked for since this was last cleared has yet to arrive. */
  isLoading = false;
  readonly #loads: LoadCache<unknown>;

  constructor(onChange: () => void) {
    this.#loads = new LoadCache(MAX_LOADS, onChange);
  }

  /** Returns the colour map of a name or a list of colours. It is null if there is none, and undefined while it loads. */
  requestColorMap(text: string): ColorMap | null | undefined {
    const load = async (): Promise<ColorMap | null> =>
      (await (await import("../../render/color/find-color-map.js")).findColorMap(text)) ?? null;
    return BUILT_IN_COLOR_MAPS.find(({ name }) => name === text) ?? this.#request(`cmap ${text}`, load);
  }

  requestUnits(): typeof import("./units.js") | undefined {
    return this.#request("units", () => import("./units.js"));
  }

  requestClassBreaks(): typeof import("../../render/color/class-breaks.js") | undefined {
    return this.#request("steps", () => import("../../render/color/class-breaks.js"));
  }

  #request<T>(key: string, start: () => Promise<T>): T | undefined {
    const load = this.#loads.get(key, start);
    if (load.state === "failed") {
      const reason = getErrorMessage(load.error);
      throw new RasterLensError("network", `The code for this style could not be loaded (${reason}). Reload the page.`);
    }
    this.isLoading ||= load.state === "loading";
    return getLoadedValue(load) as T | undefined;
  }
}

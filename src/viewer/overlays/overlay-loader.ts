import { getErrorMessage } from "../../model/error.js";
import { LoadCache } from "../../render/load-cache.js";
import type { MapLayer } from "../layers/map-layer.js";
import type { MapOverlays, OverlayHost } from "./map-overlays.js";

/** A session, as far as the loader uses it. */
interface OverlaySession extends OverlayHost {
  readonly canvases: { addDataCanvas(canvas: HTMLCanvasElement): void };
}

/** Loads the code of contours and vectors when a layer first asks for them. Only this file is part of the first view. */
export class OverlayLoader {
  /** It is undefined until a layer has had contours or vectors. */
  loaded: MapOverlays | undefined;
  /** Adds notices, loads and paints the overlays of some layers, and returns whether they are all there. */
  readonly update: (drawnLayers: readonly MapLayer[], notices: string[]) => boolean;
  readonly #code: LoadCache<typeof import("./map-overlays.js")>;

  constructor(session: OverlaySession, onChange: () => void, isStill: boolean) {
    this.#code = new LoadCache(1, onChange);
    this.update = (drawnLayers, notices) => {
      if (!this.loaded && drawnLayers.some(({ view }) => view.contours ?? view.vectors)) {
        const code = this.#code.get("", () => import("./map-overlays.js"));
        if (code.state === "failed") notices.push(`Contours and vectors did not load: ${getErrorMessage(code.error)}`);
        if (code.state !== "done") return code.state === "failed";
        this.loaded = new code.value.MapOverlays(session, onChange, isStill);
        for (const canvas of this.loaded.canvases) session.canvases.addDataCanvas(canvas);
      }
      return this.loaded?.update(drawnLayers, notices) ?? true;
    };
  }

  /** Forgets what has failed, and what a dead worker will never answer. */
  retry(): void {
    this.#code.clear();
    this.loaded?.clear();
  }
}

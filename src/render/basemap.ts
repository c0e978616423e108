import { type Camera, rectangleInView, type Size } from "./camera.js";
import { type Detail, loadOutlines, type Outlines, type Shape } from "./outlines.js";

const FINE_FROM_ZOOM = 3;
/** The outlines are a kilometre or more out. Closer in than this, they would make well-placed data look wrong. */
const FADE_ZOOMS = [7.5, 9];
/** A point nearer than this many pixels to the one before adds nothing that can be seen. */
const SHORTEST_STEP = 1;

/** Some shapes as one path in CSS pixels, with a copy for each turn of the world in view. */
function pathOf(shapes: readonly Shape[], camera: Camera, size: Size): Path2D {
  const view = rectangleInView(camera, size);
  const scale = size.width / (view.right - view.left);
  const path = new Path2D();
  for (const { lines, left, top, right, bottom } of shapes) {
    if (top > view.bottom || bottom < view.top) continue;
    for (let turn = Math.ceil(view.left - right); turn <= view.right - left; turn++) {
      for (const line of lines) {
        for (let i = 0, lastX = 0, lastY = 0; i < line.length; i++) {
          const x = (line[i][0] + turn - view.left) * scale;
          const y = (line[i][1] - view.top) * scale;
          if (i === 0) path.moveTo(x, y);
          else if (i === line.length - 1 || Math.abs(x - lastX) + Math.abs(y - lastY) > SHORTEST_STEP)
            path.lineTo(x, y);
          else continue;
          lastX = x;
          lastY = y;
        }
      }
    }
  }
  return path;
}

/** A canvas's context, cleared, that draws in CSS pixels. */
function cleared(canvas: HTMLCanvasElement, { width, height }: Size): CanvasRenderingContext2D | null {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  // This option keeps the canvas off the GPU, where long antialiased paths are slow.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context?.scale(canvas.width / width, canvas.height / height);
  return context;
}

/**
 * Land under the data, and coastlines and borders over it, each on a 2-D canvas. They are painted only when the
 * camera moves, and need no shaders: deck.gl's line and polygon layers take seconds to start without a GPU.
 */
export class Basemap {
  readonly #under = Object.assign(document.createElement("canvas"), { className: "land", hidden: true });
  readonly #over = Object.assign(document.createElement("canvas"), { className: "outlines", hidden: true });
  readonly #onChange: () => void;
  readonly #outlines = new Map<Detail, Outlines | "loading" | "failed">();
  #painted: { outlines: Outlines; view: string } | undefined;

  constructor(beside: HTMLElement, onChange: () => void) {
    beside.after(this.#under, this.#over);
    this.#onChange = onChange;
  }

  get hasFailed(): boolean {
    return [...this.#outlines.values()].includes("failed");
  }

  /** Starts to load the outlines for a zoom, and says whether there is nothing more to wait for. */
  prepare(zoom: number): boolean {
    if (zoom >= FADE_ZOOMS[1]) return true;
    const detail = detailAt(zoom);
    if (!this.#outlines.has(detail)) {
      this.#outlines.set(detail, "loading");
      loadOutlines(detail)
        .catch(() => "failed" as const)
        .then((outlines) => this.#outlines.set(detail, outlines))
        .then(this.#onChange);
    }
    return this.#outlines.get(detail) !== "loading";
  }

  /** With no camera, there is no base map. */
  paint(camera: Camera | undefined, size: Size): void {
    const zoom = camera?.zoom ?? Infinity;
    const opacity = Math.min(1, (FADE_ZOOMS[1] - zoom) / (FADE_ZOOMS[1] - FADE_ZOOMS[0]));
    const outlines = [this.#outlines.get(detailAt(zoom)), ...this.#outlines.values()].find(
      (found) => typeof found === "object",
    );
    this.#under.hidden = this.#over.hidden = !outlines || opacity <= 0;
    if (!camera || !outlines || opacity <= 0) return;
    const view = JSON.stringify([camera, size, devicePixelRatio]);
    if (this.#painted?.outlines === outlines && this.#painted.view === view) return;
    this.#painted = { outlines, view };

    const [under, over] = [cleared(this.#under, size), cleared(this.#over, size)];
    if (!under || !over) return;
    under.globalAlpha = over.globalAlpha = opacity;
    under.fillStyle = "rgb(140 140 135 / 27%)";
    under.fill(pathOf(outlines.land, camera, size), "evenodd");
    const [coasts, borders] = [outlines.coasts, outlines.borders].map((shapes) => pathOf(shapes, camera, size));
    const stroke = (path: Path2D, lineWidth: number, strokeStyle: string): void =>
      Object.assign(over, { lineWidth, strokeStyle, lineJoin: "bevel" }).stroke(path);
    // A dark line on a pale halo shows on any colour map, and in either theme.
    stroke(coasts, 2.2, "rgb(255 255 255 / 27%)");
    stroke(borders, 1.8, "rgb(255 255 255 / 20%)");
    stroke(borders, 0.7, "rgb(30 34 40 / 55%)");
    stroke(coasts, 0.9, "rgb(20 24 30 / 82%)");
  }
}

function detailAt(zoom: number): Detail {
  return zoom >= FINE_FROM_ZOOM ? "fine" : "coarse";
}

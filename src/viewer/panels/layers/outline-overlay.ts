import type { OutlineSet } from "../../../analysis/zonal/geometry/outlines.js";
import { getPixelRatio } from "../../../render/viewport/camera.js";
import { getMapPointsKey } from "../../input/map-points.js";
import { isShown } from "../../layers/stack/stack-entry.js";
import type { CanvasOverlay } from "../../session/map-canvases.js";
import type { Session } from "../../session/session.js";
import { type MapShape, traceShape } from "../../session/shape-overlay.js";
import { readKey } from "../../state/view-state.js";

const LINE_PIXELS = 1.5;
const DOT_RADIUS_PIXELS = 3;
/** A pale edge on each side keeps a dark line visible over dark data. */
const HALO = { strokeStyle: "rgb(255 255 255 / 55%)", lineWidth: LINE_PIXELS + 2 };

/** Draws the GeoJSON layers of a map, on a canvas over its rasters. */
class OutlineOverlay implements CanvasOverlay {
  readonly canvas = Object.assign(document.createElement("canvas"), { hidden: true });
  isSettled = true;
  readonly #session: Session;
  readonly #onChange: () => void;
  /** A shape is projected once for as long as it is the same object. */
  readonly #shapes = new WeakMap<OutlineSet, MapShape>();
  /** All that decided the last painting, as values for `===`. */
  #painted: unknown[] = [];

  constructor(session: Session, onChange: () => void) {
    this.#onChange = onChange;
    this.#session = session;
  }

  update(): void {
    const { canvas } = this;
    const { layers, viewport } = this.#session;
    const { surface, camera, size } = viewport;
    const entries = layers.base.info?.isOnEarth === false ? [] : (layers.stack?.entries.filter(isShown) ?? []);
    const drawn = entries.flatMap(({ outlines: { shapes }, ownKeys }) =>
      shapes ? { shapes, color: `#${readKey(ownKeys, "stroke")}`, opacity: readKey(ownKeys, "opacity") } : [],
    );
    const pixelRatio = getPixelRatio(size);
    const place = JSON.stringify([surface, camera, size, pixelRatio, getMapPointsKey(this.#session)]);
    const inputs = [place, ...drawn.flatMap(Object.values)];
    const isSame = inputs.length === this.#painted.length && inputs.every((input, at) => input === this.#painted[at]);
    if (isSame && this.isSettled) return;
    [this.#painted, this.isSettled] = [inputs, true];
    canvas.hidden = drawn.length === 0 || size.width * size.height === 0;
    if (canvas.hidden) return;
    [canvas.width, canvas.height] = [size.width, size.height].map((side) => Math.round(side * pixelRatio));
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    context.scale(pixelRatio, pixelRatio);
    for (const { shapes, color, opacity } of drawn) {
      const path = this.#trace(shapes, color);
      this.isSettled &&= path !== undefined;
      if (!path) continue;
      Object.assign(context, { globalAlpha: opacity, lineJoin: "round", lineCap: "round", ...HALO }).stroke(path.lines);
      context.stroke(path.dots);
      Object.assign(context, { strokeStyle: color, fillStyle: color, lineWidth: LINE_PIXELS }).stroke(path.lines);
      context.fill(path.dots);
    }
  }

  /** Returns a layer's lines and dots in CSS pixels, or undefined while the worker is projecting them. */
  #trace(outlines: OutlineSet, color: string): { lines: Path2D; dots: Path2D } | undefined {
    const session = this.#session;
    const shape = this.#shapes.get(outlines) ?? { ...outlines, color };
    this.#shapes.set(outlines, shape);
    const traced = traceShape(session, shape, this.#onChange);
    if (!traced) return undefined;
    const { path: lines, dots: points } = traced;
    const dots = new Path2D();
    for (const [x, y] of points) {
      dots.moveTo(x + DOT_RADIUS_PIXELS, y);
      dots.arc(x, y, DOT_RADIUS_PIXELS, 0, 2 * Math.PI);
    }
    return { lines, dots };
  }
}

const withOverlay = new WeakSet<Session>();

/** Gives a map the canvas for its GeoJSON layers, unless it has one. `onChange` makes the map update. */
export function addOutlineOverlay(session: Session, onChange: () => void): void {
  if (!withOverlay.has(session)) session.canvases.addOverlay(new OutlineOverlay(session, onChange));
  withOverlay.add(session);
}

import { RasterLensError } from "../../model/error.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { TilePlacement } from "../../render/raster/quad-uniforms.js";
import { TilePainter } from "../../render/raster/tile-painter.js";
import { getTileRectangle, intersectRectangles } from "../../render/viewport/tiling.js";
import type { Tile } from "../../worker/tiles/tile.js";
import { type PerspectiveCamera, projectFlat } from "../perspective/perspective-camera.js";
import { closeSeams } from "../perspective/seams.js";
import { GlobeMesh } from "./globe-mesh.js";

/** It has no tiles. Painting it compiles the usual shader while the first bytes travel. */
const USUAL_DRAWING: RasterDrawing = {
  quads: [],
  coloring: {
    mode: "scale",
    ranges: [],
    isLog: false,
    table: new Uint8Array(4),
    firstValue: 0,
    opacity: 1,
    isShaded: false,
  },
};

/** Paints drawings in MapLibre's own context. */
export class MapPainter {
  readonly #gl: WebGL2RenderingContext;
  readonly #painter: TilePainter;
  #mesh: GlobeMesh | undefined;

  /** It throws a `no-webgl` error for the WebGL 1 context that MapLibre falls back on before version 6. */
  constructor(gl: WebGLRenderingContext | WebGL2RenderingContext) {
    if (!("texStorage2D" in gl)) throw new RasterLensError("no-webgl", "RasterLensLayer needs a map that uses WebGL2.");
    this.#gl = gl;
    this.#painter = new TilePainter(gl);
  }

  /** Paints on the screen, in some copies of the world. */
  paintInView(drawing: RasterDrawing | undefined, camera: PerspectiveCamera, copies: readonly number[]): void {
    const shown = drawing ?? USUAL_DRAWING;
    if (camera.globe) this.#mesh ??= new GlobeMesh(this.#gl);
    const placement: TilePlacement = (camera.globe && this.#mesh?.place(camera, shown)) ?? {
      copies: copies.map((copy) => (x, y) => projectFlat(camera.flatMatrix, x + copy, y)),
    };
    this.#paint(closeSeams(shown), placement);
  }

  /** Does the same in the texture that MapLibre drapes over one tile of its terrain. */
  paintOnTerrain(drawing: RasterDrawing, target: Pick<Tile, "z" | "x" | "y">): void {
    const area = getTileRectangle({ ...target, surface: "mercator", size: 0 });
    const scale = 2 * 2 ** target.z;
    // A quad outside the tile is left with no area, and not dropped, so that its texture stays on the GPU for the next.
    const quads = drawing.quads.map(({ source, rectangle }) => ({
      source,
      rectangle: intersectRectangles(rectangle, area) ?? { left: -1, top: 0, right: -1, bottom: 0 },
    }));
    const project = (x: number, y: number): number[] => [(x - area.left) * scale - 1, 1 - (y - area.top) * scale, 0, 1];
    this.#paint({ ...drawing, quads }, { copies: [project] });
  }

  dispose(): void {
    this.#painter.dispose();
    this.#mesh?.dispose();
  }

  #paint(drawing: RasterDrawing, placement: TilePlacement): void {
    const gl = this.#gl;
    const drawings = drawing.quads.length > 0 ? [drawing] : [];
    this.#painter.compile([drawing], placement);
    // MapLibre has cleared the screen, so a frame that went on without a new shader would make the layer blink.
    this.#painter.prepare(drawings, placement, true);
    // After a custom layer, MapLibre sets again all the state that it uses. Other custom layers may not do so for this.
    const uniformBuffer = gl.getIndexedParameter(gl.UNIFORM_BUFFER_BINDING, 0);
    this.#painter.paint(drawings, placement);
    gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, uniformBuffer);
  }
}

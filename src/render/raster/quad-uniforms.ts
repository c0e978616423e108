import { cubeFaceToVector } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { Rectangle } from "../../worker/tiles/tile.js";
import { GlobeViewport } from "../viewport/globe-viewport.js";
import type { MapViewport } from "../viewport/map-viewport.js";
import { getTileRectangle } from "../viewport/tiling.js";
import type { RasterDrawing } from "./map-frame.js";
import { type RasterUniforms, toColoringUniforms } from "./raster-shader.js";
import type { TileQuad } from "./tile-set.js";

/** Where the tiles of a surface go on the screen. */
export interface TilePlacement {
  /** The globe's radius in clip space, along x and y. A flat surface has none. */
  readonly globeRadius?: Point;
  /**
   * One function for each copy of the world. It takes a point of a rectangle of the surface to the four numbers of clip
   * space, or for the globe to a point of its cube in view space. This is done in doubles, because the GPU's 32-bit
   * floats cannot place a pixel at a high zoom.
   */
  readonly copies: readonly ((x: number, y: number, rectangle: Rectangle) => readonly number[])[];
  /** For a curved surface that the usual vertex shader does not know, another one, and the call that draws a quad. */
  readonly mesh?: { readonly vertexShader: string; draw(quad: TileQuad): void };
}

/** One call of the shaders: a tile, and the uniforms that draw it or a part of it. */
export interface QuadUniforms extends TileQuad {
  readonly uniforms: RasterUniforms;
}

/** Returns the placement of tiles in one of the viewer's own viewports. */
export function placeInViewport(viewport: MapViewport): TilePlacement {
  const { size, surface, rectangle: inView } = viewport;
  if (viewport instanceof GlobeViewport) {
    // The whole part of x is the cube's face. It is taken from the left edge, as the right edge may be the next face's.
    const project = (x: number, y: number, { left }: Rectangle): number[] => [
      ...viewport.toViewSpace(cubeFaceToVector(Math.floor(left), x - Math.floor(left), y)),
      1,
    ];
    return {
      globeRadius: [(2 * viewport.radius) / size.width, (2 * viewport.radius) / size.height],
      copies: [project],
    };
  }
  const { left, top, right, bottom } = inView as Rectangle;
  const [first, last] = surface === "mercator" ? [Math.floor(left), Math.floor(right)] : [0, 0];
  return {
    copies: Array.from({ length: last - first + 1 }, (_, copy) => (x, y) => [
      (2 * (x + first + copy - left)) / (right - left) - 1,
      1 - (2 * (y - top)) / (bottom - top),
      0,
      1,
    ]),
  };
}

/** Returns whether four corners in clip space are all off the left of the screen, or all off its right. */
function isBesideScreen(corners: readonly number[]): boolean {
  return [1, -1].some((sign) => [0, 4, 8, 12].every((x) => sign * corners[x] > corners[x + 3]));
}

/** Returns a quad's left, top, right and bottom as fractions of its tile. */
function getTextureBounds({ source: { tile }, rectangle }: TileQuad): number[] {
  const { left, top } = getTileRectangle(tile);
  return [rectangle.left - left, rectangle.top - top, rectangle.right - left, rectangle.bottom - top].map(
    (distance) => distance * 2 ** tile.z,
  );
}

/** Lists the calls of the shaders that put a drawing on the screen, in their order. */
export function listQuadUniforms(drawing: RasterDrawing, { globeRadius, copies }: TilePlacement): QuadUniforms[] {
  const shared = {
    ...toColoringUniforms(drawing.coloring),
    swipe: drawing.swipeRange ?? [0, 1],
    radius: globeRadius ?? [0, 0],
  };
  return copies.flatMap((project) =>
    drawing.quads.flatMap((quad) => {
      const { source, rectangle } = quad;
      const { left, top, right, bottom } = rectangle;
      const corners = [top, bottom].flatMap((y) => [left, right].flatMap((x) => project(x, y, rectangle)));
      // Most tiles are in view in only one copy of the world.
      if (!globeRadius && isBesideScreen(corners)) return [];
      return { ...quad, uniforms: { ...shared, corners, bounds: getTextureBounds(quad), size: source.tile.size } };
    }),
  );
}

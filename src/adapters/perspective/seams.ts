// Where a tile meets two finer ones, or a polar cap meets Web Mercator, the GPU rounds their edges differently, and a
// pixel here and there falls between them. Opaque tiles are made to overlap a little. Translucent ones are not, because
// the overlap would show as a darker line.

import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { Tile } from "../../worker/tiles/tile.js";

const OVERLAP_PIXELS = 0.25;

/** Returns how far a tile of a drawing is to be drawn past its edges, as a fraction of its surface's square. */
export function measureOverlap({ coloring }: RasterDrawing, { z, size }: Tile): number {
  const isOpaque = coloring.opacity === 1 && coloring.opaqueValue === undefined;
  return isOpaque ? OVERLAP_PIXELS / (size * 2 ** z) : 0;
}

/** Returns a drawing whose quads overlap, if they are of several zoom levels. */
export function closeSeams(drawing: RasterDrawing): RasterDrawing {
  const { quads } = drawing;
  if (quads.every(({ source }) => source.tile.z === quads[0].source.tile.z)) return drawing;
  const widened = quads.map(({ source, rectangle: { left, top, right, bottom } }) => {
    const by = measureOverlap(drawing, source.tile);
    return { source, rectangle: { left: left - by, top: top - by, right: right + by, bottom: bottom + by } };
  });
  return { ...drawing, quads: widened };
}

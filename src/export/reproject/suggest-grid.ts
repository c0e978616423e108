// The grid that gdalwarp chooses when it is given no extent and no resolution (GDALSuggestedWarpOutput2).
import type { Box, Point } from "../../model/grid.js";
import { enclosePoints, findSourceExtent, isUnprojecting, listFractions } from "./source-extent.js";
import type { WarpTransformer } from "./transformer.js";

/** The fractions of a cell by which a far edge is drawn in, in turn, until some of it is on the Earth. */
const EDGE_RETREATS = [0, 0.001, 0.01, 0.1, 1];

/** A north-up grid. */
export interface OutputLayout {
  /** The top left corner. */
  readonly origin: Point;
  /** The width and the height of a cell, which are both positive. */
  readonly cell: Point;
  /** The number of columns and of rows. */
  readonly size: Point;
}

/** Returns the box that a grid covers. */
export function getLayoutBox({ origin: [left, top], cell, size }: OutputLayout): Box {
  return [left, top - size[1] * cell[1], left + size[0] * cell[0], top];
}

/** Returns the grid that starts at a box's top left corner, and has the whole number of cells that best fills it. */
export function fillBoxWithCells([left, bottom, right, top]: Box, cell: Point): OutputLayout {
  const count = (length: number, side: number): number => Math.max(1, Math.round(length / side));
  return { origin: [left, top], cell, size: [count(right - left, cell[0]), count(top - bottom, cell[1])] };
}

/** Returns the grid that divides a box exactly into some columns and rows. */
export function divideBox([left, bottom, right, top]: Box, size: Point): OutputLayout {
  return { origin: [left, top], cell: [(right - left) / size[0], (top - bottom) / size[1]], size };
}

/** Returns the side of the square cells of which as many span the source's diagonal as span it in the source. */
function computeCellSide({ pixelToOutput, size }: WarpTransformer, [left, bottom, right, top]: Box): number {
  const [first, last] = [pixelToOutput([0, 0]), pixelToOutput(size)];
  const diagonal = first && last ? [last[0] - first[0], last[1] - first[1]] : [0, 0];
  return Math.hypot(...(diagonal.includes(0) ? [right - left, top - bottom] : diagonal)) / Math.hypot(...size);
}

/** Shrinks the cells along one axis if the right or the bottom edge would be wholly off the Earth or across a seam. */
function retreatFarEdge(transformer: WarpTransformer, layout: OutputLayout, axis: 0 | 1): OutputLayout {
  const { origin, cell, size } = layout;
  const tries = EDGE_RETREATS.map((retreat): Point => {
    const side = cell[axis] * (1 - retreat / size[axis]);
    return axis === 0 ? [side, cell[1]] : [cell[0], side];
  });
  const hasEdgeInPlace = ([width, height]: Point): boolean =>
    listFractions(20).some((along) => {
      const [across, down] = axis === 0 ? [1, along] : [along, 1];
      const point: Point = [origin[0] + across * size[0] * width, origin[1] - down * size[1] * height];
      const pixel = transformer.outputToPixel(point);
      const back = pixel && transformer.pixelToOutput(pixel);
      return back !== null && Math.abs(back[0] - point[0]) <= width && Math.abs(back[1] - point[1]) <= height;
    });
  return { ...layout, cell: tries.find(hasEdgeInPlace) ?? cell };
}

/** Returns the grid that holds all of a source, in cells of about the source's own size. */
export function suggestLayout(transformer: WarpTransformer): OutputLayout {
  const { keepsCrs, isAxisAligned, pixelToOutput, sourceCrs, size } = transformer;
  if (keepsCrs && isAxisAligned)
    return divideBox(enclosePoints([pixelToOutput([0, 0]), pixelToOutput(size)] as Point[]), size);
  const extent = findSourceExtent(transformer);
  const side = computeCellSide(transformer, extent);
  let layout = fillBoxWithCells(extent, [side, side]);
  // A curvilinear grid has no pixel positions outside itself, by which an edge could be tested.
  if (sourceCrs) layout = retreatFarEdge(transformer, retreatFarEdge(transformer, layout, 0), 1);
  if (!isUnprojecting(transformer)) return layout;
  const [left, bottom, right, top] = getLayoutBox(layout);
  const endsAtAntimeridian = extent[2] === 180 || (extent[2] < 180 && right > 180);
  return divideBox([left, Math.max(-90, bottom), endsAtAntimeridian ? 180 : right, top], layout.size);
}

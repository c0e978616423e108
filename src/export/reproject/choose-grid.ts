// Chooses an output's grid, and the overview to read for it, by the rules of gdalwarp's -te, -te_srs, -tr and -ovr AUTO.
import type { Crs } from "../../crs/crs.js";
import type { ExportBbox } from "../../formats/writing/options.js";
import { RasterLensError } from "../../model/error.js";
import type { Box, Point } from "../../model/grid.js";
import { enclosePoints, listFractions } from "./source-extent.js";
import { divideBox, fillBoxWithCells, getLayoutBox, type OutputLayout, suggestLayout } from "./suggest-grid.js";
import type { WarpTransformer } from "./transformer.js";

/** An output has at most this many columns, and this many rows. More is nearly always a mistake of units. */
const MAX_SIDE_CELLS = 2_000_000;
/** gdalwarp projects a box by 21 points between the corners of each side. */
const STEPS_PER_SIDE = 22;
/** A measure of the resolution that is this many times finer than the median is left out, as happens beside a pole. */
const OUTLIER_FACTOR = 10;
/** An overview is read if its cells are no more than the output's, give or take this many cells of full resolution. */
const OVERVIEW_TOLERANCE_CELLS = 0.1;

/** Returns the box in a CRS around a box of WGS 84, whose east is greater than its west. */
function projectBbox(crs: Crs, [west, south, east, north]: ExportBbox): Box {
  const { period, definition } = crs;
  const project = (across: number, up: number): Point | null => {
    const lon = across === 1 ? east : west + across * (east - west);
    const point = crs.forward([lon, up === 1 ? north : south + up * (north - south)]);
    if (!point || !period || definition.projection) return point;
    // Longitudes run on across the antimeridian, numbered as the box numbers them.
    return [point[0] + period * Math.round(lon / 360 - point[0] / period), point[1]];
  };
  const points = listFractions(STEPS_PER_SIDE)
    .flatMap((along) => [project(along, 0), project(along, 1), project(0, along), project(1, along)])
    .filter((point) => point !== null);
  const box = points.length > 0 ? enclosePoints(points) : undefined;
  if (box && box[0] < box[2] && box[1] < box[3]) return box;
  throw new RasterLensError("bad-selection", `The box lies outside the area that ${crs.name} can show.`);
}

/** Returns 10 × 10 points that are spread evenly over a box. */
function listLattice([left, bottom, right, top]: Box): Point[] {
  const fractions = listFractions(9);
  return fractions.flatMap((up) =>
    fractions.map((across): Point => [left + across * (right - left), bottom + up * (top - bottom)]),
  );
}

function dropOutliers<T>(items: T[], measure: (item: T) => number): T[] {
  const median = items.map(measure).sort((a, b) => a - b)[items.length >> 1];
  return items.filter((item) => measure(item) > median / OUTLIER_FACTOR);
}

/** Returns the least size in the output's CRS that the source's cells have within a box, if any can be measured. */
function measureFinestCell(transformer: WarpTransformer, box: Box): number | undefined {
  const { outputToPixel, isAxisAligned, size } = transformer;
  const [left, bottom, right, top] = box;
  const step = Math.min(right - left, top - bottom) / 1000;
  // A geotransform runs on outside the source, so gdalwarp measures it at all points east of the box's first corner.
  const corner = isAxisAligned && outputToPixel([right, top]) ? outputToPixel([left, bottom]) : null;
  const isMeasured = (pixel: Point): boolean =>
    corner ? pixel[0] >= corner[0] : pixel.every((position, axis) => position >= 0 && position <= size[axis]);
  let cells = listLattice(box).flatMap(([x, y]): Point[] => {
    const pixel = outputToPixel([x, y]);
    if (!pixel || !isMeasured(pixel)) return [];
    const measure = (point: Point): number => {
      const [column, row] = outputToPixel(point) ?? [Number.NaN, Number.NaN];
      return step / Math.hypot(column - pixel[0], row - pixel[1]);
    };
    const cell: Point = [
      measure([x + step > right ? x - step : x + step, y]),
      measure([x, y + step > top ? y - step : y + step]),
    ];
    return cell.every(Number.isFinite) ? [cell] : [];
  });
  for (const axis of [0, 1]) cells = dropOutliers(cells, (cell) => cell[axis]);
  const sides = cells.map(([width, height]) => (width + height) / 2);
  return sides.length > 0 ? Math.min(...dropOutliers(sides, (side) => side)) : undefined;
}

/** Drops the outer rows and columns whose centres are all beyond the same side of the source, as GDAL does since 3.8. */
function trimBlankEdges(transformer: WarpTransformer, box: Box, cell: Point): Box {
  const [width, height] = transformer.size;
  const { size, origin } = fillBoxWithCells(box, cell);
  if (Math.min(...size) <= 2) return box;
  /** Returns the width of a column or the height of a row if it is blank, and otherwise 0. */
  const measureBlank = (axis: 0 | 1, line: number, isWithin: (pixel: Point) => boolean): number => {
    for (let along = 0; along < size[1 - axis]; along++) {
      const [column, row] = axis === 0 ? [line, along] : [along, line];
      const pixel = transformer.outputToPixel([
        origin[0] + (column + 0.5) * cell[0],
        origin[1] - (row + 0.5) * cell[1],
      ]);
      if (pixel && isWithin(pixel)) return 0;
    }
    return cell[axis];
  };
  const trimmed: Box = [
    box[0] + measureBlank(0, 0, ([column]) => column >= 0),
    box[1] + measureBlank(1, size[1] - 1, ([, row]) => row <= height),
    box[2] - measureBlank(0, size[0] - 1, ([column]) => column <= width),
    box[3] - measureBlank(1, 0, ([, row]) => row >= 0),
  ];
  return String(trimmed) === String(box) ? box : trimBlankEdges(transformer, trimmed, cell);
}

/** Returns a grid, or throws if it has too many columns or rows. */
function checkSize(layout: OutputLayout): OutputLayout {
  if (layout.size.every((count) => count <= MAX_SIDE_CELLS)) return layout;
  const fault = `The output would have ${layout.size.join(" × ")} cells, over the limit of ${MAX_SIDE_CELLS} each way.`;
  throw new RasterLensError("limit", `${fault} Give a box, or a coarser resolution in the units of the output's CRS.`);
}

/** Returns the grid of an output. The east of `bbox` must be greater than its west. */
export function chooseLayout(transformer: WarpTransformer, bbox?: ExportBbox, cell?: Point): OutputLayout {
  if (!bbox) {
    const suggested = suggestLayout(transformer);
    if (!cell) return checkSize(suggested);
    const box = getLayoutBox(suggested);
    const layout = checkSize(fillBoxWithCells(box, cell));
    return transformer.sourceCrs ? fillBoxWithCells(trimBlankEdges(transformer, box, cell), cell) : layout;
  }
  const box = projectBbox(transformer.crs, bbox);
  if (cell) return checkSize(fillBoxWithCells(box, cell));
  const side = transformer.keepsCrs && transformer.isAxisAligned ? undefined : measureFinestCell(transformer, box);
  return checkSize(divideBox(box, fillBoxWithCells(box, side ? [side, side] : suggestLayout(transformer).cell).size));
}

/** Returns how many of the source's cells lie along one of the output's. */
function measureCoarsening(transformer: WarpTransformer, layout: OutputLayout, hasBbox: boolean): number {
  if (!hasBbox) return layout.cell[0] / suggestLayout(transformer).cell[0];
  const pixels = listLattice(getLayoutBox(layout))
    .map(transformer.outputToPixel)
    .filter((pixel) => pixel !== null);
  const [left, top, right, bottom] = pixels.length > 0 ? enclosePoints(pixels) : [0, 0, 0, 0];
  return Math.min((right - left) / layout.size[0], (bottom - top) / layout.size[1]);
}

/** Returns the index of the coarsest level that is as fine as an output. `widths` has the columns of each level. */
export function chooseOverview(
  transformer: WarpTransformer,
  layout: OutputLayout,
  hasBbox: boolean,
  widths: readonly number[],
): number {
  const limit = measureCoarsening(transformer, layout, hasBbox) + OVERVIEW_TOLERANCE_CELLS;
  return Math.max(
    0,
    widths.findLastIndex((width) => widths[0] / width < limit),
  );
}
